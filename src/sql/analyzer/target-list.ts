/** Lists of expressions in which `*` expands: the select list, RETURNING, ROW and VALUES. */
import type { Node } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { formatType } from '../catalog/object-names.ts';
import { match, unwrapAll } from '../parser/nodes.ts';
import { NO_ARGUMENTS, plainType, typeOf } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import type { OutputColumn } from '../tree/query.ts';
import { columnName } from './column-names.ts';
import { findQualifier, referenceParts } from './column-references.ts';
import { analyzeExpression } from './expressions.ts';
import { recordFields, selectField } from './record-fields.ts';
import type { Scope, ScopeColumn, ScopeItem } from './scope.ts';

const MAX_TARGETS = 1664;

function columnsOf(item: ScopeItem, location: number | undefined): ScopeColumn[] {
  return item.columns.flatMap(({ name, expression, hidden }) =>
    hidden ? [] : { name, expression: { ...expression, location } },
  );
}

function expandRecord({ analysis, catalog }: Scope, record: Expression): ScopeColumn[] {
  const fields = recordFields(analysis, record);
  if (fields) return fields.map((field) => ({ name: field.name, expression: selectField(record, field) }));

  const message =
    record.type === TypeOid.record
      ? 'record type has not been registered'
      : `type ${formatType(catalog, record.type)} is not composite`;
  throw new SqlError('wrong_object_type', message);
}

/** The columns that a node ending in `*` stands for, or undefined for any other node. */
function expandStar(scope: Scope, node: Node | undefined): ScopeColumn[] | undefined {
  const { arg, indirection } = match(node, 'A_Indirection') ?? {};
  if (arg && indirection && match(indirection.at(-1), 'A_Star')) {
    const record = analyzeExpression(scope, { A_Indirection: { arg, indirection: indirection.slice(0, -1) } });
    return expandRecord(scope, record);
  }

  const reference = match(node, 'ColumnRef');
  if (!reference || !match(reference.fields?.at(-1), 'A_Star')) return undefined;
  const { location } = reference;
  const { names } = referenceParts(reference);
  if (names.length > 0) {
    const item = findQualifier(scope, names, location);
    return item ? columnsOf(item, location) : expandRecord(scope, analyzeExpression(scope, node));
  }

  const items = scope.items.filter((item) => !item.columnsHidden);
  if (items.length === 0) {
    throw new SqlError('syntax_error', 'SELECT * with no tables specified is not valid', { location });
  }
  return items.flatMap((item) => columnsOf(item, location));
}

export function analyzeTargetList(scope: Scope, nodes: readonly Node[] | undefined): ScopeColumn[] {
  const targets = unwrapAll(nodes, 'ResTarget').flatMap(({ name, val }) => {
    const expanded = expandStar(scope, val);
    if (expanded) return expanded;

    const expression = analyzeExpression(scope, val);
    const isScalarSubquery = match(val, 'SubLink') && expression.kind === 'subquery' && expression.form === 'scalar';
    const innerName = isScalarSubquery ? expression.query.columns[0]?.name : undefined;
    return { name: name ?? innerName ?? columnName(val), expression };
  });

  if (targets.length > MAX_TARGETS) {
    throw new SqlError('too_many_columns', `target lists can have at most ${MAX_TARGETS} entries`);
  }
  return targets;
}

/** DEFAULT, where it is allowed, has no type until it is assigned. */
export function analyzeValueOrDefault(scope: Scope, node: Node | undefined): Expression {
  const keyword = match(node, 'SetToDefault');
  if (!keyword) return analyzeExpression(scope, node);
  return { kind: 'default', ...plainType(TypeOid.unknown), arguments: NO_ARGUMENTS, location: keyword.location };
}

export function expandExpressions(scope: Scope, nodes: readonly Node[], analyze = analyzeExpression): Expression[] {
  return nodes.flatMap((node) => expandStar(scope, node)?.map(({ expression }) => expression) ?? analyze(scope, node));
}

export function outputColumn({ analysis }: Scope, name: string, expression: Expression): OutputColumn {
  if (expression.kind !== 'column') return { name, ...typeOf(expression), origin: undefined };

  const source = analysis.sources.get(expression.source)?.source;
  const origin = source?.columns[expression.position]?.origin;
  return { name, ...typeOf(expression), origin };
}
