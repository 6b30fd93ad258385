/** The family of full text search functions. */

import { tsqueryCodec, tsvectorCodec } from '../../../text-search/codecs.ts';
import type { TsQuery } from '../../../text-search/query.ts';
import type { TsVector } from '../../../text-search/vector.ts';
import type { Family } from '../builtin.ts';
import { documentFunctions } from './documents.ts';
import { queryFunctions } from './queries.ts';
import { vectorFunctions } from './vectors.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    tsvector: TsVector;
    tsquery: TsQuery;
  }
}

export const textSearchFamily: Family = {
  codecs: { tsvector: tsvectorCodec, tsquery: tsqueryCodec },
  functions: () => [...vectorFunctions(), ...queryFunctions(), ...documentFunctions()],
};
