/** The family of functions on json, jsonb and jsonpath. */

import { jsonbCodec, jsonCodec, jsonPathCodec } from '../../../jsonb/codecs.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import type { Family } from '../builtin.ts';
import { jsonAggregates } from './aggregates.ts';
import { jsonbCasts } from './casts.ts';
import { constructorFunctions } from './constructors.ts';
import { editingFunctions } from './editing.ts';
import { jsonAccessFunctions } from './json-access.ts';
import { jsonbAccessFunctions } from './jsonb-access.ts';
import { pathFunctions } from './paths.ts';
import { recordFunctions } from './records.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    jsonpath: JsonPath;
  }
}

export const jsonFamily: Family = {
  codecs: { json: jsonCodec, jsonb: jsonbCodec, jsonpath: jsonPathCodec },
  functions: () => [
    ...jsonAccessFunctions(),
    ...jsonbAccessFunctions(),
    ...editingFunctions(),
    ...jsonbCasts(),
    ...constructorFunctions(),
    ...jsonAggregates(),
    ...recordFunctions(),
    ...pathFunctions(),
  ],
};
