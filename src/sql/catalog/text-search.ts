/**
 * The objects of text search. A configuration sends each type of token to dictionaries, which are made from templates.
 */
import { lazy } from '../../runtime/lazy.ts';
import { type TokenType, tokenNumber, tokenTypes } from '../../text-search/tokens.ts';
import type { BuiltInTable } from './built-in-objects.ts';
import type { FactTable } from './fact-table.ts';
import { builtInRows } from './facts.ts';
import { BOOTSTRAP_SUPERUSER, PG_CATALOG, type SchemaMember } from './objects.ts';

/** A parser of text. Only the built-in one exists. */
interface TextSearchParser extends SchemaMember {
  readonly kind: 'textSearchParser';
}

interface TextSearchTemplate extends SchemaMember {
  readonly kind: 'textSearchTemplate';
  /** The extension that has its code. */
  readonly library?: string | undefined;
}

export interface DictionaryOption {
  readonly name: string;
  readonly value: string;
  /** A number is shown without quotes. */
  readonly isNumber?: boolean | undefined;
}

export interface TextSearchDictionary extends SchemaMember {
  readonly kind: 'textSearchDictionary';
  readonly template: number;
  readonly options: readonly DictionaryOption[];
}

export interface TokenMapping {
  /** The parser's number for the type of token. */
  readonly token: number;
  readonly dictionaries: readonly number[];
}

interface TextSearchConfiguration extends SchemaMember {
  readonly kind: 'textSearchConfiguration';
  readonly mappings: readonly TokenMapping[];
}

export type TextSearchObject = TextSearchParser | TextSearchTemplate | TextSearchDictionary | TextSearchConfiguration;
export type TextSearchKind = TextSearchObject['kind'];

export const DEFAULT_PARSER = 3722;

export function isTextSearchObject(object: { readonly kind: string }): object is TextSearchObject {
  return object.kind.startsWith('textSearch');
}

const UNINDEXED: readonly TokenType[] = ['blank', 'tag', 'protocol', 'entity'];
const ASCII_WORDS: readonly TokenType[] = ['asciiword', 'asciihword', 'hword_asciipart'];
const OTHER_WORDS: readonly TokenType[] = ['word', 'hword', 'hword_part'];

function languageFor(configuration: string, type: TokenType): string {
  if (ASCII_WORDS.includes(type)) return ['hindi', 'russian'].includes(configuration) ? 'english' : configuration;
  return OTHER_WORDS.includes(type) ? configuration : 'simple';
}

function builtInMappings(configuration: string): TokenMapping[] {
  return tokenTypes().flatMap((type) => {
    const language = languageFor(configuration, type);
    const named = builtInTextSearch.textSearchDictionary.named(language === 'simple' ? language : `${language}_stem`);
    return UNINDEXED.includes(type) ? [] : { token: tokenNumber(type), dictionaries: named.map(({ oid }) => oid) };
  });
}

function builtInMember(oid: number, name: string): SchemaMember {
  return { oid, name, schema: PG_CATALOG, owner: BOOTSTRAP_SUPERUSER };
}

/** Reads the options of a built-in dictionary, such as `language = 'english', stopwords = 'english'`. */
function builtInOptions(text = ''): DictionaryOption[] {
  return Array.from(text.matchAll(/(\w+) = '(\w+)'/g), ([, name = '', value = '']) => ({ name, value }));
}

function tableOf<Fact, T extends TextSearchObject>(table: FactTable<Fact>, make: (fact: Fact) => T): BuiltInTable<T> {
  const all = lazy(() => table.all().map(make));
  return {
    all,
    get: (oid) => all().find((each) => each.oid === oid),
    named: (name) => all().filter((each) => each.name === name),
  };
}

export const builtInTextSearch = {
  textSearchParser: tableOf(builtInRows.pg_ts_parser, ({ oid, prsname }) => ({
    kind: 'textSearchParser',
    ...builtInMember(oid, prsname),
  })),
  textSearchTemplate: tableOf(builtInRows.pg_ts_template, ({ oid, tmplname }) => ({
    kind: 'textSearchTemplate',
    ...builtInMember(oid, tmplname),
  })),
  textSearchDictionary: tableOf(builtInRows.pg_ts_dict, ({ oid, dictname, dicttemplate, dictinitoption }) => ({
    kind: 'textSearchDictionary',
    ...builtInMember(oid, dictname),
    template: dicttemplate,
    options: builtInOptions(dictinitoption),
  })),
  textSearchConfiguration: tableOf(
    builtInRows.pg_ts_config,
    ({ oid, cfgname }): TextSearchConfiguration => ({
      kind: 'textSearchConfiguration',
      ...builtInMember(oid, cfgname),
      mappings: builtInMappings(cfgname),
    }),
  ),
};
