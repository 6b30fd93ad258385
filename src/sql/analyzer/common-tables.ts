/** WITH. */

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
  /** Of a recursive one: the query without what SEARCH and CYCLE add, and the values of the cycle mark. */
  readonly plain?: Statement;
  readonly marks?: readonly Expression[];
}

/** Brings the common tables into scope. The result gives them once the statement is analyzed and their uses counted. */
export function analyzeWith(scope: Scope, clause: WithClause | undefined): () => CommonTable[] {
  if (!clause) return () => [];
  const written = unwrapAll(clause.ctes, 'CommonTableExpr');
  const names = written.map(({ ctename = '' }) => ctename);
  const hasRepeats = new Set(names).size < names.length;
  const repeated = hasRepeats && written.find(({ ctename = '' }, i) => names.indexOf(ctename) < i);
  if (repeated) {
    const { ctename, location } = repeated;
    throw new SqlError('duplicate_alias', `WITH query name "${ctename}" specified more than once`, { location });
  }

  scope.laterCteNames = names;
  const analyzed = (clause.recursive ? inDependencyOrder(written) : written).map((definition) => {
    const { ctename: name = '', ctematerialized } = definition;
    const cte: ScopeCte = {
      id: newTreeId(),
      name,
      columns: undefined,
      addedColumnCount: 0,
      inProgress: false,
      returnsRows: true,
      referenceCount: 0,
    };

    const recursive = clause.recursive === true && refersToItself(definition);
    const {
      query,
      plain = query,
      marks = [],
    }: AnalyzedQuery = recursive
      ? analyzeRecursive(scope, cte, definition)
      : { query: analyzePlain(scope, cte, definition) };

    const { search_clause: search, cycle_clause: cycle } = definition;
    const spelling: WrittenCommonTable = {
      afterRecursive: clause.recursive === true,
      columnNames: strings(definition.aliascolnames),
      query: plain,
      search: search && { breadthFirst: search.search_breadth_first === true, by: strings(search.search_col_list) },
      cycle: cycle && { by: strings(cycle.cycle_col_list), marks },
    };

    scope.analysis.cteQueries.set(cte.id, query);
    const materialized =
      ctematerialized === 'CTEMaterializeAlways' ? true : ctematerialized === 'CTEMaterializeNever' ? false : undefined;
    return { cte, query, recursive, materialized, written: spelling };
  });
  scope.laterCteNames = [];
  return () =>
    analyzed.map(({ cte: { id, name, columns = [], referenceCount }, ...rest }) => ({
      id,
      name,
      columns,
      referenceCount,
      ...rest,
    }));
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
  if (definition.search_clause || definition.cycle_clause)
    throw new SqlError('syntax_error', 'WITH query is not recursive', { location });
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
      throw new SqlError(
        'datatype_mismatch',
        `${subject} type ${first} in non-recursive term but type ${second} overall`,
        {
          hint: 'Cast the output of the non-recursive term to the correct type.',
        },
      );
    }

    if (overall.collation !== column.collation && overall.collation > 0) {
      const first = catalog.get('collation', column.collation).name;
      const second = catalog.get('collation', overall.collation).name;
      throw new SqlError(
        'collation_mismatch',
        `${subject} collation "${first}" in non-recursive term but collation "${second}" overall`,
        {
          hint: 'Use the COLLATE clause to set the collation of the non-recursive term.',
        },
      );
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
    expression: (node) => void (node.kind === 'aggregate' && aggregated.add(node.query)),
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
