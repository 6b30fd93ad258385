/**
 * The catalog's part of the descriptor of each kind of object. The descriptors are in `sql/object-kinds/`, where each
 * also has the kind's stored form and its part in DROP, RENAME and the like.
 */
import type { ObjectKeys } from '../../storage/versioned-objects.ts';
import type { Expression } from '../tree/expression.ts';
import type { Catalog } from './catalog.ts';
import { type Dependency, Needs } from './dependencies.ts';
import type { CatalogName, ObjectAddress } from './object-addresses.ts';
import { Key } from './object-keys.ts';
import type { CatalogObject, ObjectOfKind } from './objects.ts';

export type Kind = CatalogObject['kind'];

/** The answers of `pg_identify_object` and `pg_identify_object_as_address`. */
export interface Identity {
  readonly type: string;
  /** A text that identifies the object. Every name in it is qualified, whatever the search path is. */
  readonly identity: string;
  readonly schema?: string | undefined;
  /** The object's name, if that alone identifies it within its schema. */
  readonly name?: string | undefined;
  /** The same as `identity`, in parts. */
  readonly names: readonly string[];
  readonly arguments?: readonly string[] | undefined;
}

/** The parts of a definition that a `pg_node_tree` value can stand for. */
export type TreePart = 'default' | 'condition' | 'expressions' | 'bound' | 'query';

export interface CatalogDescriptor<T> {
  /** The system catalog that has a row for each such object. */
  readonly listedIn: CatalogName;
  /** Returns the keys to find it by. No two objects have the same first key. */
  keys(object: T): [name: string, ...groups: string[]];
  /** Notes the objects that it depends on, apart from its extension. */
  dependencies(object: T, needs: Needs): void;
  /** Returns the words that messages have for it, such as `policy p on table t`. */
  describe(object: T, catalog: Catalog): string;
  identify(object: T, catalog: Catalog): Identity;
  /** Returns the table or domain that it is a part of. An object without an owner belongs to its holder's owner. */
  holder?(object: T): number;
  /** Returns the expressions that `pg_get_expr` prints for one of its `pg_node_tree` values. */
  expressions?(object: T, part: TreePart, position: number): readonly (Expression | undefined)[];
  /** The roles that it applies to, if it has such a list. DROP OWNED takes a role out of that list. */
  readonly targetRoles?: {
    of(object: T): readonly number[];
    replace(object: T, roles: readonly number[]): T;
  };
}

export class CatalogKinds {
  /**
   * All kinds, in the order of their descriptors, which is the order of the rows of `pg_depend` and `pg_description`.
   */
  readonly all: readonly Kind[];
  private readonly kindsByCatalog = new Map<string | undefined, readonly Kind[]>();
  /** An object is indexed twice, for its transaction and at the commit, and again when it is replaced. */
  private readonly knownKeys = new WeakMap<CatalogObject, ObjectKeys>();
  private readonly knownDependencies = new WeakMap<CatalogObject, readonly Dependency[]>();

  constructor(private readonly descriptors: { readonly [K in Kind]: CatalogDescriptor<ObjectOfKind<K>> }) {
    this.all = Object.keys(descriptors) as Kind[];
    for (const kind of this.all) {
      const { listedIn } = descriptors[kind];
      this.kindsByCatalog.set(listedIn, [...this.listedIn(listedIn), kind]);
    }
  }

  /** Returns a descriptor, which must only be given objects of that kind. */
  of(kind: Kind): CatalogDescriptor<CatalogObject> {
    return this.descriptors[kind];
  }

  readonly keysOf = (object: CatalogObject): ObjectKeys => {
    const known = this.knownKeys.get(object);
    if (known) return known;

    const keys = this.of(object.kind).keys(object);
    keys.push(Key.ofKind(object.kind));
    if ('schema' in object) keys.push(Key.membersOf(object.schema));

    const neededOids: number[] = [];
    for (const { on } of this.dependenciesOf(object)) {
      if (neededOids.includes(on.oid)) continue;
      neededOids.push(on.oid);
      keys.push(Key.dependentsOf(on.oid));
    }

    this.knownKeys.set(object, keys);
    return keys;
  };

  /** Returns the dependencies of an object. The same one may be listed more than once. */
  dependenciesOf(object: CatalogObject): readonly Dependency[] {
    const known = this.knownDependencies.get(object);
    if (known) return known;

    const found: Dependency[] = [];
    const needs = new Needs(found, { oid: object.oid });
    needs.object(object.extension, 'internal');
    this.of(object.kind).dependencies(object, needs);

    this.knownDependencies.set(object, found);
    return found;
  }

  /** The kinds of object that a system catalog lists. */
  listedIn(catalogName: string | undefined): readonly Kind[] {
    return this.kindsByCatalog.get(catalogName) ?? [];
  }

  holderOf(object: CatalogObject): number | undefined {
    return this.of(object.kind).holder?.(object);
  }

  /** Returns the address of an object, or of its column at `position`. */
  addressOf(object: CatalogObject, position = -1): ObjectAddress {
    return {
      catalog: this.of(object.kind).listedIn,
      oid: object.kind === 'largeObject' ? object.number : object.oid,
      column: position + 1,
    };
  }
}
