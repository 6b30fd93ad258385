/**
 * Analyzes WITH. A recursive common table is a UNION whose left side is analyzed first, because that side gives the
 * column types with which the right side reads the table. `recursion.ts` checks the form of such a query.
 */

import type { CommonTableExpr, WithClause } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType, isHashable } from '../catalog/data-types.ts';
import { formatType } from '../catalog/object-names.ts';
import { typed } from '../catalog/type-properties.ts';
import { strings, unwrapAll } from '../parser/nodes.ts';
import type { Expression } from '../tree/expression.ts';
import {
  type CommonTable,
  isQuery,
  newTreeId,
  type OutputColumn,
  type SetOperation,
  type Statement,
  type WrittenCommonTable,
} from '../tree/query.ts';
import { sourcesOf, visitStatement } from '../tree/traversal.ts';
import { checkRecursiveForm, inDependencyOrder, refersToItself } from './recursion.ts';
import type { Scope, ScopeCte } from './scope.ts';
import { withAliases } from './scope-items.ts';
import { SearchAndCycle } from './search-and-cycle.ts';
import { analyzeSetOperation } from './set-operations.ts';
import { analyzeStatementIn } from './statements.ts';

interface AnalyzedQuery {
  readonly query: Statement;
  /** For a recursive common table, the query without the columns that SEARCH and CYCLE add. */
  readonly plain?: Statement;
  /** The two values of the cycle mark. */
  readonly marks?: readonly Expression[];
}

interface AnalyzedCommonTable extends Pick<CommonTable, 'query' | 'recursive' | 'materialized' | 'written'> {
  readonly cte: ScopeCte;
}

/** Brings the common tables into scope. Call the result once the statement is analyzed, when their uses are counted. */
export function analyzeWith(scope: Scope, clause: WithClause | undefined): () => CommonTable[] {
  if (!clause) return () => [];

  const written = unwrapAll(clause.ctes, 'CommonTableExpr');
  const names = written.map(({ ctename = '' }) => ctename);
  refuseRepeatedNames(written);

  scope.laterCteNames = names;
  const definitions = clause.recursive ? inDependencyOrder(written) : written;
  const analyzed = definitions.map((definition) => analyzeCommonTable(scope, definition, clause.recursive === true));
  scope.laterCteNames = [];

  return () =>
    analyzed.map(({ cte, ...rest }) => {
      const { id, name, columns = [], referenceCount } = cte;
      return { id, name, columns, referenceCount, ...rest };
    });
}

function refuseRepeatedNames(definitions: readonly CommonTableExpr[]): void {
  const seen = new Set<string>();
  for (const { ctename = '', location } of definitions) {
    if (seen.has(ctename)) {
      throw new SqlError('duplicate_alias', `WITH query name "${ctename}" specified more than once`, { location });
    }
    seen.add(ctename);
  }
}

/** Returns true for MATERIALIZED, false for NOT MATERIALIZED, and undefined if neither was written. */
function materializationOf({ ctematerialized }: CommonTableExpr): boolean | undefined {
  if (ctematerialized === 'CTEMaterializeAlways') return true;
  return ctematerialized === 'CTEMaterializeNever' ? false : undefined;
}

function analyzeCommonTable(scope: Scope, definition: CommonTableExpr, afterRecursive: boolean): AnalyzedCommonTable {
  const cte: ScopeCte = {
    id: newTreeId(),
    name: definition.ctename ?? '',
    columns: undefined,
    addedColumnCount: 0,
    inProgress: false,
    returnsRows: true,
    referenceCount: 0,
  };

  const recursive = afterRecursive && refersToItself(definition);
  const analyzed: AnalyzedQuery = recursive
    ? analyzeRecursive(scope, cte, definition)
    : { query: analyzePlain(scope, cte, definition) };
  const { query, plain = query, marks = [] } = analyzed;
  scope.analysis.cteQueries.set(cte.id, query);

  const { search_clause: search, cycle_clause: cycle } = definition;
  const written: WrittenCommonTable = {
    afterRecursive,
    columnNames: strings(definition.aliascolnames),
    query: plain,
    search: search && { breadthFirst: search.search_breadth_first === true, by: strings(search.search_col_list) },
    cycle: cycle && { by: strings(cycle.cycle_col_list), marks },
  };
  return { cte, query, recursive, materialized: materializationOf(definition), written };
}

