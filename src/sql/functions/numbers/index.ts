import { booleanCodec } from '../../../types/boolean.ts';
import { float4Codec, float8Codec } from '../../../types/float.ts';
import { int2Codec, int4Codec, int8Codec } from '../../../types/integer.ts';
import { numericCodec } from '../../../types/numeric/codec.ts';
import { oidCodec } from '../../../types/system-identifiers.ts';
import type { Family } from '../builtin.ts';
import { integerFunctions } from './integers.ts';

export const numberFamily: Family = {
  codecs: {
    bool: booleanCodec,
    int2: int2Codec,
    int4: int4Codec,
    int8: int8Codec,
    oid: oidCodec,
    float4: float4Codec,
    float8: float8Codec,
    numeric: numericCodec,
  },
  functions: () => [...integerFunctions()],
};
