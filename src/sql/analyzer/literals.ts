/** Gives each literal its type. A string or a null stays `unknown` until its use decides. */
import type { A_Const } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { parseInt8 } from '../../types/integer.ts';
import { parseNumeric } from '../../types/numeric/text.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType } from '../catalog/data-types.ts';
import { BOOLEAN, constant, plainType } from '../tree/builders.ts';
import type { Constant } from '../tree/expression.ts';
import { atLocation } from './locations.ts';
import type { Scope } from './scope.ts';

export function analyzeLiteral({ analysis, catalog }: Scope, literal: A_Const): Constant {
  const { location, ival, fval, sval, boolval, bsval } = literal;
  if (ival) return constant(plainType(TypeOid.int4), ival.ival ?? 0, location);
  if (sval) return constant(plainType(TypeOid.unknown), sval.sval ?? '', location);
  if (boolval) return constant(BOOLEAN, boolval.boolval ?? false, location);
  if (fval) return atLocation(location, () => numberLiteral(fval.fval ?? '0', location));
  if (!bsval) return constant(plainType(TypeOid.unknown), null, location);

  const { parse } = dataType(catalog, TypeOid.bit).codec;
  const bits = atLocation(location, () => parse(bsval.bsval ?? '', -1, analysis.environment));
  return constant(plainType(TypeOid.bit), bits, location);
}

/** A number takes the narrowest of integer, bigint and numeric that holds it. */
function numberLiteral(text: string, location: number | undefined): Constant {
  if (/^-?(\d[\d_]*|0[xob][\da-f_]+)$/i.test(text)) {
    try {
      const value = parseInt8(text);
      const fitsInteger = value >= -(2 ** 31) && value < 2 ** 31;
      return constant(plainType(fitsInteger ? TypeOid.int4 : TypeOid.int8), value, location);
    } catch (error) {
      // An integer that is too large for bigint is read as numeric below.
      if (!(error instanceof SqlError)) throw error;
    }
  }
  return constant(plainType(TypeOid.numeric), parseNumeric(text), location);
}
