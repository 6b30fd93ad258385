/** JSON_TABLE, which becomes a function in FROM that returns a set of records. */
import type { JsonTableColumn as ColumnSyntax, JsonTable, JsonTablePathSpec, Node } from '@pgsql/types';
import { parseJsonPath } from '../../../jsonb/path/parser.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { quoteJson } from '../../../jsonb/print.ts';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { baseType, elementType, isRowType } from '../../catalog/type-properties.ts';
import type { DefaultPlanSyntax, PlanSyntax } from '../../parser/json-clauses.ts';
import { strings, unwrap, unwrapAll } from '../../parser/nodes.ts';
import { plainType } from '../../tree/builders.ts';
import type { Expression } from '../../tree/expression.ts';
import {
  type JsonQueryClauses,
  type JsonTableColumn,
  type JsonTablePath,
  type JsonTablePlan,
  pathsOf,
} from '../../tree/json.ts';
import { type FunctionSource, newTreeId, type OutputColumn } from '../../tree/query.ts';
import { laterally } from '../from.ts';
import { refuseNestedSets } from '../function-sources.ts';
import { atLocation } from '../locations.ts';
import type { Scope, ScopeItem } from '../scope.ts';
import { sourceItem, withAliases } from '../scope-items.ts';
import { analyzeDocument, analyzeReturningType, extensionClause, isJsonType } from './formats.ts';
import { analyzeClauses, analyzePassing, behaviorKind, checkClauses } from './query-functions.ts';

const USUAL_PLAN: DefaultPlanSyntax = { kind: 'default', inner: false, siblings: 'union' };

function readPath({ string, location }: JsonTablePathSpec = {}): JsonPath {
  return atLocation(location, () => parseJsonPath(unwrap(string, 'A_Const').sval?.sval ?? ''));
}

/** Collects the columns of one JSON_TABLE while its paths are analyzed. */
class TableAnalysis {
  readonly columns: JsonTableColumn[] = [];
  readonly outputs: OutputColumn[] = [];
  private readonly names = new Set<string>();
  private readonly pathNames = new Map<JsonTablePathSpec | undefined, string>();
  private unnamedPaths = 0;

  constructor(
    private readonly scope: Scope,
    private readonly values: Expression[],
    private readonly joins: DefaultPlanSyntax,
  ) {}

  get hasUnnamedPath(): boolean {
    return this.unnamedPaths > 0;
  }

  /** Paths and columns share one set of names. */
  claimNames(path: JsonTablePathSpec | undefined, nodes: readonly Node[] | undefined): void {
    if (path?.name !== undefined) this.claim(path.name, path.name_location);
    this.pathNames.set(path, path?.name ?? this.inventName());
    for (const column of unwrapAll(nodes, 'JsonTableColumn')) {
      if (column.coltype === 'JTC_NESTED') this.claimNames(column.pathspec, column.columns);
      else this.claim(column.name ?? '', column.location);
    }
  }

  private inventName(): string {
    return `json_table_path_${this.unnamedPaths++}`;
  }

  private claim(name: string, location: number | undefined): void {
    if (this.names.has(name)) {
      throw new SqlError('duplicate_alias', `duplicate JSON_TABLE column or path name: ${name}`, { location });
    }
    this.names.add(name);
  }

  /** A path's own columns come before all those of its nested paths. */
  path(path: JsonTablePathSpec | undefined, nodes: readonly Node[] | undefined): JsonTablePath {
    const syntax = unwrapAll(nodes, 'JsonTableColumn');
    const [, second] = syntax.filter(({ coltype = 'JTC_FOR_ORDINALITY' }) => coltype === 'JTC_FOR_ORDINALITY');
    if (second) {
      throw new SqlError('syntax_error', 'only one FOR ORDINALITY column is allowed', { location: second.location });
    }

    const columns = syntax.filter(({ coltype }) => coltype !== 'JTC_NESTED').map((column) => this.column(column));
    const parts = syntax
      .filter(({ coltype }) => coltype === 'JTC_NESTED')
      .map((child) => this.path(child.pathspec, child.columns));
    const nested = parts.length > 1 ? { kind: this.joins.siblings, parts } : parts[0];
    return {
      kind: 'path',
      name: present(this.pathNames.get(path), 'name of a path'),
      path: readPath(path),
      columns,
      nested,
      inner: this.joins.inner,
    };
  }

  /** Adds a column, and returns its position. A column without a type is FOR ORDINALITY. */
  private column(syntax: ColumnSyntax): number {
    const { scope } = this;
    const { name = '', typeName, pathspec } = syntax;
    if (!typeName) {
      this.columns.push({ name });
      this.outputs.push({ name, ...plainType(TypeOid.int4) });
      return this.outputs.length - 1;
    }

    const returning = analyzeReturningType(scope, typeName, syntax.format, false);
    const operation = this.operationOf(syntax, returning.type);
    checkClauses(operation, syntax, name);
    const path = pathspec ? readPath(pathspec) : parseJsonPath(`$.${quoteJson(name)}`);
    const clauses = analyzeClauses(scope, operation, syntax, returning, this.values);

    this.columns.push({ name, query: { path, clauses } });
    this.outputs.push({ name, ...clauses.returning });
    return this.outputs.length - 1;
  }

