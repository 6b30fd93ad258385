/**
 * Analyzes SEARCH and CYCLE, by rewriting the recursive query. Each adds columns that are computed from those of the
 * row before. `CYCLE id SET is_cycle USING path` turns the query into
 *
 *     SELECT …, false, ARRAY[ROW(id)] FROM …
 *     UNION ALL
 *     SELECT …, ROW(id) = ANY (path), path || ROW(id) FROM … WHERE … AND is_cycle <> true
 *
 * SEARCH DEPTH FIRST adds such a path too, and SEARCH BREADTH FIRST adds a row of the depth and the keys.
 */
import type { CommonTableExpr, Node } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { strings } from '../parser/nodes.ts';
import { columnReference, conjuncts, constant, logical, plainType, typeOf } from '../tree/builders.ts';
import type { Expression, Typed } from '../tree/expression.ts';
import type { OutputColumn, Select, SetOperand, SetOperation } from '../tree/query.ts';
import { sourcesOf } from '../tree/traversal.ts';
import { unify } from './coercion.ts';
import { anonymousRow } from './constructors.ts';
import { analyzeExpression } from './expressions.ts';
import { callBuiltIn } from './function-calls.ts';
import { applyOperator, applyToElements } from './operators.ts';
import type { Scope } from './scope.ts';
import { requireEqualityOf } from './sorting.ts';

const PATH = plainType(TypeOid.recordArray);
const DEPTH = plainType(TypeOid.int8);

export class SearchAndCycle {
  /** The added columns, in this order: the search sequence, the cycle mark and the cycle path. */
  readonly columns: OutputColumn[] = [];
  private readonly searchKeys: readonly number[];
  private readonly cycleKeys: readonly number[];
  /** The values of the cycle mark for a row that closes a cycle, and for any other. Empty without CYCLE. */
  readonly marks: readonly Expression[] = [];

  constructor(
    private readonly scope: Scope,
    private readonly definition: CommonTableExpr,
    private readonly ownColumns: readonly OutputColumn[],
  ) {
    const { search_clause: search, cycle_clause: cycle } = definition;
    this.searchKeys = this.keysOf('search', search?.search_col_list, search?.location);
    this.cycleKeys = this.keysOf('cycle', cycle?.cycle_col_list, cycle?.location);

    if (search) {
      const type = search.search_breadth_first ? plainType(TypeOid.record) : PATH;
      this.addColumn('search sequence', search.search_seq_column, type, search.location);
    }
    if (!cycle) return;

    const given = [cycle.cycle_mark_value, cycle.cycle_mark_default].map((node) => analyzeExpression(scope, node));
    const { result, values } = unify(scope.analysis, given, 'CYCLE');
    requireEqualityOf(scope, result.type, undefined);
    this.marks = values;
    this.addColumn('cycle mark', cycle.cycle_mark_column, typeOf(result), cycle.location);
    this.addColumn('cycle path', cycle.cycle_path_column, PATH, cycle.location);
  }

  /** Adds the columns to both sides of the UNION. `cte` is the id of the common table. */
  extend(union: SetOperation, cte: number): SetOperation {
    if (this.columns.length === 0) return union;
    const { ctename, location } = this.definition;
    for (const side of ['left', 'right'] as const) {
      if (union[side].query.kind !== 'setOperation') continue;
      throw new SqlError(
        side === 'left' ? 'feature_not_supported' : 'syntax_error',
        `with a SEARCH or CYCLE clause, the ${side} side of the UNION must be a SELECT`,
      );
    }

    const { query } = union.right;
    const self =
      query.kind === 'select' && sourcesOf(query.from).find((source) => source.kind === 'cte' && source.cte === cte);
    if (!self) {
      const message = `with a SEARCH or CYCLE clause, the recursive reference to WITH query "${ctename}" must be at the top level of its right-hand SELECT`;
      throw new SqlError('feature_not_supported', message, { location });
    }

    const referencesTo = (source: number): Expression[] =>
      this.columns.map((column, i) => columnReference(column, source, this.ownColumns.length + i));
    const left = { ...union.left, values: [...union.left.values, ...this.addedValues(union.left, undefined)] };
    const right = {
      ...union.right,
      query: this.passOn(query, referencesTo(self.source)),
      values: [...union.right.values, ...this.addedValues(union.right, referencesTo(union.right.source))],
    };
    return { ...union, left, right, columns: [...union.columns, ...this.columns] };
  }

  private keysOf(clause: string, nodes: readonly Node[] | undefined, location: number | undefined): number[] {
    return strings(nodes).map((name, i, names) => {
      const position = this.ownColumns.findIndex((column) => column.name === name);
      if (position < 0) {
        throw new SqlError('syntax_error', `${clause} column "${name}" not in WITH query column list`, { location });
      }
      if (names.indexOf(name) < i) {
        throw new SqlError('duplicate_column', `${clause} column "${name}" specified more than once`, { location });
      }
      return position;
    });
  }

