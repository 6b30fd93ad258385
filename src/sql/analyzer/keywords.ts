/** Analyzes the keywords that stand for a value, such as CURRENT_DATE. */
import type { SQLValueFunction } from '@pgsql/types';
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType } from '../catalog/data-types.ts';
import { typeOf } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { castExplicitly } from './coercion.ts';
import { callBuiltIn } from './function-calls.ts';
import type { Scope } from './scope.ts';

/** Each keyword is a function's result, cast to a type. */
const MEANINGS: Record<string, readonly [routine: string, type: number]> = {
  CURRENT_DATE: ['now', TypeOid.date],
  CURRENT_TIME: ['now', TypeOid.timetz],
  CURRENT_TIMESTAMP: ['now', TypeOid.timestamptz],
  LOCALTIME: ['now', TypeOid.time],
  LOCALTIMESTAMP: ['now', TypeOid.timestamp],
  CURRENT_ROLE: ['current_user', TypeOid.name],
  CURRENT_USER: ['current_user', TypeOid.name],
  USER: ['current_user', TypeOid.name],
  SESSION_USER: ['session_user', TypeOid.name],
  CURRENT_CATALOG: ['current_database', TypeOid.name],
  CURRENT_SCHEMA: ['current_schema', TypeOid.name],
};

export function keywordName({ op = 'SVFOP_CURRENT_DATE' }: SQLValueFunction): string {
  return op.replace(/^SVFOP_|_N$/g, '');
}

export function analyzeKeyword(scope: Scope, node: SQLValueFunction): Expression {
  const { analysis, catalog } = scope;
  const name = keywordName(node);
  const [routine, type] = present(MEANINGS[name], name);

  const precision = node.op?.endsWith('_N') ? [String(node.typmod ?? 0)] : undefined;
  const typmod = (precision && dataType(catalog, type).codec.parseTypmod?.(precision, analysis.environment)) ?? -1;

  const meaning = castExplicitly(analysis, callBuiltIn(scope, routine, []), { type, typmod });
  const spelling = precision ? `${name}(${typmod})` : name;
  return { kind: 'keyword', ...typeOf(meaning), arguments: [meaning], location: node.location, spelling };
}
