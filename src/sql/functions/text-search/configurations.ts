/** The built-in configurations and dictionaries: one of each for every Snowball language, and `simple`. */
import { lazy } from '../../../types/lazy.ts';
import { SqlError } from '../../../types/sql-error.ts';
import { type Lexizer, lexizerFor } from '../../../types/text-search/dictionaries.ts';
import { type TokenType, tokenNumber, tokenTypes } from '../../../types/text-search/tokens.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Row } from '../../../types/value.ts';
import { pg_ts_config, pg_ts_dict } from '../../catalog/generated/details.ts';
import type { CallContext } from '../call-context.ts';

export interface Dictionary {
  readonly oid: number;
  readonly lexize: Lexizer;
}

/** Tokens of the types that it lacks are not indexed. */
export type Configuration = ReadonlyMap<TokenType, Dictionary>;

const UNINDEXED: readonly TokenType[] = ['blank', 'tag', 'protocol', 'entity'];
const ASCII_WORDS: readonly TokenType[] = ['asciiword', 'asciihword', 'hword_asciipart'];
const OTHER_WORDS: readonly TokenType[] = ['word', 'hword', 'hword_part'];

function languageFor(configuration: string, type: TokenType): string {
  if (ASCII_WORDS.includes(type)) return ['hindi', 'russian'].includes(configuration) ? 'english' : configuration;
  return OTHER_WORDS.includes(type) ? configuration : 'simple';
}

const dictionariesByLanguage = lazy(() => {
  const entries = pg_ts_dict().map(([oid, name]): [string, Dictionary] => {
    const language = `${name}`.replace('_stem', '');
    return [language, { oid: Number(oid), lexize: lexizerFor(language) }];
  });
  return new Map(entries);
});

const configurations = lazy(() => {
  const entries = pg_ts_config().map(([oid, name]): [number, Configuration] => {
    const mappings = tokenTypes().flatMap((type) => {
      const dictionary = dictionariesByLanguage().get(languageFor(`${name}`, type));
      return dictionary && !UNINDEXED.includes(type) ? [[type, dictionary] as const] : [];
    });
    return [Number(oid), new Map(mappings)];
  });
  return new Map(entries);
});

export function unknownOid(kind: string, oid: number): SqlError {
  return new SqlError('undefined_object', `text search ${kind} with OID ${oid} does not exist`);
}

export function configurationWithOid(oid: number): Configuration {
  const configuration = configurations().get(oid);
  if (configuration) return configuration;
  throw unknownOid('configuration', oid);
}

export function dictionaryWithOid(oid: number): Dictionary {
  const dictionary = [...dictionariesByLanguage().values()].find((each) => each.oid === oid);
  if (dictionary) return dictionary;
  throw unknownOid('dictionary', oid);
}

const newLastDefault = (): { name?: string; oid: number } => ({ oid: 0 });

export function defaultConfigurationOid(context: CallContext): number {
  const name = context.setting('default_text_search_config');
  const last = context.sessionState(newLastDefault);
  if (last.name !== name) Object.assign(last, { oid: context.parseObjectName(TypeOid.regconfig, name), name });
  return last.oid;
}

export function defaultConfiguration(context: CallContext): Configuration {
  return configurationWithOid(defaultConfigurationOid(context));
}

export function pg_ts_config_map(): Row[] {
  return [...configurations()].flatMap(([oid, mappings]) =>
    Array.from(mappings, ([type, dictionary]) => [oid, tokenNumber(type), 1, dictionary.oid]),
  );
}
