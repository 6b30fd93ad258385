/** The functions that take a configuration, or else use `default_text_search_config`. */
import { parseJsonb } from '../../../jsonb/parse.ts';
import { printJsonb } from '../../../jsonb/print.ts';
import { headline } from '../../../text-search/headline.ts';
import { parseHeadlineOptions } from '../../../text-search/headline-options.ts';
import { vectorMatches } from '../../../text-search/matching.ts';
import type { TsQuery } from '../../../text-search/query.ts';
import { finishQuery, parseQuery, parseWebQuery, plainOperand } from '../../../text-search/query-input.ts';
import { TOKEN_TYPES, tokenize, tokenNumber, tokenTypes } from '../../../text-search/tokens.ts';
import { type Row, SqlArray } from '../../../types/value.ts';
import { parseTextSearchName } from '../../catalog/written-names.ts';
import { type Builtin, scalar, setOfFor, type TypeName, type ValueOf } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';
import { catalogOf, resultRecord } from '../session-access.ts';
import { analyze, normalizer, vectorOfTexts } from './analysis.ts';
import {
  type Configuration,
  configurationWithOid,
  type Dictionary,
  defaultConfiguration,
  defaultConfigurationOid,
  dictionaryWithOid,
  objectWithOid,
} from './configurations.ts';
import { mapJsonStrings, partsNamed, textsOfJson } from './json-texts.ts';

type Inputs<A extends readonly TypeName[]> = { -readonly [I in keyof A]: ValueOf<A[I]> };
type Configured<A extends readonly TypeName[], Result> = (
  configuration: Configuration,
  ...values: [...Inputs<A>, CallContext]
) => Result;

/** Two entries for one implementation: with a leading `regconfig`, and without. */
function configured<const A extends readonly TypeName[], R extends TypeName>(
  name: string,
  argumentNames: A,
  result: R,
  implementation: Configured<A, ValueOf<R>>,
): Builtin[] {
  type Values = [...Inputs<A>, CallContext];
  const explicit = (oid: number, ...values: Values): unknown =>
    implementation(configurationWithOid(oid, values.at(-1) as CallContext), ...values);
  const implicit = (...values: Values): unknown =>
    implementation(defaultConfiguration(values.at(-1) as CallContext), ...values);

  return [
    { name, arguments: ['regconfig', ...argumentNames], result, kind: 'scalar', bind: () => explicit },
    { name, arguments: argumentNames, result, kind: 'scalar', bind: () => implicit },
  ] as Builtin[];
}

function vectorFunctions(): Builtin[] {
  return [
    configured('to_tsvector', ['text'], 'tsvector', (configuration, text, context) =>
      vectorOfTexts(configuration, [text], context),
    ),
    ...(['json', 'jsonb'] as const).flatMap((type) => {
      const textOf = (json: string | Uint8Array): string => (typeof json === 'string' ? json : printJsonb(json));
      return [
        configured('to_tsvector', [type], 'tsvector', (configuration, json, context) =>
          vectorOfTexts(configuration, textsOfJson(textOf(json), ['string']), context),
        ),
        configured(`${type}_to_tsvector`, [type, 'jsonb'], 'tsvector', (configuration, json, filter, context) =>
          vectorOfTexts(configuration, textsOfJson(textOf(json), partsNamed(filter)), context),
        ),
      ];
    }),
  ].flat();
}

function queryOfWords(kind: 'and' | 'phrase'): Configured<['text'], TsQuery> {
  return (configuration, text, context) =>
    finishQuery(text, text === '' ? undefined : normalizer(configuration, kind, context)(plainOperand(text)), context);
}

