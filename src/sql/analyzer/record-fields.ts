/** The fields of a row-valued expression. For `record` they are found by following the value to where it is made. */

import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { relationOfType } from '../catalog/type-properties.ts';
import { columnReference, typeOf } from '../tree/builders.ts';
import { type ColumnReference, type Expression, WHOLE_ROW } from '../tree/expression.ts';
import type { OutputColumn, Statement } from '../tree/query.ts';
import { firstOperand } from '../tree/traversal.ts';
import { outputColumnsOf } from '../typing/polymorphism.ts';
import type { Analysis } from './analysis.ts';

export interface RecordField extends OutputColumn {
  readonly position: number;
}

function numbered(columns: readonly OutputColumn[] | undefined): RecordField[] | undefined {
  return columns?.map((column, position) => ({ name: column.name, ...typeOf(column), position }));
}

/** Returns undefined if the value is no row, or if its fields cannot be known before it is computed. */
export function recordFields(analysis: Analysis, record: Expression): RecordField[] | undefined {
  const { catalog } = analysis;
  if (record.type !== TypeOid.record) {
    const columns = relationOfType(catalog, record.type)?.columns;
    return numbered(columns)?.filter(({ position }) => !columns?.[position]?.dropped);
  }

  switch (record.kind) {
    case 'row':
      return numbered(record.arguments.map((field, i) => ({ ...typeOf(field), name: present(record.names[i]) })));
    case 'call':
      return numbered(outputColumnsOf(catalog, catalog.get('routine', record.routine), record));
    case 'parameter':
      return numbered(analysis.variables.fieldsOf?.(record));
    case 'subquery':
      if (record.form === 'row') return numbered(record.query.columns);
      break;
    case 'column':
      if (record.position === WHOLE_ROW) return numbered(analysis.sources.get(record.source)?.source.columns);
      break;
  }

  const definition = definitionOf(analysis, record);
  return definition && recordFields(analysis, definition);
}

/** The expression that gives a column or a field its value. */
function definitionOf(analysis: Analysis, expression: Expression): Expression | undefined {
  if (expression.kind === 'column') return columnDefinition(analysis, expression);
  if (expression.kind !== 'field') return undefined;

  let record: Expression | undefined = expression.arguments[0];
  while (record && record.kind !== 'row') {
    if (record.kind === 'column' && record.position === WHOLE_ROW) {
      return columnDefinition(analysis, { ...record, position: expression.position });
    }
    record = definitionOf(analysis, record);
  }
  return record?.arguments[expression.position];
}

function columnDefinition(analysis: Analysis, column: ColumnReference): Expression | undefined {
  const source = analysis.sources.get(column.source)?.source;
  if (source?.kind === 'subquery') return outputOf(source.query, column.position);
  return source?.kind === 'cte' ? outputOf(analysis.cteQueries.get(source.cte), column.position) : undefined;
}

function outputOf(query: Statement | undefined, position: number): Expression | undefined {
  const first = query?.kind === 'setOperation' ? firstOperand(query) : query;
  return first?.kind === 'select' ? first.targets[position] : undefined;
}

export function selectField(record: Expression, field: RecordField, location?: number): Expression {
  const { position } = field;
  if (record.kind === 'column' && record.position === WHOLE_ROW) {
    return { ...columnReference(field, record.source, position, location ?? record.location), version: record.version };
  }

  const given = record.kind === 'row' && record.type === TypeOid.record ? record.arguments[position] : undefined;
  const name = record.type === TypeOid.record ? field.name : undefined;
  return given ?? { kind: 'field', ...typeOf(field), arguments: [record], location, position, name };
}
