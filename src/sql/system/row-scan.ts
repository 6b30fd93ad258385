/**
 * Gathers the rows for one scan of a system relation, and keeps them for later scans where the definition allows it.
 *
 * Rows are kept in *blocks*, one for each object that has rows. The block of a table in `pg_attribute` has a row for
 * each column, and notes what its cells have read from the catalog. After `ALTER TABLE item`, the next scan computes the
 * block of `item` again and takes all others as they are.
 *
 * - A kept row starts with `undefined` in every column. A cell is computed when a scan first needs it.
 * - The scan's conditions are checked first, so no other cell is computed for a row that fails them.
 * - Kept rows are shared by all sessions, and by all databases that have the same object.
 */
import type { Row, Value } from '../../types/value.ts';
import { Reads } from '../catalog/reads.ts';
import type { RowRequest } from '../executor/ports.ts';
import type { Session } from '../session/session.ts';
import { type BoundColumn, type BoundRelation, valueOfCell } from './bound-relations.ts';
import { PreparedRows } from './prepared-rows.ts';

type PartialRow = (Value | undefined)[];

interface Block {
  readonly items: readonly unknown[];
  readonly rows: readonly PartialRow[];
  readonly reads: Reads;
}

/** The rows that an engine keeps of one relation. */
export class KeptRows {
  blocks = new WeakMap<object, Block>();
  readonly prepared: PreparedRows;

  constructor(relation: BoundRelation) {
    this.prepared = new PreparedRows(relation);
  }
}

export class KeptSystemRows {
  private readonly byRelation = new Map<BoundRelation, KeptRows>();

  of(relation: BoundRelation): KeptRows {
    const kept = this.byRelation.get(relation) ?? new KeptRows(relation);
    this.byRelation.set(relation, kept);
    return kept;
  }

  forget(): void {
    for (const kept of this.byRelation.values()) kept.blocks = new WeakMap();
  }
}

export class RowScan {
  readonly rows: Row[] = [];

  /** `values` are those that the request's `equalPositions` must have. */
  constructor(
    private readonly relation: BoundRelation,
    private readonly kept: KeptRows,
    private readonly session: Session,
    private readonly request: RowRequest,
    private readonly values: Row,
  ) {}

  hasPreparedRows(): boolean {
    return this.relation.keepsRows && this.kept.prepared.fit(this.session, this.request);
  }

  addPreparedRows(): void {
    for (const row of this.kept.prepared.withColumns(this.request.positions)) {
      if (this.passes(row as PartialRow, undefined)) this.rows.push(row);
    }
  }

  /** Adds the rows of objects. */
  addWholes(wholes: readonly unknown[]): void {
    const { relation, session } = this;
    const { partsOf } = relation;
    if (relation.keepsRows) {
      for (let i = 0; i < wholes.length; i++) this.addBlockOf(wholes[i] as object);
    } else if (partsOf) {
      for (let i = 0; i < wholes.length; i++) this.addItems(partsOf(wholes[i] as never, session));
    } else {
      this.addItems(wholes);
    }
  }

  /** Adds the rows of items, without keeping them. */
  addItems(items: readonly unknown[]): void {
    for (let i = 0; i < items.length; i++) this.addRow(this.newRow(), items[i]);
  }

  private addBlockOf(whole: object): void {
    const { tracker } = this.session;
    let block = this.kept.blocks.get(whole);
    const isKnown = block !== undefined && tracker.reuse(block.reads);
    const reads = isKnown ? (block as Block).reads : new Reads();

    const outer = tracker.enter(reads);
    try {
      if (!block || !isKnown) block = this.newBlock(whole, reads);
      const { items, rows } = block;
      for (let i = 0; i < items.length; i++) this.addRow(rows[i] as PartialRow, items[i]);
    } finally {
      tracker.leave(outer);
    }
  }

  private newBlock(whole: object, reads: Reads): Block {
    const { partsOf } = this.relation;
    const items = partsOf ? partsOf(whole as never, this.session) : [whole];
    const rows: PartialRow[] = [];
    while (rows.length < items.length) rows.push(this.newRow());

    const block = { items, rows, reads };
    this.kept.blocks.set(whole, block);
    return block;
  }

  private newRow(): PartialRow {
    return this.relation.emptyRow.slice();
  }

  private addRow(kept: PartialRow, item: unknown): void {
    if (!this.passes(kept, item)) return;

    const { positions } = this.request;
    const { columns } = this.relation;
    let row = kept;
    for (let i = 0; i < positions.length; i++) {
      const position = positions[i] as number;
      if (kept[position] !== undefined) continue;

      const column = columns[position] as BoundColumn;
      const value = valueOfCell(column, column.cell(item, this.session));
      if (!column.changes) kept[position] = value;
      else if (row === kept) row = kept.slice();
      row[position] = value;
    }
    this.rows.push(row as Row);
  }

  private passes(row: PartialRow, item: unknown): boolean {
    const { equalPositions, restrictions } = this.request;
    for (let i = 0; i < equalPositions.length; i++) {
      // Only primitive values can be compared with `!==`.
      const wanted = this.values[i];
      if (typeof wanted !== 'object' && this.valueAt(row, item, equalPositions[i] as number) !== wanted) return false;
    }
    for (let i = 0; i < restrictions.length; i++) {
      const { position, values, excludes } = restrictions[i] as RowRequest['restrictions'][number];
      if (values.includes(this.valueAt(row, item, position)) === excludes) return false;
    }
    return true;
  }

  private valueAt(row: PartialRow, item: unknown, position: number): Value {
    const known = row[position];
    if (known !== undefined) return known;

    const column = this.relation.columns[position] as BoundColumn;
    const value = valueOfCell(column, column.cell(item, this.session));
    if (!column.changes) row[position] = value;
    return value;
  }
}
