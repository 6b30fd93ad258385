/** Views and materialized views. */
import { type Column, type ColumnsOf, collateClause, tuningClauses } from './columns.ts';
import { closureOf } from './dependencies.ts';
import type { Entry, Key } from './entries.ts';
import { type OwnedRow, optionList, ownedColumns, type Reader, words } from './reader.ts';

interface View extends OwnedRow {
  readonly query: string;
  readonly options: string[] | null;
  readonly isMaterialized: boolean;
  readonly isPopulated: boolean;
}

function headOf({ name, options }: View): string {
  return words(name, options && `WITH ${optionList(options)}`, 'AS');
}

function plainView(reader: Reader, view: View, columns: readonly Column[]): Entry[] {
  const nulls = columns.map((column) => words(`NULL::${column.type}`, collateClause(column), `AS ${column.name}`));
  return [
    {
      ...reader.definition('VIEW', view, `CREATE OR REPLACE VIEW ${headOf(view)}\n${view.query}`),
      standIn: {
        statement: `CREATE VIEW ${view.name} AS SELECT ${nulls.join(', ')}`,
        needs: columns.map(({ typeKey }) => typeKey),
      },
    },
    {
      phase: 'links',
      statements: columns.flatMap(({ name, expression }) =>
        expression ? `ALTER VIEW ${view.name} ALTER COLUMN ${name} SET DEFAULT ${expression}` : [],
      ),
    },
  ];
}

function materializedView(reader: Reader, view: View, columns: readonly Column[]): Entry {
  const clauses = columns.flatMap((column) => tuningClauses(column, []));
  return reader.definition(
    'MATERIALIZED VIEW',
    view,
    `CREATE MATERIALIZED VIEW ${headOf(view)}\n${view.query}\n  WITH NO DATA`,
    ...clauses.map((clause) => `ALTER MATERIALIZED VIEW ${view.name} ${clause}`),
  );
}

/** A materialized view is filled after the ones that it reads, and stays empty if one of them is empty. */
function refreshes({ dependencies }: Reader, materialized: readonly View[]): Entry[] {
  const keyOf = ({ oid }: View): Key => `refresh ${oid}`;
  return materialized.flatMap((view): Entry[] => {
    const reached = closureOf([view.key], (key) =>
      dependencies.needsOf(key).filter((need) => !need.startsWith('pg_type ')),
    );
    const sources = materialized.filter(({ key }) => reached.has(key));
    if (sources.some(({ isPopulated }) => !isPopulated)) return [];

    const needs = sources.filter((source) => source !== view).map(keyOf);
    return [{ phase: 'refreshes', key: keyOf(view), needs, statements: [`REFRESH MATERIALIZED VIEW ${view.name}`] }];
  });
}

export async function viewEntries(reader: Reader, columnsOf: ColumnsOf): Promise<Entry[]> {
  const views = await reader.objects<View>(
    'pg_class',
    `${ownedColumns('rel')}, left(pg_get_viewdef(o.oid), -1) AS query, reloptions AS options,
      relkind = 'm' AS "isMaterialized", relispopulated AS "isPopulated"`,
    '',
    `relkind IN ('v', 'm')`,
  );

  const definitions = views.flatMap((view) => {
    const columns = columnsOf(view.oid);
    return view.isMaterialized ? materializedView(reader, view, columns) : plainView(reader, view, columns);
  });
  const materialized = views.filter(({ isMaterialized }) => isMaterialized);
  return [...definitions, ...refreshes(reader, materialized)];
}
