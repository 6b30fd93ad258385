/** Removes objects with all that depends on them. They are visited in PostgreSQL's order, which its messages show. */
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Address, Dependency } from '../../../catalog/dependencies.ts';
import { describeAddress, describeObject } from '../../../catalog/descriptions.ts';
import { type CatalogObject, FIRST_USER_OID, isRelation, PUBLIC_SCHEMA } from '../../../catalog/objects.ts';
import { checkUnneededAtCommit } from './concurrent-drops.ts';
import { notify, type SchemaContext } from './gates.ts';
import { updateColumn } from './relation-changes.ts';

const MAX_LISTED = 100;

interface Doomed {
  readonly address: Address;
  /** What it was first reached from. */
  readonly cause: Address | undefined;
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
  /** Each follows all that depends on it. */
  readonly order: Doomed[] = [];
  private readonly seen = new Map<string, Doomed>();

  constructor(
    private readonly catalog: Catalog,
    private readonly requested: readonly Address[],
  ) {
    for (const address of requested) this.visit(address, 'request', undefined);
  }

  needsOf(address: Address, kind: Dependency['kind']): Address | undefined {
    const object = this.catalog.object(address.oid);
    const needs = object ? this.catalog.kinds.dependenciesOf(object) : [];
    return needs.find((need) => need.kind === kind && keyOf(need.from) === keyOf(address))?.on;
  }

  /** Whether it is a column or a default that goes anyway with what it belongs to. */
  isCovered({ oid, position, isDefault }: Address): boolean {
    if (position === undefined) return false;
    return this.seen.has(keyOf({ oid })) || (isDefault === true && this.seen.has(keyOf({ oid, position })));
  }

  private goesByRequest(address: Address): boolean {
    const whole = this.needsOf(address, 'internal');
    return this.requested.some(({ oid }) => oid === address.oid) || (whole !== undefined && this.goesByRequest(whole));
  }

  private visit(address: Address, kind: Dependency['kind'] | 'request', cause: Address | undefined): void {
    const earlier = this.seen.get(keyOf(address));
    earlier?.reachedBy.add(kind);
    if (earlier || this.isCovered(address)) return;
    const whole = this.needsOf(address, 'internal');
    if (whole && !this.seen.has(keyOf(whole)) && !this.isCovered(whole)) {
      if (cause) {
        this.visit(whole, kind, cause);
        this.seen.get(keyOf(address))?.reachedBy.add(kind);
      } else if (!this.goesByRequest(whole))
        throw requiredError(this.catalog, address, this.needsOf(address, 'partition') ?? whole);
      return;
    }
    const doomed: Doomed = { address, cause, reachedBy: new Set([kind]) };
    this.seen.set(keyOf(address), doomed);
    const dependents = address.isDefault ? [] : this.catalog.dependentsOf(address);
    dependents.sort((a, b) => b.from.oid - a.from.oid || (a.from.position ?? -1) - (b.from.position ?? -1));
    for (const dependency of dependents) this.visit(dependency.from, dependency.kind, address);
    this.order.push(doomed);
  }
}

export function listed(lines: readonly string[]): string {
  const more = lines.length - MAX_LISTED;
  const rest = more > 0 ? [`and ${more} other object${more === 1 ? '' : 's'} (see server log for list)`] : [];
  return [...lines.slice(0, MAX_LISTED), ...rest].join('\n');
}

function report(context: SchemaContext, search: Search, requested: readonly Address[], cascade: boolean): void {
  const { catalog } = context;
  const describe = (address: Address | undefined): string => describeAddress(catalog, present(address));
  for (const { address, reachedBy } of search.order) {
    const parent = reachedBy.has('partition') ? undefined : search.needsOf(address, 'partition');
    if (parent) throw requiredError(catalog, address, parent);
  }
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
  if (object?.kind === 'constraint') {
    return object.form === 'foreignKey' ? [object.subject, object.referencedTable] : [object.subject];
  }
  const own = object && isRelation(object) ? [object.oid] : [];
  return object && 'table' in object && object.kind !== 'statistics' ? [object.table, ...own] : own;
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
  if (position === undefined) removeObject(context, object);
  else if (isDefault) updateColumn(catalog, oid, position, { default: undefined });
  else {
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

/** `quiet` cascades without a notice. */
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
    if (behavior !== 'quiet') report(context, search, addresses, behavior === 'cascade');
    for (const { address } of search.order) if (!search.isCovered(address)) remove(context, address);
    checkUnneededAtCommit(
      context,
      search.order.map(({ address }) => address.oid),
    );
    return;
  }
}

export function dropBehavior(behavior: string | undefined): 'restrict' | 'cascade' {
  return behavior === 'DROP_CASCADE' ? 'cascade' : 'restrict';
}
