/**
 * The direct path for an INSERT of literals, as seeds, fixtures and bulk inserts send it. The values go from the text
 * straight to the types of their columns, and one plan serves any number of rows:
 *
 *     INSERT INTO item (id, name) VALUES (1, 'a'), (2, NULL)
 *
 * runs as `INSERT INTO item (id, name) SELECT * FROM <the converted rows>`.
 *
 * - All values are converted before the first row is inserted, as PostgreSQL does while it plans.
 * - This path raises no error of its own. Where anything is wrong or unusual it gives up, and the statement takes the
 *   usual path, which then reports the error with its position.
 */

import type { InsertStmt, Node } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import type { Task } from '../../runtime/task.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Row, Value } from '../../types/value.ts';
import { Analysis } from '../analyzer/analysis.ts';
import { tryCoerce } from '../analyzer/coercion.ts';
import { insertedColumns } from '../analyzer/insert.ts';
import { analyzeStatement } from '../analyzer/statements.ts';
import { resolveTypeName } from '../analyzer/type-names.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType } from '../catalog/data-types.ts';
import type { Relation } from '../catalog/objects.ts';
import { FIRST_USER_OID } from '../catalog/objects.ts';
import { Reads } from '../catalog/reads.ts';
import { baseTypeAndTypmod, typed } from '../catalog/type-properties.ts';
import type { Viewpoint } from '../catalog/viewpoints.ts';
import { compileScalar } from '../executor/row-functions.ts';
import type { CompiledScalar } from '../functions/ports.ts';
import type { LiteralKind, LiteralRows } from '../parser/literal-rows.ts';
import { truncationNotices } from '../parser/long-names.ts';
import { listItems, match, relationName, unwrap, unwrapAll } from '../parser/nodes.ts';
import type { ParsedStatement } from '../parser/parse.ts';
import { parseExpression, parseStatements } from '../parser/parse.ts';
import { Execution } from '../session/execution.ts';
import type { Session } from '../session/session.ts';
import { NO_ARGUMENTS } from '../tree/builders.ts';
import type { Expression, Parameter, Typed } from '../tree/expression.ts';
import type { OutputColumn, Statement } from '../tree/query.ts';
import { findNode } from '../tree/traversal.ts';
import type { BoundStatement } from './prepared-statement.ts';
import { PreparedStatement } from './prepared-statement.ts';

/** No query can spell this name. */
const ROWS_NAME = '\0rows';
const STAND_IN_ROW = '(NULL)';

const SELECT_ROWS: Node = {
  SelectStmt: {
    targetList: [{ ResTarget: { val: { ColumnRef: { fields: [{ A_Star: {} }] } } } }],
    fromClause: [{ RangeVar: { relname: ROWS_NAME, inh: true } }],
    op: 'SETOP_NONE',
  },
};

const TYPES_OF_KINDS: Readonly<Record<string, number>> = {
  boolean: TypeOid.bool,
  integer: TypeOid.int4,
  bigint: TypeOid.int8,
  decimal: TypeOid.numeric,
};

/** A column of the converted rows. A domain's checks are left to the plan, so it has the base type. */
interface RowColumn extends OutputColumn {
  readonly isDomain: boolean;
}

/** Makes the value of a column from the text of a literal. */
export type LiteralReader = (text: string, execution: Execution) => Value;

/** Makes the function that assigns a value to a column, or returns undefined if a user's code would have to run. */
function compileAssignment(session: Session, from: Typed, to: Typed): CompiledScalar | undefined {
  const value: Parameter = { kind: 'parameter', ...from, arguments: NO_ARGUMENTS, index: 0 };
  const assigned = tryCoerce(new Analysis(session), value, to, 'assignment');
  const isUnusual = (node: Expression): boolean =>
    node.kind === 'domainCast' || ('routine' in node && node.routine >= FIRST_USER_OID);
  return assigned && !findNode(assigned, isUnusual) ? compileScalar(session, assigned) : undefined;
}

function typeOfLiteral(session: Session, kind: LiteralKind, column: Typed): Typed {
  if (kind.startsWith('::')) {
    return resolveTypeName(session, present(unwrap(parseExpression(`NULL${kind}`), 'TypeCast').typeName));
  }

  // A string is read as the column's type. Only an interval is read with its modifier.
  const type = TYPES_OF_KINDS[kind] ?? column.type;
  return typed(session.catalog, type, type === TypeOid.interval ? column.typmod : -1);
}

function makeReader(session: Session, kind: LiteralKind, column: Typed): LiteralReader | undefined {
  const from = typeOfLiteral(session, kind, column);
  const { codec, base, category } = dataType(session.catalog, from.type);
  // A cast to `char` or `bit` implies a length, and a cast to a domain has checks.
  if (base || category === 'P' || from.type === TypeOid.unknown || (kind.startsWith('::') && from.typmod >= 0))
    return undefined;

  const { parse } = codec;
  const { typmod } = from;
  if (from.type === column.type && typmod === column.typmod) return (text, execution) => parse(text, typmod, execution);

  const assignment = compileAssignment(session, from, column);
  if (!assignment || assignment.waits) return undefined;
  return (text, execution) => assignment.run([parse(text, typmod, execution)], execution);
}

/** The table of an INSERT and the readers for its columns, as of one state of their definitions. */
class Target {
  readonly hasDomains: boolean;
  private readonly readers: Map<LiteralKind, LiteralReader | undefined>[];

