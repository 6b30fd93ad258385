/**
 * Builds and runs the statements through which a foreign key reads and changes its tables. Their parameters are the
 * values of a key. For `item.owner REFERENCES person (id)`, two of them are:
 *
 *     referenced    SELECT id FROM ONLY person WHERE id = $1 LIMIT 1 FOR KEY SHARE
 *     cascade       UPDATE ONLY item SET owner = $2 WHERE owner = $1
 *
 * They are built as typed trees, and a session keeps their plans.
 */

import { present } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import type { Row } from '../../../../types/value.ts';
import { Analysis } from '../../../analyzer/analysis.ts';
import { coerceArgument } from '../../../analyzer/coercion.ts';
import { coerceAssigned } from '../../../analyzer/indirection.ts';
import { applyOperator } from '../../../analyzer/operators.ts';
import { Scope } from '../../../analyzer/scope.ts';
import { relationSource } from '../../../analyzer/scope-items.ts';
import { BOOTSTRAP_SUPERUSER, type ForeignKey, type Table } from '../../../catalog/objects.ts';
import { baseTypeAndTypmod } from '../../../catalog/type-properties.ts';
import { runAs } from '../../../session/borrowed-roles.ts';
import { Execution } from '../../../session/execution.ts';
import type { Session } from '../../../session/session.ts';
import {
  columnReference,
  constant,
  logical,
  NO_ARGUMENTS,
  parameter,
  plainType,
  typeOf,
} from '../../../tree/builders.ts';
import { type Expression, SYSTEM_COLUMNS } from '../../../tree/expression.ts';
import { plainSelect, type RelationSource, type Select, type Statement } from '../../../tree/query.ts';
import { CompiledStatement, lockRelations, runCompiled, tryLockRelations } from '../../compiled-statement.ts';
import { RowCollector } from '../../row-sink.ts';
import { SessionPlanning } from '../../session-planning.ts';
import type { EventQueue } from '../triggers/event-queue.ts';

export type Purpose =
  /**
   * Finds and locks one referenced row that matches a referring key. For a PERIOD, it finds every row that overlaps.
   */
  | 'referenced'
  /** Like `referenced`, but is given a key of the referenced table, to learn whether another row now has that key. */
  | 'replacement'
  /** Finds and locks one referring row. For a PERIOD, it finds every row that overlaps. */
  | 'referring'
  /** Lists the `tableoid` and `ctid` of all referring rows. */
  | 'places'
  /** Deletes the referring rows. */
  | 'delete'
  /** Gives the referring rows a new key, which follows the old key in the parameters. */
  | 'cascade'
  | `${'setNull' | 'setDefault'} on ${'UPDATE' | 'DELETE'}`;

/** One of the two tables of a foreign key, with the positions of the key's columns. */
interface Side {
  readonly table: Table;
  readonly positions: readonly number[];
}

class StatementBuilder {
  private readonly scope: Scope;
  private readonly referenced: Side;
  private readonly referring: Side;

  constructor(
    session: Session,
    private readonly key: ForeignKey,
  ) {
    const { catalog } = session;
    this.scope = new Scope(new Analysis(session));
    this.referenced = { table: catalog.get('table', key.referencedTable), positions: key.referencedColumns };
    this.referring = { table: catalog.get('table', key.subject), positions: key.columns };
  }

  build(purpose: Purpose): Statement {
    const { referenced, referring, key } = this;
    if (purpose === 'referenced') return this.lockingSelect(referenced, referring);
    if (purpose === 'replacement') return this.lockingSelect(referenced, referenced);
    if (purpose === 'referring') return this.lockingSelect(referring, referenced);

    const target = sourceOf(referring);
    const where = this.matching(target, referring, referenced);
    if (purpose === 'places') {
      const tableOid = columnReference(plainType(TypeOid.oid), target.source, SYSTEM_COLUMNS.tableoid);
      const place = columnReference(plainType(TypeOid.tid), target.source, SYSTEM_COLUMNS.ctid);
      return selectOf(target, [tableOid, place], where);
    }

    const write = { target, where, from: [], ctes: [], columns: [], returning: undefined };
    if (purpose === 'delete') return { kind: 'delete', ...write };

    const positions = (purpose.endsWith('DELETE') && key.onDeleteColumns) || key.columns;
    const assignments = positions.map((position, i) => ({ position, value: this.assigned(purpose, position, i) }));
    return { kind: 'update', ...write, assignments };
  }

  /** The value that an action assigns to the `i`th of its columns. */
  private assigned(purpose: Purpose, position: number, i: number): Expression {
    const column = present(this.referring.table.columns[position]);
    if (purpose.startsWith('setDefault')) return { kind: 'default', ...typeOf(column), arguments: NO_ARGUMENTS };
    const value =
      purpose === 'cascade'
        ? parameter(columnOf(this.referenced, i), this.key.columns.length + i)
        : constant(plainType(TypeOid.unknown), null);
    const target = { name: column.name, type: column, location: undefined, context: 'assignment' } as const;
    return coerceAssigned(this.scope, target, value, `column "${column.name}" is of type`);
  }

