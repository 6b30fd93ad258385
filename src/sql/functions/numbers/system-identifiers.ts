/** Casts and operators of oid, xid, xid8, cid and pg_lsn. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { outOfRange } from '../../../types/integer-arithmetic.ts';
import { add, isNotANumber, subtract } from '../../../types/numeric/arithmetic.ts';
import { numericFromInt8, numericToInteger } from '../../../types/numeric/conversion.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    xid: number;
    xid8: Int8;
    cid: number;
    tid: number;
    pg_lsn: Int8;
  }
}

function toOid(value: Int8): number {
  if (value < 0 || value >= 2 ** 32) throw outOfRange('OID');
  return Number(value);
}

function toLsn(value: Numeric): Int8 {
  const position = numericToInteger(value, 'pg_lsn');
  if (position < 0 || position >= 2 ** 64) throw new SqlError('invalid_parameter_value', 'pg_lsn out of range');
  return position;
}

function advanceLsn(position: Int8, bytes: Numeric): Int8 {
  if (isNotANumber(bytes)) throw new SqlError('feature_not_supported', 'cannot add NaN to pg_lsn');
  return toLsn(add(numericFromInt8(position), bytes));
}

function rewindLsn(position: Int8, bytes: Numeric): Int8 {
  if (isNotANumber(bytes)) throw new SqlError('feature_not_supported', 'cannot subtract NaN from pg_lsn');
  return toLsn(subtract(numericFromInt8(position), bytes));
}

export function systemIdentifierFunctions(): Builtin[] {
  return [
    scalar('oid', ['int8'], 'oid', toOid),
    scalar('int8', ['oid'], 'int8', (value) => value),
    scalar('xid', ['xid8'], 'xid', (value) => Number(BigInt.asUintN(32, BigInt(value)))),
    scalar('xideq', ['xid', 'xid'], 'bool', (a, b) => a === b),
    scalar('xidneq', ['xid', 'xid'], 'bool', (a, b) => a !== b),
    scalar('xideqint4', ['xid', 'int4'], 'bool', (a, b) => a === b >>> 0),
    scalar('xidneqint4', ['xid', 'int4'], 'bool', (a, b) => a !== b >>> 0),
    scalar('cideq', ['cid', 'cid'], 'bool', (a, b) => a === b),
    scalar('pg_lsn', ['numeric'], 'pg_lsn', toLsn),
    scalar('pg_lsn_pli', ['pg_lsn', 'numeric'], 'pg_lsn', advanceLsn),
    scalar('numeric_pl_pg_lsn', ['numeric', 'pg_lsn'], 'pg_lsn', (bytes, position) => advanceLsn(position, bytes)),
    scalar('pg_lsn_mii', ['pg_lsn', 'numeric'], 'pg_lsn', rewindLsn),
    scalar('pg_lsn_mi', ['pg_lsn', 'pg_lsn'], 'numeric', (a, b) => subtract(numericFromInt8(a), numericFromInt8(b))),
  ];
}
