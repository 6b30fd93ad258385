/** The casts from jsonb to boolean and to the number types. */

import { KIND_NAMES, Kind, kindAt, Tag } from '../../../jsonb/format.ts';
import { numericAt } from '../../../jsonb/number.ts';
import {
  numericToFloat4,
  numericToFloat8,
  numericToInt2,
  numericToInt4,
  numericToInt8,
} from '../../../types/numeric/conversion.ts';
import type { Numeric } from '../../../types/numeric/numeric.ts';
import { type Builtin, scalar, type TypeName, type ValueOf } from '../builtin.ts';
import { wrongShape } from './shape-errors.ts';

/** Returns false for JSON's null, which casts to SQL's null. Any other kind than the wanted one is an error. */
function hasValue(document: Uint8Array, wanted: Kind, typeName: string): boolean {
  const kind = kindAt(document, 0);
  if (kind === wanted) return true;
  if (kind === Kind.Null) return false;
  throw wrongShape(`cannot cast jsonb ${kind === Kind.Number ? 'numeric' : KIND_NAMES[kind]} to type ${typeName}`);
}

function numberCast<Name extends TypeName>(
  name: Name,
  typeName: string,
  convert: (value: Numeric) => ValueOf<Name>,
): Builtin {
  return scalar(name, ['jsonb'], name, (document) =>
    hasValue(document, Kind.Number, typeName) ? convert(numericAt(document, 0)) : null,
  );
}

export function jsonbCasts(): Builtin[] {
  return [
    scalar('bool', ['jsonb'], 'bool', (document) =>
      hasValue(document, Kind.Boolean, 'boolean') ? document[0] === Tag.True : null,
    ),
    numberCast('numeric', 'numeric', (value) => value),
    numberCast('int2', 'smallint', numericToInt2),
    numberCast('int4', 'integer', numericToInt4),
    numberCast('int8', 'bigint', numericToInt8),
    numberCast('float4', 'real', numericToFloat4),
    numberCast('float8', 'double precision', numericToFloat8),
  ];
}
