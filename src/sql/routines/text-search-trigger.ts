/** The built-in triggers `tsvector_update_trigger` and `tsvector_update_trigger_column`. */

import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Row } from '../../types/value.ts';
import type { TriggerCall } from '../executor/writes/triggers/trigger-call.ts';
import { vectorOfTexts } from '../functions/text-search/analysis.ts';
import { configurationWithOid } from '../functions/text-search/configurations.ts';
import type { Execution } from '../session/execution.ts';
import { isBinaryCoercible } from '../typing/cast-paths.ts';

const misuse = (problem: string): SqlError =>
  new SqlError('trigger_protocol_violated', `tsvector_update_trigger: ${problem}`);

export function updateVectorColumn(execution: Execution, event: TriggerCall, isConfiguredByColumn: boolean): Row {
  const { newRow, relation } = event;
  const [target = '', configuration = '', ...sources] = event.arguments;
  if (event.level !== 'ROW') throw misuse('must be fired for row');
  if (event.timing !== 'BEFORE') throw misuse('must be fired BEFORE event');
  if (!newRow) throw misuse('must be fired for INSERT or UPDATE');
  if (sources.length === 0) throw misuse('arguments must be tsvector_field, ts_config, text_field1, ...)');

  const columnNamed = (name: string, role: string, type: number, typeName: string): number => {
    const position = relation.columns.findIndex((column) => column.name === name && !column.dropped);
    const column = relation.columns[position];
    if (!column) throw new SqlError('undefined_column', `${role} "${name}" does not exist`);
    if (isBinaryCoercible(execution.session.catalog, column.type, type)) return position;
    throw new SqlError('datatype_mismatch', `column "${name}" is not of ${typeName} type`);
  };

  const configurationOid = (): number => {
    if (isConfiguredByColumn) {
      const oid = newRow[columnNamed(configuration, 'configuration column', TypeOid.regconfig, 'regconfig')];
      if (typeof oid === 'number') return oid;
      throw new SqlError('null_value_not_allowed', `configuration column "${configuration}" must not be null`);
    }
    if (configuration.includes('.')) return execution.parseObjectName(TypeOid.regconfig, configuration);
    const message = `text search configuration name "${configuration}" must be schema-qualified`;
    throw new SqlError('invalid_parameter_value', message);
  };

  const targetPosition = columnNamed(target, 'tsvector column', TypeOid.tsvector, 'tsvector');
  const oid = configurationOid();
  const positions = sources.map((name) => columnNamed(name, 'column', TypeOid.text, 'a character'));
  // An UPDATE that assigns none of the text columns leaves the vector as it is.
  if (event.assignedColumns && !positions.some((position) => event.assignedColumns?.includes(position))) return newRow;

  const texts = positions.map((position) => newRow[position]).filter((text) => typeof text === 'string');
  return newRow.with(targetPosition, vectorOfTexts(configurationWithOid(oid, execution), texts, execution, 0));
}
