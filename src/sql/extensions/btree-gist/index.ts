/** The extension `btree_gist`: lets a GiST index, and so an exclusion constraint, have columns of scalar types. */
import type { ExtensionCode } from '../../functions/extension-code.ts';

const TYPES = [
  'int2',
  'int4',
  'int8',
  'float4',
  'float8',
  'numeric',
  'money',
  'oid',
  'bool',
  'uuid',
  'anyenum',
  'timestamp',
  'timestamptz',
  'time',
  'timetz',
  'date',
  'interval',
  'macaddr',
  'macaddr8',
  'inet',
  'cidr',
  'text',
  'bpchar',
  'bytea',
  'bit',
  'varbit',
] as const;

const CLASS_NAMES: Record<string, string> = { money: 'cash', varbit: 'vbit', anyenum: 'enum' };

/**
 * For each `<->` operator: the prefix of its function's name, the type of the operands, and the type of the
 * distance.
 */
const DISTANCES = [
  ...['int2', 'int4', 'int8', 'float4', 'float8', 'oid', 'interval'].map((type) => [type, type, type]),
  ['cash', 'money', 'money'],
  ['date', 'date', 'int4'],
  ['time', 'time', 'interval'],
  ['ts', 'timestamp', 'interval'],
  ['tstz', 'timestamptz', 'interval'],
];

function distanceScript([name, type, result]: readonly string[]): string {
  const cast = type === 'oid' ? '::int8' : '';
  return `CREATE FUNCTION ${name}_dist(${type}, ${type}) RETURNS ${result} IMMUTABLE STRICT PARALLEL SAFE LANGUAGE sql
      AS 'SELECT (greatest($1, $2)${cast} - least($1, $2)${cast})::${result}';
    CREATE OPERATOR <-> (LEFTARG = ${type}, RIGHTARG = ${type}, FUNCTION = ${name}_dist, COMMUTATOR = <->);`;
}

export const extension: ExtensionCode = {
  family: { functions: () => [] },
  operatorClasses: TYPES.map((type) => ({
    name: `gist_${CLASS_NAMES[type] ?? type}_ops`,
    method: 'gist',
    type,
    isDefault: true,
  })),
  script: DISTANCES.map(distanceScript).join('\n'),
};
