/** The catalog queries and the builders of SQL text that are shared by the modules for each kind of object. */
import { FIRST_USER_OID } from '../sql/catalog/objects.ts';
import { quoteIdentifier, quoteLiteral } from '../sql/catalog/quoting.ts';
import type { Dependencies } from './dependencies.ts';
import type { Entry, Key } from './entries.ts';
import type { Source } from './source.ts';

export interface CatalogRow {
  readonly oid: number;
  readonly key: Key;
}

export interface OwnedRow extends CatalogRow {
  /** The name, qualified by its schema and quoted. */
  readonly name: string;
  readonly owner: number;
}

/** A piece of SQL. It is false, null or undefined if it does not apply, as in `isUnlogged && 'UNLOGGED'`. */
export type Clause = string | false | null | undefined;

/** Leaves out the clauses that do not apply. */
export const applying = (clauses: readonly Clause[]): string[] =>
  clauses.filter((clause): clause is string => Boolean(clause));

/** Joins clauses with spaces. */
export const words = (...clauses: Clause[]): string => applying(clauses).join(' ');

/** Lists clauses in parentheses, one on each line. */
export const block = (clauses: readonly Clause[]): string =>
  `(${applying(clauses).map((clause) => `\n  ${clause}`)}\n)`;

/** The columns of an `OwnedRow`, in a catalog whose columns start with `prefix`. */
export function ownedColumns(prefix: string, owner = `${prefix}owner`): string {
  return `${prefix}namespace::regnamespace::text || '.' || quote_ident(${prefix}name) AS name, ${owner} AS owner`;
}

/** An expression for the qualified name of the routine whose OID is in `column`, or else null. */
export function routineName(column: string): string {
  return `(SELECT pronamespace::regnamespace::text || '.' || quote_ident(proname) FROM pg_proc p WHERE p.oid = ${column})`;
}

/** Options and settings are stored as `name=value`. */
export function splitOption(option: string): [name: string, value: string] {
  const at = option.indexOf('=');
  return [option.slice(0, at), option.slice(at + 1)];
}

export function optionList(options: readonly string[]): string {
  const assignments = options
    .map(splitOption)
    .map(([name, value]) => `${quoteIdentifier(name)} = ${quoteLiteral(value)}`);
  return `(${assignments.join(', ')})`;
}

/** A block of PL/pgSQL, between dollar quotes that it does not contain. */
export function anonymousBlock(statements: string): string {
  let quote = '$$';
  for (let n = 1; statements.includes(quote); n++) quote = `$do${n}$`;
  return `DO ${quote} BEGIN ${statements}; END ${quote}`;
}

export class Reader {
  /** The roles that the entries so far have named. The dump creates these. */
  readonly namedRoles = new Set<number>();

  constructor(
    readonly source: Source,
    readonly dependencies: Dependencies,
    private readonly roleNames: ReadonlyMap<number, string>,
  ) {}

  /** Reads the user's objects from a catalog, without the temporary ones. The SQL arguments call the catalog `o`. */
  async objects<Row extends CatalogRow>(
    catalog: string,
    columns: string,
    joins = '',
    condition = 'true',
  ): Promise<Row[]> {
    const rows = await this.source.rows<Row>(`
      SELECT o.oid, '${catalog} ' || o.oid::text AS key, ${columns} FROM ${catalog} o ${joins}
      WHERE o.oid >= ${FIRST_USER_OID} AND (${condition}) ORDER BY o.oid`);
    return rows.filter(({ key }) => !this.dependencies.isTemporary(key));
  }

  /** Like `objects`, but leaves out the objects that are created by another object or by an extension. */
  async independentObjects<Row extends CatalogRow>(...query: Parameters<Reader['objects']>): Promise<Row[]> {
    return (await this.objects<Row>(...query)).filter(({ key }) => !this.dependencies.wholeOf(key));
  }

  /** Returns the quoted name of a role, and notes that the dump needs the role. */
  role(oid: number): string {
    if (oid === 0) return 'PUBLIC';
    this.namedRoles.add(oid);
    return quoteIdentifier(this.roleNames.get(oid) ?? `${oid}`);
  }

  /** An entry that creates an object and then sets its owner. `kind` is the word after ALTER, such as `TABLE`. */
  definition(kind: string, { key, name, owner }: OwnedRow, ...statements: Clause[]): Entry {
    const ownership = `ALTER ${kind} ${name} OWNER TO ${this.role(owner)}`;
    return {
      phase: 'definitions',
      key,
      needs: this.dependencies.needsOf(key),
      statements: applying([...statements, ownership]),
    };
  }
}
