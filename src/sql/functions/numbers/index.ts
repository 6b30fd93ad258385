import { booleanCodec } from '../../../types/boolean.ts';
import { float4Codec, float8Codec } from '../../../types/float.ts';
import { int2Codec, int4Codec, int8Codec } from '../../../types/integer.ts';
import { numericCodec } from '../../../types/numeric/codec.ts';
import { cidCodec, lsnCodec, oidCodec, tidCodec, xid8Codec, xidCodec } from '../../../types/system-identifiers.ts';
import type { Family } from '../builtin.ts';
import { generalAggregates } from './aggregates/general.ts';
import { orderedSetAggregates } from './aggregates/ordered-set.ts';
import { statisticalAggregates } from './aggregates/statistics.ts';
import { transitionFunctions } from './aggregates/transitions.ts';
import { bucketFunctions } from './buckets.ts';
import { floatMathFunctions } from './float-math.ts';
import { floatFunctions } from './floats.ts';
import { frameOffsetFunctions } from './frame-offsets.ts';
import { integerFunctions } from './integers.ts';
import { nullCountFunctions } from './null-counts.ts';
import { numericFunctions } from './numerics.ts';
import { randomFunctions } from './random.ts';
import { seriesFunctions } from './series.ts';
import { sizeFunctions } from './sizes.ts';
import { systemIdentifierFunctions } from './system-identifiers.ts';

export const numberFamily: Family = {
  codecs: {
    bool: booleanCodec,
    int2: int2Codec,
    int4: int4Codec,
    int8: int8Codec,
    float4: float4Codec,
    float8: float8Codec,
    numeric: numericCodec,
    oid: oidCodec,
    xid: xidCodec,
    xid8: xid8Codec,
    cid: cidCodec,
    tid: tidCodec,
    pg_lsn: lsnCodec,
  },
  functions: () => [
    ...generalAggregates(),
    ...orderedSetAggregates(),
    ...statisticalAggregates(),
    ...transitionFunctions(),
    ...bucketFunctions(),
    ...floatMathFunctions(),
    ...floatFunctions(),
    ...frameOffsetFunctions(),
    ...integerFunctions(),
    ...nullCountFunctions(),
    ...numericFunctions(),
    ...randomFunctions(),
    ...seriesFunctions(),
    ...sizeFunctions(),
    ...systemIdentifierFunctions(),
  ],
};