  private addColumn(role: string, name: string | undefined, type: Typed, location: number | undefined): void {
    if (this.ownColumns.some((column) => column.name === name)) {
      throw new SqlError('syntax_error', `${role} column name "${name}" already used in WITH query column list`, {
        location,
      });
    }
    const earlier = this.columns.findIndex((column) => column.name === name);
    if (earlier >= 0) {
      const other = earlier === 0 && this.definition.search_clause ? 'search sequence' : 'cycle mark';
      throw new SqlError('syntax_error', `${other} column name and ${role} column name are the same`, { location });
    }
    this.columns.push({ name: name ?? '', ...type });
  }

  /** Adds the working table's own added columns to the select list, and stops at rows that closed a cycle. */
  private passOn(select: Select, previous: readonly Expression[]): Select {
    const count = select.columns.length;
    const moved = (position: number): number => (position < count ? position : position + previous.length);
    const movedKeys = <Key extends { position: number }>(keys: readonly Key[]): Key[] =>
      keys.map((key) => ({ ...key, position: moved(key.position) }));
    const added = previous.map((_, i) => count + i);
    const [mark] = this.marks;
    const open = mark ? [applyOperator(this.scope, { name: '<>' }, previous.at(-2), mark)] : [];
    const { grouping, distinct } = select;

    return {
      ...select,
      columns: [...select.columns, ...this.columns],
      targets: select.targets.toSpliced(count, 0, ...previous),
      where: logical('and', [...conjuncts(select.where), ...open]),
      grouping: grouping && { keys: grouping.keys.map(moved), sets: grouping.sets?.map((set) => set.map(moved)) },
      distinct: distinct && { ...distinct, keys: [...distinct.keys.map(moved), ...(distinct.on ? [] : added)] },
      orderBy: movedKeys(select.orderBy),
      windows: select.windows.map((window) => ({
        ...window,
        partitionBy: window.partitionBy.map(moved),
        orderBy: movedKeys(window.orderBy),
      })),
    };
  }

  /**
   * The values of the added columns for one side of the UNION. `previous` has them for the row before, on the right
   * side.
   */
  private addedValues({ values }: SetOperand, previous: readonly Expression[] | undefined): Expression[] {
    const added: Expression[] = [];
    const search = this.definition.search_clause;
    if (search?.search_breadth_first) added.push(this.keyRow(values, this.searchKeys, this.depthAfter(previous?.[0])));
    else if (search) added.push(this.path(values, this.searchKeys, previous?.[0]));

    if (this.marks.length === 0) return added;
    const visited = previous?.at(-1);
    return [...added, this.cycleMark(values, visited), this.path(values, this.cycleKeys, visited)];
  }

  /** A row of the values at `keys`, after the depth if there is one. */
  private keyRow(values: readonly Expression[], keys: readonly number[], depth?: Expression): Expression {
    const fields = keys.map((key) => present(values[key]));
    const names = keys.map((key) => present(this.ownColumns[key]).name);
    return depth ? anonymousRow([depth, ...fields], ['*DEPTH*', ...names]) : anonymousRow(fields, names);
  }

  /** The path of the row before, with this row's keys appended. */
  private path(values: readonly Expression[], keys: readonly number[], before: Expression | undefined): Expression {
    const step: Expression = { kind: 'array', ...PATH, arguments: [this.keyRow(values, keys)], nested: false };
    return before ? callBuiltIn(this.scope, 'array_cat', [before, step]) : step;
  }

  /** The depth of a row, from the search sequence of the row before. The rows of the left side have depth 0. */
  private depthAfter(sequence: Expression | undefined): Expression {
    if (!sequence) return constant(DEPTH, 0);
    const depth: Expression = { kind: 'field', ...DEPTH, arguments: [sequence], position: 0 };
    return applyOperator(this.scope, { name: '+' }, depth, constant(DEPTH, 1));
  }

  /** The mark of a row, which says whether its keys are in the path that led to it. */
  private cycleMark(values: readonly Expression[], visited: Expression | undefined): Expression {
    const marked = present(this.marks[0]);
    const unmarked = present(this.marks[1]);
    if (!visited) return unmarked;

    const keys = this.keyRow(values, this.cycleKeys);
    const isCycle = applyToElements(this.scope, 'anyElement', { name: '=' }, keys, visited);
    return { kind: 'case', ...typeOf(marked), arguments: [isCycle, marked, unmarked], hasOperand: false };
  }
}
