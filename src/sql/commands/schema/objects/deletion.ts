/**
 * Removes objects together with everything that depends on them.
 *
 * A search follows the dependencies from the requested objects. For `DROP TABLE t`, it finds:
 *
 *     the row type of t    `internal`    a part of the table, which goes silently and cannot be dropped alone
 *     an index on t        `automatic`   goes silently, and could also be dropped alone
 *     a view over t        `normal`      needs CASCADE, and is reported
 *
 * A `partition` dependency ties a partition's index, constraint or trigger to that of the partitioned table.
 *
 * - Objects are visited in PostgreSQL's order, because its messages list them in that order.
 * - An object is removed only after everything that depends on it.
 * - Nothing is removed until all affected relations are locked. After waiting for a lock, the search starts again.
 */
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Address, Dependency } from '../../../catalog/dependencies.ts';
import { describeAddress, describeObject } from '../../../catalog/descriptions.ts';
import { type CatalogObject, FIRST_USER_OID, isRelation, PUBLIC_SCHEMA } from '../../../catalog/objects.ts';
import { checkUnneededAtCommit } from './concurrent-drops.ts';
import { notify, type SchemaContext } from './gates.ts';
import { updateColumn } from './relation-changes.ts';

/** A message lists at most this many objects. */
const MAX_LISTED = 100;

/** An object, a column or a default that the search has found. */
interface Doomed {
  readonly address: Address;
  /** The object from which the search first came here. It is undefined for a requested object. */
  readonly cause: Address | undefined;
  /** The kinds of all the dependencies that led here. */
  readonly reachedBy: Set<Dependency['kind'] | 'request'>;
}

const keyOf = ({ oid, position, isDefault }: Address): string =>
  position === undefined ? String(oid) : `${oid} ${position}${isDefault ? ' default' : ''}`;

function requiredError(catalog: Catalog, part: Address, whole: Address): SqlError {
  const owner = describeAddress(catalog, whole);
  const message = `cannot drop ${describeAddress(catalog, part)} because ${owner} requires it`;
  return new SqlError('dependent_objects_still_exist', message, { hint: `You can drop ${owner} instead.` });
}

class Search {
  /** Everything that was found, in the order of removal: each entry comes after all that depend on it. */
  readonly order: Doomed[] = [];
  private readonly seen = new Map<string, Doomed>();

  constructor(
    private readonly catalog: Catalog,
    private readonly requested: readonly Address[],
  ) {
    for (const address of requested) this.visit(address, 'request', undefined);
  }

  /** The first object on which `address` has a dependency of the given kind. */
  needsOf(address: Address, kind: Dependency['kind']): Address | undefined {
    const object = this.catalog.object(address.oid);
    const needs = object ? this.catalog.kinds.dependenciesOf(object) : [];
    return needs.find((need) => need.kind === kind && keyOf(need.from) === keyOf(address))?.on;
  }

  /** Whether an address is a column or a default that goes anyway, because its table or its column does. */
  isCovered({ oid, position, isDefault }: Address): boolean {
    if (position === undefined) return false;
    return this.seen.has(keyOf({ oid })) || (isDefault === true && this.seen.has(keyOf({ oid, position })));
  }

  /** Whether an object was requested, or is an internal part of one that was. */
  private goesByRequest(address: Address): boolean {
    const whole = this.needsOf(address, 'internal');
    return this.requested.some(({ oid }) => oid === address.oid) || (whole !== undefined && this.goesByRequest(whole));
  }

  private visit(address: Address, kind: Dependency['kind'] | 'request', cause: Address | undefined): void {
    const earlier = this.seen.get(keyOf(address));
    earlier?.reachedBy.add(kind);
    if (earlier || this.isCovered(address)) return;

    // An internal part goes only with its whole. A cascade that reaches the part moves on to the whole, and a request
    // for the part alone is refused.
    const whole = this.needsOf(address, 'internal');
    if (whole && !this.seen.has(keyOf(whole)) && !this.isCovered(whole)) {
      if (cause) {
        this.visit(whole, kind, cause);
        this.seen.get(keyOf(address))?.reachedBy.add(kind);
      } else if (!this.goesByRequest(whole)) {
        throw requiredError(this.catalog, address, this.needsOf(address, 'partition') ?? whole);
      }
      return;
    }

    const doomed: Doomed = { address, cause, reachedBy: new Set([kind]) };
    this.seen.set(keyOf(address), doomed);
    const dependents = address.isDefault ? [] : this.catalog.dependentsOf(address);
    // The newest dependent is visited first.
    dependents.sort((a, b) => b.from.oid - a.from.oid || (a.from.position ?? -1) - (b.from.position ?? -1));
    for (const dependency of dependents) this.visit(dependency.from, dependency.kind, address);
    this.order.push(doomed);
  }
}

