/**
 * Dumps tables, with their partitions and inheritance.
 *
 * A table is created with the constraints and defaults that need nothing else, which are called inline. The others are
 * added in later phases, so that a check which calls a function that reads the table makes no cycle.
 *
 * A child is created with INHERITS only if that gives its columns the order that they have now. Otherwise it stands
 * alone: it is created with all its columns and tied to its parents later. A partition always stands alone.
 */
import { type Column, type ColumnsOf, columnHead, tuningClauses } from './columns.ts';
import { addedLater, type Constraint, type ConstraintsOf } from './constraints.ts';
import { groupBy } from './dependencies.ts';
import type { Entry, Key } from './entries.ts';
import { applying, block, type Clause, type OwnedRow, optionList, ownedColumns, type Reader, words } from './reader.ts';
import { readSequences, type Sequence, sequenceEntries } from './sequences.ts';

interface Table extends OwnedRow {
  readonly isUnlogged: boolean;
  readonly options: string[] | null;
  readonly parents: number[];
  readonly partitionKey: string | null;
  readonly bound: string | null;
  readonly ofType: string | null;
  readonly replicaIdentity: string | null;
  readonly hasRowSecurity: boolean;
  readonly forcesRowSecurity: boolean;
}

const GENERATION = { s: 'STORED', v: 'VIRTUAL' };

class Tables {
  private readonly byOid: ReadonlyMap<number, Table>;
  /** The tables that have children by plain inheritance. */
  private readonly inherited: ReadonlySet<number>;

  constructor(
    private readonly reader: Reader,
    tables: readonly Table[],
    private readonly columnsOf: ColumnsOf,
    private readonly constraintsOf: ConstraintsOf,
    private readonly sequencesOf: (table: number | null) => readonly Sequence[],
  ) {
    this.byOid = new Map(tables.map((table) => [table.oid, table]));
    this.inherited = new Set(tables.flatMap(({ parents, bound }) => (bound ? [] : parents)));
  }

  entriesOf(table: Table): Entry[] {
    const { name, bound } = table;
    const constraints = this.constraintsOf(table.oid);
    const inline = constraints.filter(
      (each) => (this.isOwn(table, each) || this.standsAlone(table)) && this.isInline(table, each),
    );

    const alter = (clauses: readonly Clause[]): string[] =>
      applying(clauses).map((clause) => `ALTER TABLE ONLY ${name} ${clause}`);
    const defaults = this.columnsOf(table.oid).map(
      (column) =>
        column.expression &&
        !column.generated &&
        !this.hasInlineDefault(table, column) &&
        `ALTER COLUMN ${column.name} SET DEFAULT ${column.expression}`,
    );

    const attachments = (this.standsAlone(table) ? this.parentsOf(table) : []).map((parent) =>
      bound
        ? `ALTER TABLE ONLY ${parent.name} ATTACH PARTITION ${name} ${bound}`
        : `ALTER TABLE ONLY ${name} INHERIT ${parent.name}`,
    );
    const laterChecks = constraints
      .filter((each) => this.isOwn(table, each) && !inline.includes(each))
      .map((each) => addedLater(this.reader, 'checks', `TABLE ${name}`, each));
    const rowSecurity = alter([
      table.hasRowSecurity && 'ENABLE ROW LEVEL SECURITY',
      table.forcesRowSecurity && 'FORCE ROW LEVEL SECURITY',
    ]);

    return [
      this.definition(table, inline, alter(this.alterations(table))),
      { phase: 'links', statements: [...alter(defaults), ...attachments] },
      ...(table.partitionKey ? [] : [this.data(table)]),
      ...laterChecks,
      { phase: 'rules', statements: rowSecurity },
    ];
  }

  private parentsOf({ parents }: Table): Table[] {
    return parents.flatMap((oid) => this.byOid.get(oid) ?? []);
  }