  constructor(
    readonly oid: number,
    private readonly columns: readonly RowColumn[],
    readonly viewpoint: Viewpoint,
    readonly reads: Reads,
  ) {
    this.readers = columns.map(() => new Map());
    this.hasDomains = columns.some(({ isDomain }) => isDomain);
  }

  /** Returns undefined if a value has no reader. */
  readRow(execution: Execution, { width, kinds, texts }: LiteralRows, start: number): Row | undefined {
    const row: Value[] = [];
    for (let i = 0; i < width; i++) {
      const kind = kinds[start + i] as LiteralKind;
      if (kind === 'null') {
        row.push(null);
        continue;
      }

      const read = this.readers[i]?.get(kind) ?? this.addReader(execution.session, i, kind);
      if (!read) return undefined;
      const text = texts[start + i] as string | null;
      row.push(text === null ? null : read(text, execution));
    }
    return row;
  }

  private addReader(session: Session, position: number, kind: LiteralKind): LiteralReader | undefined {
    const column = present(this.columns[position]);
    const key = `${kind} ${column.type} ${column.typmod}`;
    const reader = session.tracker.record(this.reads, () =>
      session.derived.literalReaders.get(session, key, () => makeReader(session, kind, column)),
    );
    this.readers[position]?.set(kind, reader);
    return reader;
  }
}

/** Returns undefined where an error is raised, and leaves that error to the usual path. */
function attempt<T>(work: () => T | undefined): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof SqlError) return undefined;
    throw error;
  }
}

export class LiteralInsert {
  private readonly statement: PreparedStatement;
  private target: Target | undefined = undefined;

  private constructor(
    parsed: ParsedStatement,
    private readonly insert: InsertStmt,
    private readonly width: number,
  ) {
    const node = { InsertStmt: { ...insert, selectStmt: SELECT_ROWS } };
    const analyze = (analysis: Analysis): Statement => {
      const columns = this.columnsIn(analysis.catalog);
      analysis.variables.suppliedTable = (name) => (name === ROWS_NAME ? columns : undefined);
      return analyzeStatement(analysis, node);
    };
    this.statement = new PreparedStatement({ ...parsed, node }, { analyze }, true);
  }

  /** Returns undefined unless the grammar agrees that the rows are all that the statement inserts. */
  static parse({ head, tail, width }: LiteralRows): LiteralInsert | undefined {
    const text = head + STAND_IN_ROW + tail;
    const [parsed, second] = attempt(() => parseStatements(text)) ?? [];
    const insert = match(parsed?.node, 'InsertStmt');
    if (!parsed || second || !insert || truncationNotices(text).length > 0) return undefined;

    const { valuesLists = [], op, limitOption, ...otherClauses } = match(insert.selectStmt, 'SelectStmt') ?? {};
    const [value] = listItems(valuesLists[0]);
    const isStandIn = match(value, 'A_Const')?.location === Buffer.byteLength(head) + 1;
    const assignsParts = unwrapAll(insert.cols, 'ResTarget').some(({ indirection }) => indirection);
    if (!isStandIn || valuesLists.length > 1 || Object.keys(otherClauses).length > 0 || assignsParts) return undefined;
    return new LiteralInsert(parsed, insert, width);
  }

  /** Converts the rows. A transaction must be open. */
  *bind(session: Session, literals: LiteralRows): Task<BoundStatement | undefined> {
    const target = attempt(() => this.lockedTarget(session));
    // In a list of rows, PostgreSQL checks a row's domains before it computes that row's defaults.
    if (!target || (target.hasDomains && literals.kinds.length > this.width)) return undefined;

    const execution = new Execution(session, []);
    const rows: Row[] = [];
    try {
      for (let start = 0; start < literals.kinds.length; start += this.width) {
        execution.fuel -= this.width;
        if (start > 0 && execution.fuel < 0) yield* execution.pause();
        const row = attempt(() => target.readRow(execution, literals, start));
        if (!row) return undefined;
        rows.push(row);
      }
    } finally {
      execution.close();
    }
    return { statement: this.statement, parameters: [], options: { topLevel: true, suppliedRows: () => rows } };
  }

  /** The lock keeps the types of the columns as they are until the rows are inserted. */
  private lockedTarget(session: Session): Target | undefined {
    const { catalog, tracker } = session;
    this.statement.tree(session);
    if (this.statement.dependsOnMoment) return undefined;

    const viewpoint = catalog.names.viewpoint();
    if (this.target?.viewpoint !== viewpoint || !tracker.reuse(this.target.reads)) {
      const reads = new Reads();
      this.target = tracker.record(
        reads,
        () => new Target(this.relationIn(catalog).oid, this.columnsIn(catalog), viewpoint, reads),
      );
    }
    return session.tryLockRelation(this.target.oid, 'RowExclusive') ? this.target : undefined;
  }

  private relationIn(catalog: Catalog): Relation {
    return catalog.names.relation(relationName(present(this.insert.relation)));
  }

  private columnsIn(catalog: Catalog): RowColumn[] {
    const relation = this.relationIn(catalog);
    const listed = insertedColumns(relation, this.insert.cols);
    if (listed.length < this.width)
      throw new SqlError('syntax_error', 'INSERT has more expressions than target columns');

    return listed.slice(0, this.width).map(({ position }) => {
      const { name, type, typmod } = present(relation.columns[position]);
      const base = baseTypeAndTypmod(catalog, type, typmod);
      return { name, ...typed(catalog, base.type, base.typmod), isDomain: base.type !== type };
    });
  }
}