  private operationOf(
    { coltype, wrapper = 'JSW_UNSPEC', quotes = 'JS_QUOTES_UNSPEC' }: ColumnSyntax,
    type: number,
  ): JsonQueryClauses['operation'] {
    if (coltype === 'JTC_EXISTS') return 'exists';

    const { catalog } = this.scope;
    const base = baseType(catalog, type);
    const isStructured = isJsonType(base) || isRowType(catalog, base) || elementType(catalog, base) !== 0;
    const hasQueryClause = coltype === 'JTC_FORMATTED' || wrapper !== 'JSW_UNSPEC' || quotes !== 'JS_QUOTES_UNSPEC';
    return isStructured || hasQueryClause ? 'query' : 'value';
  }
}

/** Rearranges the paths as a PLAN clause says. The clause must name each path exactly once. */
function applyPlan(root: JsonTablePath, written: PlanSyntax, hasUnnamedPath: boolean, location: number): JsonTablePath {
  const invalid = (detail: string): SqlError =>
    new SqlError('syntax_error', 'invalid JSON_TABLE plan', { detail, location });
  if (hasUnnamedPath) throw invalid('With a PLAN clause, every path must have a name.');

  /** Joins the paths of one level as the plan says. */
  function arrange(plan: PlanSyntax | undefined, siblings: readonly JsonTablePath[]): JsonTablePlan | undefined {
    const unused = new Map(siblings.map((path) => [path.name, path]));
    const convert = (part: PlanSyntax): JsonTablePlan => {
      if (part.kind !== 'path') return { kind: part.kind, parts: part.parts.map(convert) };
      const path = unused.get(part.name);
      if (!path) {
        const isRepeated = siblings.some(({ name }) => name === part.name);
        if (isRepeated) throw invalid(`Path "${part.name}" appears more than once.`);
        throw invalid(`There is no path "${part.name}" at this level.`);
      }

      unused.delete(part.name);
      return { ...path, inner: part.inner, nested: arrange(part.nested, pathsOf(path.nested)) };
    };

    const arranged = plan && convert(plan);
    const [missing] = unused.keys();
    if (missing !== undefined) throw invalid(`Path "${missing}" is missing from the plan.`);
    return arranged;
  }

  return pathsOf(arrange(written, [root]))[0] ?? root;
}

function analyzeTableCall(scope: Scope, node: JsonTable): { expression: Expression; outputs: readonly OutputColumn[] } {
  const clause = extensionClause(scope, node);
  const onError = node.on_error ? behaviorKind(node.on_error) : 'EMPTY ARRAY';
  if (onError !== 'ERROR' && onError !== 'EMPTY ARRAY') {
    throw new SqlError('syntax_error', 'invalid ON ERROR behavior', {
      detail: 'Only EMPTY [ ARRAY ] or ERROR is allowed in the top-level ON ERROR clause.',
      location: node.on_error?.location,
    });
  }

  const values: Expression[] = [];
  const written = clause?.plan ?? USUAL_PLAN;
  const table = new TableAnalysis(scope, values, written.kind === 'default' ? written : USUAL_PLAN);
  table.claimNames(node.pathspec, node.columns);

  values.push(analyzeDocument(scope, node.context_item, TypeOid.jsonb));
  const passing = analyzePassing(scope, node.passing, values);
  const root = table.path(node.pathspec, node.columns);
  const plan =
    clause && written.kind !== 'default' ? applyPlan(root, written, table.hasUnnamedPath, clause.location) : root;

  const construct = {
    kind: 'table',
    passing,
    columns: table.columns,
    plan,
    hasPlanClause: clause !== undefined,
    errorOnError: onError === 'ERROR',
  } as const;
  const expression: Expression = {
    kind: 'json',
    ...plainType(TypeOid.record),
    arguments: values,
    location: node.location,
    construct,
    returnsSet: true,
  };
  return { expression, outputs: table.outputs };
}

export function analyzeJsonTable(scope: Scope, node: JsonTable): ScopeItem {
  const { alias } = node;
  const { expression, outputs } = laterally(scope, true, () =>
    scope.within('functions in FROM', () => analyzeTableCall(scope, node)),
  );
  refuseNestedSets(expression);

  const aliasCount = strings(alias?.colnames).length;
  if (aliasCount > outputs.length) {
    const message = `JSON_TABLE function has ${outputs.length} columns available but ${aliasCount} columns specified`;
    throw new SqlError('invalid_column_reference', message);
  }

  const source: FunctionSource = {
    kind: 'function',
    source: newTreeId(),
    alias: alias?.aliasname,
    name: 'json_table',
    aliasCount,
    columns: withAliases(outputs, alias),
    functions: [{ expression, fields: outputs, positions: [...outputs.keys()], hasDefinitionList: false }],
    ordinality: false,
    lateral: node.lateral === true,
  };
  return sourceItem(scope, source, alias?.aliasname ?? 'json_table');
}
