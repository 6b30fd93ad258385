/** Assigning values to a table's columns, whole or in part. */
import type { MultiAssignRef, Node, ResTarget } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { columnPosition, type Relation } from '../catalog/objects.ts';
import { locationOf, match, unwrapAll } from '../parser/nodes.ts';
import { columnReference, plainType, typeOf } from '../tree/builders.ts';
import { type Expression, isSystemColumn, type Subquery } from '../tree/expression.ts';
import type { Assignment, RelationSource } from '../tree/query.ts';
import { assignPart, coerceAssigned, stepsOf } from './indirection.ts';
import { recordFields, selectField } from './record-fields.ts';
import type { Scope } from './scope.ts';
import { analyzeNestedQuery } from './subqueries.ts';
import { analyzeValueOrDefault, expandExpressions } from './target-list.ts';

export function assignedPosition(relation: Relation, { name = '', location }: ResTarget, hint?: string): number {
  const position = columnPosition(relation, name);
  if (position >= 0) return position;
  throw new SqlError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`, {
    hint,
    location,
  });
}

/** Returns the column's new value. An assignment to a field or an element changes that part of `current`. */
export function assignToColumn(
  scope: Scope,
  relation: Relation,
  position: number,
  written: ResTarget,
  current: Expression,
  value: Expression,
): Expression {
  const column = present(relation.columns[position]);
  const { location } = written;
  const steps = stepsOf(written.indirection, location);
  const target = { name: column.name, type: column, location, context: 'assignment' } as const;

  if (value.kind !== 'default') {
    if (steps.length > 0) return assignPart(scope, target, current, steps, value);
    return coerceAssigned(scope, target, value, `column "${column.name}" is of type`);
  }

  if (steps.length === 0) return { ...value, ...typeOf(column) };
  const part = typeof steps[0] === 'string' ? 'a subfield' : 'an array element';
  throw new SqlError('feature_not_supported', `cannot set ${part} to DEFAULT`, { location });
}

/** The SET list of UPDATE, of ON CONFLICT or of MERGE. */
export function analyzeSetList(scope: Scope, target: RelationSource, nodes: readonly Node[] | undefined): Assignment[] {
  const relation = scope.catalog.relation(target.relation);
  const assigned = new Map<number, { value: Expression; whole: boolean }>();
  // The values of `SET (a, b) = …` are analyzed with its first column, and the other columns take theirs from here.
  let multiple: readonly Expression[] = [];

  for (const written of unwrapAll(nodes, 'ResTarget')) {
    const { name = '', indirection, location } = written;
    const part = match(written.val, 'MultiAssignRef');
    if (part?.colno === 1) multiple = scope.within('UPDATE', () => analyzeMultipleValues(scope, part));
    const value = part
      ? present(multiple[(part.colno ?? 1) - 1])
      : scope.within('UPDATE', () => analyzeValueOrDefault(scope, written.val));

    if (isSystemColumn(name) && relation.kind === 'table') {
      throw new SqlError('feature_not_supported', `cannot assign to system column "${name}"`, { location });
    }
    const isQualified = indirection && name === (target.alias ?? relation.name);
    const hint = isQualified ? 'SET target columns cannot be qualified with the relation name.' : undefined;
    const position = assignedPosition(relation, written, hint);

    // A column may be named again only if each assignment is to a part of it.
    const earlier = assigned.get(position);
    if (earlier && (earlier.whole || !indirection)) {
      throw new SqlError('syntax_error', `multiple assignments to same column "${name}"`);
    }

    const current =
      earlier?.value ?? columnReference(present(relation.columns[position]), target.source, position, location);
    const newValue = scope.within('UPDATE', () => assignToColumn(scope, relation, position, written, current, value));
    assigned.set(position, { value: newValue, whole: !indirection });
  }
  return [...assigned].map(([position, { value }]) => ({ position, value }));
}

/** The right side of `SET (a, b) = …`. The fields of a subquery's row all refer to one and the same node. */
function analyzeMultipleValues(scope: Scope, { source, ncolumns }: MultiAssignRef): Expression[] {
  const location = locationOf(source);
  const link = match(source, 'SubLink');
  const row = match(source, 'RowExpr');

  let values: Expression[];
  if (row) {
    values = expandExpressions(scope, row.args ?? [], analyzeValueOrDefault);
  } else if (link?.subLinkType === 'EXPR_SUBLINK') {
    const query = analyzeNestedQuery(scope, link.subselect, location);
    const record: Subquery = {
      kind: 'subquery',
      ...plainType(TypeOid.record),
      arguments: [],
      location,
      form: 'row',
      query,
    };
    values = (recordFields(scope.analysis, record) ?? []).map((field) => selectField(record, field));
  } else {
    throw new SqlError(
      'feature_not_supported',
      'source for a multiple-column UPDATE item must be a sub-SELECT or ROW() expression',
      { location },
    );
  }

  if (values.length !== ncolumns) {
    throw new SqlError('syntax_error', 'number of columns does not match number of values', { location });
  }
  return values;
}
