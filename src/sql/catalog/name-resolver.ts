/**
 * Resolves names along the search path. With `search_path = app, public`, a bare name is looked up in the session's
 * temporary schema, `pg_catalog`, `app` and `public`, in that order.
 *
 * - The temporary schema and `pg_catalog` come first unless the path lists them.
 * - Schemas that do not exist, or that the user may not use, are left out of the path.
 * - A bare name never finds a routine or an operator in the temporary schema.
 */
import { SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from './catalog.ts';
import {
  type CollationDefinition,
  FIRST_USER_OID,
  kindWords,
  type ObjectOfKind,
  PG_CATALOG,
  type Relation,
  type Schema,
  type TypeDefinition,
} from './objects.ts';
import type { Operator, Routine } from './routines.ts';
import type { TextSearchKind } from './text-search.ts';

export interface QualifiedName {
  readonly database?: string | undefined;
  readonly schema?: string | undefined;
  readonly name: string;
  readonly location?: number | undefined;
}

export function qualifiedName(parts: readonly string[], location?: number): QualifiedName {
  const [name = '', schema, database, ...rest] = parts.toReversed();
  if (rest.length > 0) {
    throw new SqlError('syntax_error', `improper qualified name (too many dotted names): ${parts.join('.')}`, {
      location,
    });
  }
  return { database, schema, name, location };
}

/** The name as it was written, for messages. */
export function nameText({ schema, name }: QualifiedName): string {
  return schema === undefined ? name : `${schema}.${name}`;
}

export interface NameScope {
  readonly databaseName: string;
  /** The entries of `search_path`, with `$user` replaced. */
  readonly searchPathNames: readonly string[];
  readonly temporarySchemaName: string;
  readonly rolesVersion: number;
  mayUse(schema: Schema): boolean;
}

interface Path {
  readonly all: readonly number[];
  readonly withoutTemporary: readonly number[];
}

/** Finds objects by name, along the search path. */
export class NameResolver {
  private cached: { version: number; rolesVersion: number; names: readonly string[]; path: Path } | undefined =
    undefined;
  private chosen: readonly number[] | undefined = undefined;

  constructor(
    private readonly catalog: Catalog,
    private readonly scope: NameScope,
  ) {}

  /** Finds a schema. The name `pg_temp` stands for the session's temporary schema. */
  findSchema(name: string): Schema | undefined {
    return this.catalog.schemaNamed(name === 'pg_temp' ? this.scope.temporarySchemaName : name);
  }

  schema(name: string, location?: number): Schema {
    const schema = this.findSchema(name);
    if (!schema) throw new SqlError('invalid_schema_name', `schema "${name}" does not exist`, { location });
    return schema;
  }

  /** The schemas of `search_path` that exist and may be used, without those that are searched implicitly. */
  listedSchemas(): Schema[] {
    const existing = new Set(this.scope.searchPathNames.flatMap((name) => this.findSchema(name) ?? []));
    return [...existing].filter((schema) => this.scope.mayUse(schema));
  }

  /** The OIDs of all schemas that are searched, in order. */
  searchPath(): readonly number[] {
    return this.path().all;
  }

  /** Checks the database in a relation's name. The error quotes that name, unlike those for other objects. */
  checkDatabaseOf(name: QualifiedName): void {
    if (name.database === undefined || name.database === this.scope.databaseName) return;
    const message = `cross-database references are not implemented: "${name.database}.${nameText(name)}"`;
    throw new SqlError('feature_not_supported', message, { location: name.location });
  }

  findRelation(name: QualifiedName): Relation | undefined {
    this.checkDatabaseOf(name);
    if (name.schema !== undefined && !this.findSchema(name.schema)) return undefined;
    return this.first(name, (schema) => this.catalog.relationNamed(schema, name.name));
  }

  relation(name: QualifiedName): Relation {
    const relation = this.findRelation(name);
    if (relation) return relation;
    throw new SqlError('undefined_table', `relation "${nameText(name)}" does not exist`, { location: name.location });
  }

  findType(name: QualifiedName): TypeDefinition | undefined {
    return this.first(name, (schema) => this.catalog.typeNamed(schema, name.name));
  }

  textSearchObject<Kind extends TextSearchKind>(kind: Kind, name: QualifiedName): ObjectOfKind<Kind> {
    const [found] = this.schemasFor(name).flatMap(
      (schema) => this.catalog.textSearchObjectNamed(kind, schema, name.name) ?? [],
    );
    if (found) return found as ObjectOfKind<Kind>;
    throw new SqlError('undefined_object', `${kindWords(kind)} "${nameText(name)}" does not exist`);
  }

  collation(name: QualifiedName): CollationDefinition {
    const collation = this.first(name, (schema) => this.catalog.collationNamed(schema, name.name));
    if (collation) return collation;
    const message = `collation "${nameText(name)}" for encoding "UTF8" does not exist`;
    throw new SqlError('undefined_object', message, { location: name.location });
  }

  /**
   * Runs `work` on a text whose names have been resolved before. The routines and operators that were chosen then hide
   * other user-defined ones of the same name, so that no later overload can take their place.
   */
  withChoices<T>(chosen: readonly number[] | undefined, work: () => T): T {
    this.chosen = chosen;
    try {
      return work();
    } finally {
      this.chosen = undefined;
    }
  }

  /** The routines with a name, in the order of the search path. One may hide a later one with the same arguments. */
  routines(name: QualifiedName): Routine[] {
    return this.inPathOrder(name, this.amongChoices(this.catalog.routinesNamed(name.name)));
  }

  operators(name: QualifiedName): Operator[] {
    const named = this.catalog.operatorsNamed(name.name);
    const operators = this.amongChoices(named);
    const found = this.inPathOrder(name, operators);
    // NULLIF, USING and the like have no place for an operator's schema, and a comparison of rows has only one.
    return operators === named ? found : [...new Set([...found, ...operators])];
  }

  /** The schemas to look in for a name. */
  schemasFor(name: QualifiedName, withTemporary = true): readonly number[] {
    if (name.database !== undefined && name.database !== this.scope.databaseName) {
      const message = `cross-database references are not implemented: ${name.database}.${nameText(name)}`;
      throw new SqlError('feature_not_supported', message, { location: name.location });
    }

    if (name.schema === 'pg_catalog') return [PG_CATALOG];
    if (name.schema !== undefined) {
      const schema = this.schema(name.schema, name.location);
      if (this.scope.mayUse(schema)) return [schema.oid];
      const { location } = name;
      throw new SqlError('insufficient_privilege', `permission denied for schema ${schema.name}`, { location });
    }

    return withTemporary ? this.path().all : this.path().withoutTemporary;
  }

  private amongChoices<T extends { readonly oid: number }>(objects: T[]): T[] {
    const { chosen } = this;
    if (!chosen || !objects.some(({ oid }) => chosen.includes(oid))) return objects;
    return objects.filter(({ oid }) => oid < FIRST_USER_OID || chosen.includes(oid));
  }

  private inPathOrder<T extends { readonly schema: number }>(name: QualifiedName, objects: readonly T[]): T[] {
    const found: T[] = [];
    for (const schema of this.schemasFor(name, false)) {
      for (const object of objects) {
        if (object.schema === schema) found.push(object);
      }
    }
    return found;
  }

  private first<T>(name: QualifiedName, lookUp: (schema: number) => T | undefined): T | undefined {
    for (const schema of this.schemasFor(name)) {
      const found = lookUp(schema);
      if (found) return found;
    }
    return undefined;
  }

  private path(): Path {
    const { version } = this.catalog;
    const { searchPathNames: names, rolesVersion } = this.scope;
    if (this.cached?.version === version && this.cached.names === names && this.cached.rolesVersion === rolesVersion) {
      return this.cached.path;
    }

    const listed = this.listedSchemas().map(({ oid }) => oid);
    const temporary = this.findSchema('pg_temp')?.oid;
    const implicit = [temporary, PG_CATALOG].filter((oid) => oid !== undefined).filter((oid) => !listed.includes(oid));
    const all = [...implicit, ...listed];
    const path = { all, withoutTemporary: all.filter((oid) => oid !== temporary) };

    this.cached = { version, rolesVersion, names, path };
    return path;
  }
}
