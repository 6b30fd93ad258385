/** Enums, composite types, ranges and domains. */
import { quoteLiteral } from '../sql/catalog/quoting.ts';
import { type ColumnsOf, collateClause, columnHead } from './columns.ts';
import { addedLater, type Constraint, type ConstraintsOf } from './constraints.ts';
import type { Entry, Key } from './entries.ts';
import { block, type OwnedRow, ownedColumns, type Reader, routineName, words } from './reader.ts';

interface Range extends OwnedRow {
  readonly subtype: string;
  readonly multirange: string;
  readonly operatorClass: string | null;
  readonly collation: string | null;
  readonly difference: string | null;
}

interface Domain extends OwnedRow {
  readonly base: string;
  readonly collation: string | null;
  readonly default: string | null;
  readonly baseKey: Key;
}

const NAME = `o.oid::regtype AS name, o.typowner AS owner`;

async function enums(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<OwnedRow & { labels: string[] }>(
    'pg_type',
    `${ownedColumns('typ')}, ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = o.oid ORDER BY enumsortorder) AS labels`,
    '',
    `typtype = 'e'`,
  );
  return rows.map((row) =>
    reader.definition('TYPE', row, `CREATE TYPE ${row.name} AS ENUM ${block(row.labels.map(quoteLiteral))}`),
  );
}

async function composites(reader: Reader, columnsOf: ColumnsOf): Promise<Entry[]> {
  const rows = await reader.objects<OwnedRow & { relation: number }>(
    'pg_type',
    `${ownedColumns('typ')}, typrelid AS relation`,
    'JOIN pg_class c ON c.oid = typrelid',
    `relkind = 'c'`,
  );
  return rows.map((row) =>
    reader.definition('TYPE', row, `CREATE TYPE ${row.name} AS ${block(columnsOf(row.relation).map(columnHead))}`),
  );
}

async function ranges(reader: Reader): Promise<Entry[]> {
  const rows = await reader.objects<Range>(
    'pg_type',
    `${NAME}, rngsubtype::regtype AS subtype, rngmultitypid::regtype AS multirange,
      CASE WHEN NOT opcdefault THEN opcnamespace::regnamespace::text || '.' || quote_ident(opcname) END AS "operatorClass",
      nullif(rngcollation, s.typcollation)::regcollation AS collation, ${routineName('rngsubdiff')} AS difference`,
    'JOIN pg_range ON rngtypid = o.oid JOIN pg_type s ON s.oid = rngsubtype LEFT JOIN pg_opclass c ON c.oid = rngsubopc',
  );
  return rows.map((row) => {
    const options = [
      `SUBTYPE = ${row.subtype}`,
      `MULTIRANGE_TYPE_NAME = ${row.multirange}`,
      row.operatorClass && `SUBTYPE_OPCLASS = ${row.operatorClass}`,
      row.collation && `COLLATION = ${row.collation}`,
      row.difference && `SUBTYPE_DIFF = ${row.difference}`,
    ];
    return reader.definition('TYPE', row, `CREATE TYPE ${row.name} AS RANGE ${block(options)}`);
  });
}

function domainEntries(reader: Reader, row: Domain, constraints: readonly Constraint[]): Entry[] {
  const { dependencies } = reader;
  const { key, name } = row;
  const own = constraints.filter((each) => each.isValid && dependencies.needsOnly(each.key, [key]));
  const created = reader.definition(
    'DOMAIN',
    row,
    words(`CREATE DOMAIN ${name} AS ${row.base}`, collateClause(row)) +
      own.map(({ clause }) => `\n  ${clause}`).join(''),
  );

  // A default can call a function that takes the domain, so the domain does not wait for its default.
  const needs = [...(created.needs ?? []), ...own.flatMap((each) => dependencies.needsOf(each.key))].filter(
    (need) => /^pg_(namespace|collation) /.test(need) || need === row.baseKey || dependencies.isFromExtension(need),
  );

  const later = constraints.filter((each) => !own.includes(each));
  // No constraint can be added once the domain is used inside an array or a row of some column.
  const followers = later.flatMap((each) => (each.isValid ? each.key : []));

  return [
    { ...created, needs, followers },
    ...later.map((each) => addedLater(reader, each.isValid ? 'definitions' : 'checks', `DOMAIN ${name}`, each)),
    { phase: 'links', statements: row.default === null ? [] : [`ALTER DOMAIN ${name} SET DEFAULT ${row.default}`] },
  ];
}

export async function typeEntries(
  reader: Reader,
  columnsOf: ColumnsOf,
  constraintsOf: ConstraintsOf,
): Promise<Entry[]> {
  const domains = await reader.objects<Domain>(
    'pg_type',
    `${NAME}, format_type(o.typbasetype, o.typtypmod) AS base, 'pg_type ' || b.oid::text AS "baseKey",
      nullif(o.typcollation, b.typcollation)::regcollation AS collation, pg_get_expr(o.typdefaultbin, 0) AS default`,
    'JOIN pg_type b ON b.oid = o.typbasetype',
  );
  return [
    ...(await enums(reader)),
    ...(await composites(reader, columnsOf)),
    ...(await ranges(reader)),
    ...domains.flatMap((row) => domainEntries(reader, row, constraintsOf(row.oid))),
  ];
}