  /** Whether the table is created without its parents and tied to them later, which keeps the order of its columns. */
  private standsAlone({ oid, parents, bound }: Table): boolean {
    if (bound) return true;
    const inherited = new Set(parents.flatMap((parent) => this.columnsOf(parent).map(({ name }) => name)));
    return [...inherited].some((name, i) => name !== this.columnsOf(oid)[i]?.name);
  }

  /** The parents' columns that CREATE TABLE merges this column with. */
  private inheritedBy(table: Table, { name }: Column): Column[] {
    if (this.standsAlone(table)) return [];
    return table.parents.flatMap((parent) => this.columnsOf(parent).filter((each) => each.name === name));
  }

  /**
   * Whether the dump must state a constraint for this table. An inherited one is stated too if the table has validated
   * it while it is NOT VALID in the parents, because inheriting it again would lose that.
   */
  private isOwn(table: Table, { name, isLocal, isValid }: Constraint): boolean {
    const inherited = table.parents.flatMap((parent) =>
      this.constraintsOf(parent).filter((each) => each.name === name),
    );
    return isLocal || (isValid && !table.bound && inherited.length > 0 && inherited.every((each) => !each.isValid));
  }

  /**
   * Whether CREATE TABLE states a constraint. A check that calls a user's function, which may read tables, comes
   * later.
   */
  private isInline(table: Table, { key, name, isValid }: Constraint): boolean {
    if (isValid && this.reader.dependencies.needsOnly(key, [table.key])) return true;
    if (!this.standsAlone(table)) return false;

    // A table can be tied to a parent only if it has the constraints that the parent was created with.
    return this.parentsOf(table).some((parent) =>
      this.constraintsOf(parent.oid).some((each) => each.name === name && this.isInline(parent, each)),
    );
  }

  private hasInlineDefault(table: Table, { expressionKey, typeKey }: Column): boolean {
    const isInFamily = this.inherited.has(table.oid) || (table.parents.length > 0 && !table.bound);
    return (
      !isInFamily && expressionKey !== null && this.reader.dependencies.needsOnly(expressionKey, [table.key, typeKey])
    );
  }

  /** Whether CREATE TABLE lists a column. It must list a generated column whose parents disagree on the expression. */
  private isDeclared(table: Table, column: Column): boolean {
    const expressions = new Set(this.inheritedBy(table, column).map(({ expression }) => expression));
    return column.isLocal || this.standsAlone(table) || (column.generated !== '' && expressions.size > 1);
  }

  private columnDefinition(table: Table, column: Column, notNull: Constraint | undefined): string {
    const { generated, expression } = column;
    return words(
      columnHead(column),
      generated
        ? `GENERATED ALWAYS AS (${expression}) ${GENERATION[generated]}`
        : this.hasInlineDefault(table, column) && `DEFAULT ${expression}`,
      notNull && `CONSTRAINT ${notNull.name} NOT NULL`,
      notNull?.noInherit && 'NO INHERIT',
    );
  }

  private definition(table: Table, inline: readonly Constraint[], alterations: readonly string[]): Entry {
    const { reader } = this;
    const declared = this.columnsOf(table.oid).filter((column) => this.isDeclared(table, column));
    const columns = declared.map((column) => {
      const notNull = inline.find((constraint) => constraint.notNull === column.number);
      return this.columnDefinition(table, column, notNull);
    });
    const tableConstraints = inline.filter(({ notNull }) => !declared.some(({ number }) => number === notNull));
    const elements = [...columns, ...tableConstraints.map(({ clause }) => clause)];

    const parents = this.standsAlone(table) ? [] : this.parentsOf(table).map(({ name }) => name);
    const creation = words(
      `CREATE ${table.isUnlogged ? 'UNLOGGED ' : ''}TABLE ${table.name} ${block(elements)}`,
      parents.length > 0 && `INHERITS (${parents.join(', ')})`,
      table.partitionKey && `PARTITION BY ${table.partitionKey}`,
      table.options && `WITH ${optionList(table.options)}`,
    );
    const entry = reader.definition('TABLE', table, creation, ...this.identities(table), ...alterations);

    const parts: Key[] = [
      ...inline.map(({ key }) => key),
      ...declared
        .filter((column) => this.hasInlineDefault(table, column))
        .flatMap((column) => column.expressionKey ?? []),
    ];
    return { ...entry, needs: [table.key, ...parts].flatMap((key) => reader.dependencies.needsOf(key)) };
  }