/** Joins the lines of a message's detail, and cuts a long list short. */
export function listed(lines: readonly string[]): string {
  const more = lines.length - MAX_LISTED;
  const rest = more > 0 ? [`and ${more} other object${more === 1 ? '' : 's'} (see server log for list)`] : [];
  return [...lines.slice(0, MAX_LISTED), ...rest].join('\n');
}

/** Refuses to drop a partition's part of an index, a constraint or a trigger while the parent's stays. */
function checkPartsGoWithParents(catalog: Catalog, search: Search): void {
  for (const { address, reachedBy } of search.order) {
    const parent = reachedBy.has('partition') ? undefined : search.needsOf(address, 'partition');
    if (parent) throw requiredError(catalog, address, parent);
  }
}

/** Lists the objects that go only by cascading: in a notice with CASCADE, and in an error without it. */
function report(context: SchemaContext, search: Search, requested: readonly Address[], cascade: boolean): void {
  const { catalog } = context;
  const describe = (address: Address | undefined): string => describeAddress(catalog, present(address));
  const others = search.order
    .filter(({ address, reachedBy }) => reachedBy.size === 1 && reachedBy.has('normal') && !search.isCovered(address))
    .reverse();
  if (others.length === 0) return;

  if (!cascade) {
    const message =
      requested.length === 1
        ? `cannot drop ${describe(requested[0])} because other objects depend on it`
        : 'cannot drop desired object(s) because other objects depend on them';
    throw new SqlError('dependent_objects_still_exist', message, {
      detail: listed(others.map(({ address, cause }) => `${describe(address)} depends on ${describe(cause)}`)),
      hint: 'Use DROP ... CASCADE to drop the dependent objects too.',
    });
  }

  const lines = others.map(({ address }) => `drop cascades to ${describe(address)}`);
  if (lines.length === 1) notify(context, present(lines[0]));
  else notify(context, `drop cascades to ${lines.length} other objects`, { detail: listed(lines) });
}

/** The relations that must be locked for an object to go. */
function relationsAffected(object: CatalogObject | undefined): number[] {
  if (!object) return [];
  if (object.kind === 'constraint') {
    return object.form === 'foreignKey' ? [object.subject, object.referencedTable] : [object.subject];
  }
  const own = isRelation(object) ? [object.oid] : [];
  return 'table' in object && object.kind !== 'statistics' ? [object.table, ...own] : own;
}

function removeObject({ session, catalog }: SchemaContext, object: CatalogObject): void {
  if ('store' in object) session.database.space.drop(object.store, present(session.transaction));
  if (object.kind === 'constraint' && object.form === 'notNull' && catalog.find('table', object.subject)) {
    updateColumn(catalog, object.subject, present(object.columns[0]), { notNull: false });
  }
  catalog.remove(object.oid);
}

function remove(context: SchemaContext, { oid, position, isDefault }: Address): void {
  const { catalog } = context;
  const object = catalog.object(oid);
  if (!object) return;

  if (position === undefined) {
    removeObject(context, object);
  } else if (isDefault) {
    updateColumn(catalog, oid, position, { default: undefined });
  } else {
    // A dropped column keeps its position, so stored rows stay as they are.
    updateColumn(catalog, oid, position, {
      name: `........pg.dropped.${position + 1}........`,
      dropped: true,
      notNull: false,
      default: undefined,
      generated: undefined,
      identity: undefined,
      comment: undefined,
    });
  }
}

export function checkNotBuiltIn(catalog: Catalog, object: CatalogObject): void {
  if (object.oid >= FIRST_USER_OID || object.oid === PUBLIC_SCHEMA) return;
  const message = `cannot drop ${describeObject(catalog, object)} because it is required by the database system`;
  throw new SqlError('dependent_objects_still_exist', message);
}

/** Drops objects and their dependents. The behavior `quiet` cascades without a notice. */
export function* dropObjects(
  context: SchemaContext,
  addresses: readonly Address[],
  behavior: 'restrict' | 'cascade' | 'quiet',
): Task<void> {
  const { session, catalog } = context;
  for (;;) {
    const search = new Search(catalog, addresses);
    const busy = search.order
      .flatMap(({ address }) => relationsAffected(catalog.object(address.oid)))
      .find((oid) => catalog.findRelation(oid) && !session.tryLockRelation(oid, 'AccessExclusive'));
    if (busy !== undefined) {
      yield* session.lockRelation(busy, 'AccessExclusive');
      continue;
    }

    if (behavior !== 'quiet') {
      checkPartsGoWithParents(catalog, search);
      report(context, search, addresses, behavior === 'cascade');
    }

    for (const { address } of search.order) {
      if (!search.isCovered(address)) remove(context, address);
    }
    const oids = search.order.map(({ address }) => address.oid);
    checkUnneededAtCommit(context, oids);
    return;
  }
}

export function dropBehavior(behavior: string | undefined): 'restrict' | 'cascade' {
  return behavior === 'DROP_CASCADE' ? 'cascade' : 'restrict';
}