  private lockingSelect(read: Side, given: Side): Select {
    const source = sourceOf(read);
    const targets = read.positions.map((position, i) => columnReference(columnOf(read, i), source.source, position));
    const limit = { count: constant(plainType(TypeOid.int8), 1), offset: undefined, withTies: false };
    return {
      ...selectOf(source, targets, this.matching(source, read, given)),
      limit: this.key.period ? undefined : limit,
      locking: [{ source: source.source, mode: 'keyShare', policy: 'wait' }],
    };
  }

  /**
   * Builds the condition that the key of the `read` side equals the parameters, which have the types of the `given`
   * side.
   */
  private matching(source: RelationSource, read: Side, given: Side): Expression {
    const { scope, key, referenced } = this;
    const { catalog } = scope;
    const tests = read.positions.map((position, i) => {
      const column = columnReference(columnOf(read, i), source.source, position);
      const value = parameter({ ...columnOf(given, i), collation: column.collation }, i);

      const operator = catalog.get('operator', present(key.equalities[i]));
      const name = { schema: catalog.get('schema', operator.schema).name, name: operator.name };
      if (key.period && i === key.columns.length - 1) {
        return applyOperator(scope, { ...name, name: '&&' }, column, value);
      }

      const operand = (side: Side, expression: Expression): Expression => {
        const type = side === referenced ? operator.left : operator.right;
        const base = catalog.type(type).form === 'pseudo' ? baseTypeAndTypmod(catalog, expression.type, -1).type : type;
        return coerceArgument(scope.analysis, expression, base);
      };
      return applyOperator(scope, name, operand(read, column), operand(given, value));
    });
    return logical('and', tests);
  }
}

function columnOf({ table, positions }: Side, i: number): Table['columns'][number] {
  return present(table.columns[present(positions[i])]);
}

/** Partitions count as parts of their table, and other descendants do not. */
function sourceOf({ table }: Side): RelationSource {
  return relationSource(table, { inh: table.form === 'partitioned' });
}

function selectOf(source: RelationSource, targets: readonly Expression[], where: Expression): Select {
  const columns = targets.map((target) => ({ name: 'key', ...typeOf(target) }));
  return { ...plainSelect([source], columns, targets), where };
}

const noPlans = (): Map<Purpose, CompiledStatement> => new Map();

function planFor(session: Session, keyOid: number, purpose: Purpose): CompiledStatement {
  const plans = session.derived.foreignKeyPlans.get(keyOid, noPlans);
  const known = plans.get(purpose);
  if (known?.fits(session)) return known;

  const key = session.catalog.get('constraint', keyOid) as ForeignKey;
  const planning = new SessionPlanning(session);
  // Neither privileges nor policies may keep a key from holding.
  planning.role = BOOTSTRAP_SUPERUSER;
  const compiled = new CompiledStatement(planning, new StatementBuilder(session, key).build(purpose));
  plans.set(purpose, compiled);
  return compiled;
}

interface KeyStatementOptions {
  /** Whether the statement sees every commit so far, at any isolation level. */
  readonly latest?: boolean;
  /** The queue that gets the events of the rows that the statement changes. */
  readonly queue?: EventQueue;
}

/**
 * Runs a statement as the owner of the table that it reads or changes. That table's triggers and defaults run so too.
 */
export function runKeyStatement(
  session: Session,
  key: ForeignKey,
  purpose: Purpose,
  parameters: Row,
  options: KeyStatementOptions = {},
): Task<Row[]> {
  const readsReferenced = purpose === 'referenced' || purpose === 'replacement';
  const { owner } = session.catalog.get('table', readsReferenced ? key.referencedTable : key.subject);
  const work = planAndRun(session, key, purpose, parameters, options);
  // The commonest statement, the owner's own lookup of a referenced row, fires nothing and needs no change of role.
  return readsReferenced && owner === session.currentUser ? work : runAs(session, owner, work);
}

function* planAndRun(
  session: Session,
  key: ForeignKey,
  purpose: Purpose,
  parameters: Row,
  { latest, queue }: KeyStatementOptions,
): Task<Row[]> {
  let compiled = planFor(session, key.oid, purpose);
  while (!tryLockRelations(session, compiled)) {
    yield* lockRelations(session, compiled);
    compiled = planFor(session, key.oid, purpose);
  }

  const transaction = present(session.transaction);
  const snapshot = latest ? transaction.openLatestSnapshot() : transaction.openSnapshot();
  const execution = new Execution(session, parameters, { snapshot });
  const collector = new RowCollector();
  queue?.adopt(execution);
  try {
    yield* runCompiled(compiled, execution, collector);
  } finally {
    transaction.closeSnapshot();
  }
  return collector.rows;
}
