/** Finds the FROM items and columns that names refer to, and explains why when there is none. */
import { type ReportFields, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { columnReference, plainType } from '../tree/builders.ts';
import { type Expression, isSystemColumn, SYSTEM_COLUMNS } from '../tree/expression.ts';
import { columnsNamed, type Scope, type ScopeItem } from './scope.ts';

type Location = number | undefined;

export const SYSTEM_COLUMN_TYPES: Record<keyof typeof SYSTEM_COLUMNS, number> = {
  ctid: TypeOid.tid,
  xmin: TypeOid.xid,
  cmin: TypeOid.cid,
  xmax: TypeOid.xid,
  cmax: TypeOid.cid,
  tableoid: TypeOid.oid,
};

const unreachable = (name: string | undefined): string =>
  `There is an entry for table "${name}", but it cannot be referenced from this part of the query.`;

function checkReachable(level: Scope, item: ScopeItem, location: Location): void {
  if (item.lateralOnly !== 'forbidden') return;
  const isTarget = level.writeTarget !== undefined && level.writeTarget === item.source;
  throw new SqlError('invalid_column_reference', `invalid reference to FROM-clause entry for table "${item.name}"`, {
    location,
    ...(isTarget
      ? { hint: unreachable(item.name) }
      : { detail: 'The combining JOIN type must be INNER or LEFT for a LATERAL reference.' }),
  });
}

export function findItem(
  scope: Scope,
  schema: string | undefined,
  name: string,
  location: Location,
): ScopeItem | undefined {
  const relation = schema === undefined ? undefined : scope.catalog.names.findRelation({ schema, name });
  if (schema !== undefined && !relation) return undefined;
  const matches = (item: ScopeItem): boolean =>
    relation
      ? item.relation?.oid === relation.oid && item.source?.alias === undefined && !item.version
      : item.name === name;
  for (const level of scope.levels()) {
    const [item, rival] = level.visibleItems().filter(matches);
    if (rival) throw new SqlError('ambiguous_alias', `table reference "${name}" is ambiguous`, { location });
    if (!item) continue;
    checkReachable(level, item, location);
    return item;
  }
  return undefined;
}

export function findColumnOf(scope: Scope, item: ScopeItem, name: string, location: Location): Expression | undefined {
  const [column, rival] = columnsNamed(item.columns, name);
  if (rival) throw new SqlError('ambiguous_column', `column reference "${name}" is ambiguous`, { location });
  if (column) return column.expression.kind === 'column' ? { ...column.expression, location } : column.expression;
  const hasSystemColumns =
    item.relation?.kind === 'table' || (item.relation?.kind === 'systemRelation' && !item.relation.isView);
  if (!item.source || !hasSystemColumns || !isSystemColumn(name)) return undefined;
  if (name !== 'tableoid') checkSystemColumnAllowed(scope, name, location);
  const reference = columnReference(
    plainType(SYSTEM_COLUMN_TYPES[name]),
    item.source.source,
    SYSTEM_COLUMNS[name],
    location,
  );
  return { ...reference, version: item.version };
}

function checkSystemColumnAllowed({ clause }: Scope, name: string, location: Location): void {
  const refuse = (message: string): SqlError => new SqlError('invalid_column_reference', message, { location });
  if (clause === 'check constraints') throw refuse(`system column "${name}" reference in check constraint is invalid`);
  if (clause === 'column generation expressions')
    throw refuse(`cannot use system column "${name}" in column generation expression`);
  if (clause === 'MERGE WHEN conditions') throw refuse(`cannot use system column "${name}" in MERGE WHEN condition`);
}

export function findColumn(
  scope: Scope,
  name: string,
  location: Location,
  levels = scope.levels(),
): Expression | undefined {
  for (const level of levels) {
    let found: Expression | undefined;
    for (const item of level.visibleItems()) {
      const column = item.columnsHidden ? undefined : findColumnOf(scope, item, name, location);
      if (!column) continue;
      if (found) throw new SqlError('ambiguous_column', `column reference "${name}" is ambiguous`, { location });
      checkReachable(level, item, location);
      found = column;
    }
    if (found) return found;
  }
  return undefined;
}

function wouldSeeWithLateral(scope: Scope, item: ScopeItem): boolean {
  const isHeldBack = (other: ScopeItem): boolean => other.source === item.source && other.lateralOnly === 'allowed';
  return scope.levels().some((level) => !level.lateralActive && level.items.some(isHeldBack));
}

export function missingItemError(scope: Scope, name: string, location: Location): SqlError {
  const items = scope.levels().flatMap((level) => level.allItems);
  const item = items.find((candidate) => candidate.name === name || candidate.relation?.name === name);
  if (!item) return new SqlError('undefined_table', `missing FROM-clause entry for table "${name}"`, { location });
  const aliasIsVisible =
    item.name !== name &&
    scope.levels().some((level) => level.visibleItems().some(({ source }) => source === item.source));
  const lateralHint = 'To reference that table, you must mark this subquery with LATERAL.';
  return new SqlError('undefined_table', `invalid reference to FROM-clause entry for table "${name}"`, {
    location,
    ...(aliasIsVisible
      ? { hint: `Perhaps you meant to reference the table alias "${item.name}".` }
      : { detail: unreachable(item.name), hint: wouldSeeWithLateral(scope, item) ? lateralHint : undefined }),
  });
}

export function missingColumnError(
  scope: Scope,
  table: string | undefined,
  name: string,
  location: Location,
): SqlError {
  const message = table === undefined ? `column "${name}" does not exist` : `column ${table}.${name} does not exist`;
  return new SqlError('undefined_column', message, { location, ...columnAdvice(scope, table, name) });
}

const MAX_SUGGESTION_DISTANCE = 3;

function columnAdvice(scope: Scope, table: string | undefined, name: string): ReportFields {
  const items = scope.levels().flatMap((level) => level.allItems.filter((item) => item.source && !item.version));
  const nameOf = (item: ScopeItem): string => item.name ?? 'unnamed_subquery';
  const candidates = items.flatMap((item) => {
    const penalty = table === undefined ? 0 : editDistance(table, nameOf(item));
    return item.columns.flatMap((column) => {
      const distance = editDistance(name, column.name);
      return distance > name.length / 2 ? [] : { item, column: column.name, distance: distance + penalty };
    });
  });
  const least = candidates.reduce((best, { distance }) => Math.min(best, distance), MAX_SUGGESTION_DISTANCE);
  const closest = candidates.filter(({ distance }) => distance === least);
  if (least > 0 || !closest[0]) {
    const columns = closest.map(({ item, column }) => `the column "${nameOf(item)}.${column}"`);
    return columns.length === 1 || columns.length === 2
      ? { hint: `Perhaps you meant to reference ${columns.join(' or ')}.` }
      : {};
  }
  if (closest.length > 1) {
    return {
      detail: `There are columns named "${name}", but they are in tables that cannot be referenced from this part of the query.`,
      hint: table === undefined ? 'Try using a table-qualified name.' : undefined,
    };
  }
  const { item } = closest[0];
  const isVisibleByName = scope
    .levels()
    .some((level) => level.visibleItems().some((other) => other.source === item.source && other.name));
  const qualifyHint =
    table === undefined && isVisibleByName
      ? 'To reference that column, you must use a table-qualified name.'
      : undefined;
  return {
    detail: `There is a column named "${name}" in table "${nameOf(item)}", but it cannot be referenced from this part of the query.`,
    hint: wouldSeeWithLateral(scope, item)
      ? 'To reference that column, you must mark this subquery with LATERAL.'
      : qualifyHint,
  };
}

function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, i) => i);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min((row[j] ?? 0) + (a[i] === b[j] ? 0 : 1), (row[j + 1] ?? 0) + 1, (next[j] ?? 0) + 1));
    }
    row = next;
  }
  return row[b.length] ?? 0;
}