  private identities(table: Table): Clause[] {
    return this.sequencesOf(table.oid).flatMap(({ name, options, columnNumber, isForIdentity, isUnlogged }) => {
      const column = this.columnsOf(table.oid).find(({ number }) => number === columnNumber);
      if (!isForIdentity || !column) return [];
      const when = column.identity === 'a' ? 'ALWAYS' : 'BY DEFAULT';
      return [
        `ALTER TABLE ${table.name} ALTER COLUMN ${column.name} ADD GENERATED ${when} AS IDENTITY (SEQUENCE NAME ${name} ${options})`,
        isUnlogged !== table.isUnlogged && `ALTER SEQUENCE ${name} SET ${isUnlogged ? 'UNLOGGED' : 'LOGGED'}`,
      ];
    });
  }

  private alterations(table: Table): Clause[] {
    const ofColumns = this.columnsOf(table.oid).flatMap((column) => {
      const inherits = this.inheritedBy(table, column);
      const hasOwnExpression =
        column.generated && !this.isDeclared(table, column) && inherits[0]?.expression !== column.expression;
      return [
        hasOwnExpression && `ALTER COLUMN ${column.name} SET EXPRESSION AS (${column.expression})`,
        ...tuningClauses(column, inherits),
      ];
    });
    return [
      ...ofColumns,
      table.ofType && `OF ${table.ofType}`,
      table.replicaIdentity && `REPLICA IDENTITY ${table.replicaIdentity}`,
    ];
  }

  /** The hash of an enum differs between servers, so rows are loaded through the topmost table that hashes them. */
  private hashingAncestor(table: Table): Table | undefined {
    const [parent] = table.bound ? this.parentsOf(table) : [];
    if (!parent) return undefined;
    const isHashed = parent.partitionKey?.startsWith('HASH');
    return this.hashingAncestor(parent) ?? (isHashed ? parent : undefined);
  }

  private data(table: Table): Entry {
    const names = this.columnsOf(table.oid).flatMap(({ name, generated }) => (generated ? [] : name));
    const columns = names.length > 0 ? ` (${names.join(', ')})` : '';
    const target = (this.hashingAncestor(table) ?? table).name;
    return { phase: 'data', statements: [], contents: { kind: 'rows', table: table.name, target, columns } };
  }
}

/** Dumps tables together with sequences, since a table may own a sequence. */
export async function tableEntries(
  reader: Reader,
  columnsOf: ColumnsOf,
  constraintsOf: ConstraintsOf,
): Promise<Entry[]> {
  const rows = await reader.objects<Table>(
    'pg_class',
    `${ownedColumns('rel')}, relpersistence = 'u' AS "isUnlogged", reloptions AS options,
      ARRAY(SELECT inhparent FROM pg_inherits WHERE inhrelid = o.oid ORDER BY inhseqno) AS parents,
      pg_get_partkeydef(o.oid) AS "partitionKey", pg_get_expr(relpartbound, o.oid) AS bound,
      nullif(reloftype, 0)::regtype AS "ofType",
      CASE relreplident WHEN 'n' THEN 'NOTHING' WHEN 'f' THEN 'FULL' END AS "replicaIdentity",
      relrowsecurity AS "hasRowSecurity", relforcerowsecurity AS "forcesRowSecurity"`,
    '',
    `relkind IN ('r', 'p')`,
  );
  const sequences = await readSequences(reader);
  const sequencesOf = groupBy(sequences, ({ table }) => table);

  const tables = new Tables(reader, rows, columnsOf, constraintsOf, sequencesOf);
  return [
    ...rows.flatMap((row) => tables.entriesOf(row)),
    ...sequences.flatMap((sequence) => sequenceEntries(reader, sequence)),
  ];
}
