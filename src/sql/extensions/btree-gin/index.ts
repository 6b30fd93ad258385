/** The extension `btree_gin`: lets a GIN index have columns of scalar types. */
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
  'varchar',
  'bpchar',
  'char',
  'name',
  'bytea',
  'bit',
  'varbit',
] as const;

export const extension: ExtensionCode = {
  family: { functions: () => [] },
  operatorClasses: TYPES.map((type) => ({
    name: `${type.replace('any', '')}_ops`,
    method: 'gin',
    type,
    isDefault: true,
  })),
};