function namedColumns(
  columns: readonly OutputColumn[],
  { ctename = '', aliascolnames }: CommonTableExpr,
): readonly OutputColumn[] {
  return withAliases(columns, aliascolnames && { aliasname: ctename, colnames: aliascolnames }, 'WITH query');
}

function analyzePlain(scope: Scope, cte: ScopeCte, definition: CommonTableExpr): Statement {
  const { location } = definition;
  const query = analyzeStatementIn(scope.child(), present(definition.ctequery));
  if (!isQuery(query) && scope.parent) {
    throw new SqlError(
      'feature_not_supported',
      'WITH clause containing a data-modifying statement must be at the top level',
      { location },
    );
  }
  if (definition.search_clause || definition.cycle_clause) {
    throw new SqlError('syntax_error', 'WITH query is not recursive', { location });
  }

  cte.columns = namedColumns(query.columns, definition);
  cte.returnsRows = isQuery(query) || query.returning !== undefined;
  scope.ctes.set(cte.name, cte);
  return query;
}

function analyzeRecursive(scope: Scope, cte: ScopeCte, definition: CommonTableExpr): AnalyzedQuery {
  const { catalog } = scope;
  const syntax = checkRecursiveForm(definition);
  const inner = scope.child();
  let columns: readonly OutputColumn[] = [];
  let extension: SearchAndCycle | undefined;

  cte.inProgress = true;
  scope.ctes.set(cte.name, cte);
  const ctes = analyzeWith(inner, syntax.withClause);

  // The callback runs between the two sides of the UNION, and gives the common table its columns.
  const union = analyzeSetOperation(inner, syntax, (left) => {
    const typedColumns = left.columns.map((column) =>
      column.type === TypeOid.unknown ? { ...column, ...typed(catalog, TypeOid.text) } : column,
    );
    columns = namedColumns(typedColumns, definition);
    extension = new SearchAndCycle(inner, definition, columns);
    cte.columns = [...columns, ...extension.columns];
    cte.addedColumnCount = extension.columns.length;
  });
  cte.inProgress = false;

  refuseRecursiveAggregates(cte, union);
  checkRecursiveResult(scope, cte, columns, union);
  const plain = { ...union, ctes: ctes() };
  return { query: present(extension).extend(plain, cte.id), plain, marks: present(extension).marks };
}

function checkRecursiveResult(
  { catalog }: Scope,
  { name }: ScopeCte,
  columns: readonly OutputColumn[],
  union: SetOperation,
): void {
  columns.forEach((column, i) => {
    const overall = present(union.columns[i]);
    const subject = `recursive query "${name}" column ${i + 1} has`;

    if (overall.type !== column.type || overall.typmod !== column.typmod) {
      const first = formatType(catalog, column.type, column.typmod);
      const second = formatType(catalog, overall.type, overall.typmod);
      const message = `${subject} type ${first} in non-recursive term but type ${second} overall`;
      const hint = 'Cast the output of the non-recursive term to the correct type.';
      throw new SqlError('datatype_mismatch', message, { hint });
    }

    if (overall.collation !== column.collation && overall.collation > 0) {
      const first = catalog.get('collation', column.collation).name;
      const second = catalog.get('collation', overall.collation).name;
      const message = `${subject} collation "${first}" in non-recursive term but collation "${second}" overall`;
      const hint = 'Use the COLLATE clause to set the collation of the non-recursive term.';
      throw new SqlError('collation_mismatch', message, { hint });
    }

    if (!union.all && !isHashable(dataType(catalog, column.type))) {
      throw new SqlError('feature_not_supported', 'could not implement recursive UNION', {
        detail: 'All column datatypes must be hashable.',
      });
    }
  });
}

function refuseRecursiveAggregates({ id }: ScopeCte, union: SetOperation): void {
  const aggregated = new Set<number>();
  visitStatement(union.right.query, {
    expression(node) {
      if (node.kind === 'aggregate') aggregated.add(node.query);
    },
  });

  visitStatement(union.right.query, {
    statement(query) {
      if (query.kind !== 'select' || !aggregated.has(query.id)) return;
      if (!sourcesOf(query.from).some((source) => source.kind === 'cte' && source.cte === id)) return;
      throw new SqlError(
        'invalid_recursion',
        "aggregate functions are not allowed in a recursive query's recursive term",
      );
    },
  });
}
