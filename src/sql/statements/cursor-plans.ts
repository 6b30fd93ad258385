/**
 * Plans a query for a cursor. In PostgreSQL the plan decides whether a cursor can scroll by default, and whether WHERE
 * CURRENT OF works with it. This file predicts both from the plan that PostgreSQL would usually choose.
 */

import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import type { Table } from '../catalog/objects.ts';
import { type CompiledStatement, compileStatement } from '../executor/compiled-statement.ts';
import { ROW_ID } from '../planner/plan.ts';
import type { Session } from '../session/session.ts';
import { columnReference, plainType, typeOf } from '../tree/builders.ts';
import { OWN_TABLE, SYSTEM_COLUMNS } from '../tree/expression.ts';
import type { Query, Select, SetOperation, Source } from '../tree/query.ts';
import { findNode, leftSpine, sameExpression, sourcesOf } from '../tree/traversal.ts';

export interface CursorPlan {
  readonly compiled: CompiledStatement;
  /**
   * The tables whose rows WHERE CURRENT OF can reach. A result row has a table's OID at `position`, and then the row
   * id.
   */
  readonly tracked: readonly { readonly family: readonly number[]; readonly position: number }[];
  readonly locksRows: boolean;
  readonly scrollsByDefault: boolean;
}

const plans = new WeakMap<CompiledStatement, CursorPlan>();

export function cursorPlan(session: Session, query: Query, plain: CompiledStatement): CursorPlan {
  const plan = plans.get(plain) ?? makePlan(session, query, plain);
  plans.set(plain, plan);
  return plan;
}

function makePlan(session: Session, query: Query, plain: CompiledStatement): CursorPlan {
  const { catalog } = session;
  const locksRows = query.kind === 'select' && query.locking.length > 0;
  const untracked = {
    compiled: plain,
    tracked: [],
    locksRows,
    scrollsByDefault: !locksRows && readsBackward(catalog, query),
  };
  if (query.kind !== 'select') return untracked;

  // Append the hidden columns that say where each row lies.
  const targets = [...query.targets];
  const tracked = sourcesOf(query.from).flatMap((source) => {
    const table = source.kind === 'relation' ? catalog.find('table', source.relation) : undefined;
    if (!table || source.kind !== 'relation' || !isTrackable(catalog, query, source, table)) return [];

    const position = targets.length;
    targets.push(
      columnReference(plainType(TypeOid.oid), source.source, SYSTEM_COLUMNS.tableoid),
      columnReference(plainType(TypeOid.int8), source.source, ROW_ID),
    );
    const tables = source.withDescendants ? catalog.familyOf(table) : [table];
    return { family: tables.map(({ oid }) => oid), position };
  });

  if (tracked.length === 0) return untracked;
  const columns = targets.map((target) => ({ name: '', ...typeOf(target) }));
  return { ...untracked, compiled: compileStatement(session, { ...query, targets, columns }), tracked };
}

/** Whether a query's rows come one by one from its only source. */
function isScan({ from, grouping, distinct, windows, targets }: Select): boolean {
  const hasSets = targets.some((target) =>
    findNode(target, (node) => node.kind === 'call' && node.returnsSet === true),
  );
  return from.length === 1 && from[0]?.kind !== 'join' && !grouping && !distinct && windows.length === 0 && !hasSets;
}

/** Whether WHERE CURRENT OF can reach a source: it is locked, or is scanned without a sort. */
function isTrackable(catalog: Catalog, select: Select, { source }: Source, table: Table): boolean {
  if (select.locking.length > 0) return select.locking.some((lock) => lock.source === source);
  if (!isScan(select)) return false;

  const key = select.orderBy[0] && select.targets[select.orderBy[0].position];
  if (!key) return true;
  if (key.kind !== 'column') return false;

  const ownKey = { ...key, source: OWN_TABLE };
  return catalog
    .indexesOf(table.oid)
    .some(({ structure, keys: [first] }) => structure === 'btree' && first && sameExpression(first.expression, ownKey));
}

/** Whether PostgreSQL's plan for the query could run backwards. */
function readsBackward(catalog: Catalog, query: Query): boolean {
  if (query.kind === 'values') return query.rows.length > 1;
  if (query.orderBy.length > 0) return true;

  if (query.kind === 'setOperation') {
    const operations = leftSpine(query, (inner) => inner.orderBy.length === 0);
    const appendsBackward = ({ operator, all, right }: SetOperation): boolean =>
      operator === 'union' && all && readsBackward(catalog, right.query);
    return operations.every(appendsBackward) && readsBackward(catalog, present(operations[0]).left.query);
  }

  const [source] = query.from;
  if (!isScan(query) || (source?.kind === 'relation' && source.sample)) return false;
  const view = source?.kind === 'relation' ? catalog.find('view', source.relation) : undefined;
  const inner = source?.kind === 'subquery' ? source.query : view?.query;
  return !inner || readsBackward(catalog, inner);
}
