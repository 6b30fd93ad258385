/** Finds the FROM items and columns that names refer to, and explains why when there is none. */
import { present, type ReportFields, SqlError } from '../../runtime/sql-error.ts';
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

function unreachable(name: string | undefined): string {
  return `There is an entry for table "${name}", but it cannot be referenced from this part of the query.`;
}

function checkReachable(level: Scope, item: ScopeItem, location: Location): void {
  if (item.lateralOnly !== 'forbidden') return;

  const message = `invalid reference to FROM-clause entry for table "${item.name}"`;
  if (level.writeTarget !== undefined && level.writeTarget === item.source) {
    throw new SqlError('invalid_column_reference', message, { location, hint: unreachable(item.name) });
  }
  const detail = 'The combining JOIN type must be INNER or LEFT for a LATERAL reference.';
  throw new SqlError('invalid_column_reference', message, { location, detail });
}

/** Finds the innermost FROM item with a name. A name with a schema matches only a table that has no alias. */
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

/** Finds a column, or else a system column, of one FROM item. */
export function findColumnOf(scope: Scope, item: ScopeItem, name: string, location: Location): Expression | undefined {
  const [column, rival] = columnsNamed(item.columns, name);
  if (rival) throw new SqlError('ambiguous_column', `column reference "${name}" is ambiguous`, { location });
  if (column) return column.expression.kind === 'column' ? { ...column.expression, location } : column.expression;

  const hasSystemColumns =
    item.relation?.kind === 'table' || (item.relation?.kind === 'systemRelation' && !item.relation.isView);
  if (!item.source || !hasSystemColumns || !isSystemColumn(name)) return undefined;

  if (name !== 'tableoid') checkSystemColumnAllowed(scope, name, location);
  const type = plainType(SYSTEM_COLUMN_TYPES[name]);
  const reference = columnReference(type, item.source.source, SYSTEM_COLUMNS[name], location);
  return { ...reference, version: item.version };
}

function checkSystemColumnAllowed({ clause }: Scope, name: string, location: Location): void {
  const refuse = (message: string): SqlError => new SqlError('invalid_column_reference', message, { location });
  if (clause === 'check constraints') throw refuse(`system column "${name}" reference in check constraint is invalid`);
  if (clause === 'column generation expressions') {
    throw refuse(`cannot use system column "${name}" in column generation expression`);
  }
  if (clause === 'MERGE WHEN conditions') throw refuse(`cannot use system column "${name}" in MERGE WHEN condition`);
}

/** Finds an unqualified column in the innermost query level that has one of that name. */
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
  const message = `invalid reference to FROM-clause entry for table "${name}"`;
  if (aliasIsVisible) {
    const hint = `Perhaps you meant to reference the table alias "${item.name}".`;
    return new SqlError('undefined_table', message, { location, hint });
  }

  const hint = wouldSeeWithLateral(scope, item)
    ? 'To reference that table, you must mark this subquery with LATERAL.'
    : undefined;
  return new SqlError('undefined_table', message, { location, detail: unreachable(item.name), hint });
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

interface Suggestion {
  readonly item: ScopeItem;
  readonly column: string;
  /** The number of edits between what was written and this column's name, plus those for its table's name. */
  readonly distance: number;
}

function nameOf(item: ScopeItem): string {
  return item.name ?? 'unnamed_subquery';
}

/** The columns whose names are closest to one that was not found, whether they are visible or not. */
function closestColumns(scope: Scope, table: string | undefined, name: string): Suggestion[] {
  const items = scope.levels().flatMap((level) => level.allItems.filter((item) => item.source && !item.version));
  const candidates = items.flatMap((item) => {
    const penalty = table === undefined ? 0 : editDistance(table, nameOf(item));
    return item.columns.flatMap((column) => {
      const distance = editDistance(name, column.name);
      return distance > name.length / 2 ? [] : { item, column: column.name, distance: distance + penalty };
    });
  });

  const least = candidates.reduce((best, { distance }) => Math.min(best, distance), MAX_SUGGESTION_DISTANCE);
  return candidates.filter(({ distance }) => distance === least);
}

/** The detail and hint for a missing column: a similar name, or the reason why an exact match is out of reach. */
function columnAdvice(scope: Scope, table: string | undefined, name: string): ReportFields {
  const closest = closestColumns(scope, table, name);
  const [first] = closest;
  if (!first) return {};

  if (first.distance > 0) {
    if (closest.length > 2) return {};
    const columns = closest.map(({ item, column }) => `the column "${nameOf(item)}.${column}"`);
    return { hint: `Perhaps you meant to reference ${columns.join(' or ')}.` };
  }

  if (closest.length > 1) {
    return {
      detail: `There are columns named "${name}", but they are in tables that cannot be referenced from this part of the query.`,
      hint: table === undefined ? 'Try using a table-qualified name.' : undefined,
    };
  }
  return {
    detail: `There is a column named "${name}" in table "${nameOf(first.item)}", but it cannot be referenced from this part of the query.`,
    hint: hintForReaching(scope, first.item, table !== undefined),
  };
}

function hintForReaching(scope: Scope, item: ScopeItem, isQualified: boolean): string | undefined {
  if (wouldSeeWithLateral(scope, item)) return 'To reference that column, you must mark this subquery with LATERAL.';

  const isVisibleByName = scope
    .levels()
    .some((level) => level.visibleItems().some((other) => other.source === item.source && other.name));
  return !isQualified && isVisibleByName ? 'To reference that column, you must use a table-qualified name.' : undefined;
}

/**
 * The Levenshtein distance. `row[j]` is the distance from the part of `from` read so far to the first `j` units of
 * `to`.
 */
function editDistance(from: string, to: string): number {
  let row = Array.from({ length: to.length + 1 }, (_, i) => i);
  for (let i = 0; i < from.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < to.length; j++) {
      const substitution = present(row[j]) + (from[i] === to[j] ? 0 : 1);
      const deletion = present(row[j + 1]) + 1;
      const insertion = present(next[j]) + 1;
      next.push(Math.min(substitution, deletion, insertion));
    }
    row = next;
  }
  return present(row[to.length]);
}