function queryFunctions(): Builtin[] {
  const textMatches = (text: string, query: TsQuery, context: CallContext): boolean =>
    vectorMatches(vectorOfTexts(defaultConfiguration(context), [text], context), query);
  return [
    ...configured('to_tsquery', ['text'], 'tsquery', (configuration, text, context) =>
      parseQuery(text, context, normalizer(configuration, 'phrase', context)),
    ),
    ...configured('websearch_to_tsquery', ['text'], 'tsquery', (configuration, text, context) =>
      parseWebQuery(text, context, normalizer(configuration, 'phrase', context)),
    ),
    ...configured('plainto_tsquery', ['text'], 'tsquery', queryOfWords('and')),
    ...configured('phraseto_tsquery', ['text'], 'tsquery', queryOfWords('phrase')),
    scalar('ts_match_tq', ['text', 'tsquery'], 'bool', textMatches),
    scalar('ts_match_tt', ['text', 'text'], 'bool', (text, words, context) =>
      textMatches(text, queryOfWords('and')(defaultConfiguration(context), words, context), context),
    ),
  ];
}

function headlineFunctions<Type extends 'text' | 'json' | 'jsonb'>(
  type: Type,
  mapTexts: (document: ValueOf<Type>, change: (text: string) => string) => ValueOf<Type>,
): Builtin[] {
  const highlight: Configured<[Type, 'tsquery', 'text'], ValueOf<Type>> = (
    configuration,
    document,
    query,
    options,
    context,
  ) =>
    mapTexts(document, (text) => headline(analyze(configuration, text, context), query, parseHeadlineOptions(options)));
  return [
    ...configured('ts_headline', [type, 'tsquery', 'text'], type, highlight),
    ...configured('ts_headline', [type, 'tsquery'], type, (configuration, document, query, context) =>
      highlight(configuration, document, query, '', context),
    ),
  ];
}

function lexemesOf({ lexize }: Dictionary, word: string): SqlArray<string> | null {
  const lexeme = lexize(word);
  return lexeme === null ? null : SqlArray.of(lexeme === undefined ? [] : [lexeme]);
}

function explainTokens(configuration: Configuration, document: string): Row[] {
  return tokenize(document).map(({ type, text }) => {
    const dictionaries = configuration.get(type) ?? [];
    const chosen = dictionaries.find(({ lexize }) => lexize(text) !== null) ?? dictionaries[0];
    const outcome = chosen ? [chosen.oid, lexemesOf(chosen, text)] : [null, null];
    return [type, TOKEN_TYPES[type], text, SqlArray.of(dictionaries.map(({ oid }) => oid)), ...outcome];
  });
}

function checkParser(parser: string | number, context: CallContext): void {
  if (typeof parser === 'string') parseTextSearchName(catalogOf(context), parser, 'textSearchParser');
  else objectWithOid(catalogOf(context), 'textSearchParser', parser);
}

function debuggingFunctions(): Builtin[] {
  return [
    scalar('ts_lexize', ['regdictionary', 'text'], 'text[]', (oid, word, context) =>
      lexemesOf(dictionaryWithOid(oid, context), word),
    ),
    setOfFor(
      'ts_debug',
      ['regconfig', 'text'],
      'record',
      (call) => (oid, text, context) =>
        explainTokens(configurationWithOid(oid, context), text).map((row) => resultRecord(call, row)),
    ),
    setOfFor(
      'ts_debug',
      ['text'],
      'record',
      (call) => (text, context) =>
        explainTokens(defaultConfiguration(context), text).map((row) => resultRecord(call, row)),
    ),
    ...(['text', 'oid'] as const).flatMap((parserType) => [
      setOfFor('ts_token_type', [parserType], 'record', (call) => (parser, context) => {
        checkParser(parser, context);
        return tokenTypes().map((type) => resultRecord(call, [tokenNumber(type), type, TOKEN_TYPES[type]]));
      }),
      setOfFor('ts_parse', [parserType, 'text'], 'record', (call) => (parser, document, context) => {
        checkParser(parser, context);
        return tokenize(document).map(({ type, text }) => resultRecord(call, [tokenNumber(type), text]));
      }),
    ]),
  ];
}

export function documentFunctions(): Builtin[] {
  return [
    scalar('get_current_ts_config', [], 'regconfig', defaultConfigurationOid),
    ...vectorFunctions(),
    ...queryFunctions(),
    ...headlineFunctions('text', (text, change) => change(text)),
    ...headlineFunctions('json', mapJsonStrings),
    ...headlineFunctions('jsonb', (jsonb, change) => parseJsonb(mapJsonStrings(printJsonb(jsonb), change))),
    ...debuggingFunctions(),
  ];
}
