/** The family of numbers, and of other small types: bit strings, UUIDs, network addresses and shapes. */

import { bitCodec, varbitCodec } from '../../../types/bit-string.ts';
import { booleanCodec } from '../../../types/boolean.ts';
import { float4Codec, float8Codec } from '../../../types/float.ts';
import {
  boxCodec,
  circleCodec,
  lineCodec,
  lsegCodec,
  pathCodec,
  pointCodec,
  polygonCodec,
} from '../../../types/geometry/codecs.ts';
import { int2Codec, int4Codec, int8Codec } from '../../../types/integer.ts';
import { moneyCodec } from '../../../types/money.ts';
import { cidrCodec, inetCodec } from '../../../types/network/inet.ts';
import { macaddr8Codec, macaddrCodec } from '../../../types/network/macaddr.ts';
import { numericCodec } from '../../../types/numeric/codec.ts';
import { cidCodec, lsnCodec, oidCodec, tidCodec, xid8Codec, xidCodec } from '../../../types/system-identifiers.ts';
import { uuidCodec } from '../../../types/uuid.ts';
import type { Family } from '../builtin.ts';
import { generalAggregates } from './aggregates/general.ts';
import { orderedSetAggregates } from './aggregates/ordered-set.ts';
import { statisticalAggregates } from './aggregates/statistics.ts';
import { transitionFunctions } from './aggregates/transitions.ts';
import { bitStringFunctions } from './bit-strings.ts';
import { bucketFunctions } from './buckets.ts';
import { extremeFunctions } from './extremes.ts';
import { floatMathFunctions } from './float-math.ts';
import { floatFunctions } from './floats.ts';
import { frameOffsetFunctions } from './frame-offsets.ts';
import { constructorFunctions } from './geometry/constructors.ts';
import { distanceFunctions } from './geometry/distances.ts';
import { measureFunctions } from './geometry/measures.ts';
import { predicateFunctions } from './geometry/predicates.ts';
import { hashFunctions } from './hashes.ts';
import { integerFunctions } from './integers.ts';
import { moneyFunctions } from './money.ts';
import { networkAddressFunctions } from './network-addresses.ts';
import { nullCountFunctions } from './null-counts.ts';
import { numericFunctions } from './numerics.ts';
import { randomFunctions } from './random.ts';
import { seriesFunctions } from './series.ts';
import { sizeFunctions } from './sizes.ts';
import { systemIdentifierFunctions } from './system-identifiers.ts';
import { templateFunctions } from './templates.ts';
import { uuidFunctions } from './uuids.ts';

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
    money: moneyCodec,
    bit: bitCodec,
    varbit: varbitCodec,
    uuid: uuidCodec,
    inet: inetCodec,
    cidr: cidrCodec,
    macaddr: macaddrCodec,
    macaddr8: macaddr8Codec,
    point: pointCodec,
    lseg: lsegCodec,
    line: lineCodec,
    box: boxCodec,
    path: pathCodec,
    polygon: polygonCodec,
    circle: circleCodec,
  },
  functions: () => [
    ...generalAggregates(),
    ...orderedSetAggregates(),
    ...statisticalAggregates(),
    ...transitionFunctions(),
    ...bitStringFunctions(),
    ...bucketFunctions(),
    ...extremeFunctions(),
    ...floatMathFunctions(),
    ...floatFunctions(),
    ...frameOffsetFunctions(),
    ...constructorFunctions(),
    ...distanceFunctions(),
    ...measureFunctions(),
    ...predicateFunctions(),
    ...hashFunctions(),
    ...integerFunctions(),
    ...moneyFunctions(),
    ...networkAddressFunctions(),
    ...nullCountFunctions(),
    ...numericFunctions(),
    ...randomFunctions(),
    ...seriesFunctions(),
    ...sizeFunctions(),
    ...systemIdentifierFunctions(),
    ...templateFunctions(),
    ...uuidFunctions(),
  ],
};
