/** Configurations and dictionaries, as the functions use them. */
import { SqlError } from '../../../runtime/sql-error.ts';
import type { Lexizer } from '../../../text-search/dictionaries.ts';
import { type TokenType, tokenNumber, tokenTypes } from '../../../text-search/tokens.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { kindWords, type ObjectOfKind } from '../../catalog/objects.ts';
import type { TextSearchKind } from '../../catalog/text-search.ts';
import type { CallContext } from '../call-context.ts';
import { catalogOf } from '../session-access.ts';
import { type Behavior, behaviorOf } from './templates.ts';

export interface Dictionary extends Behavior {
  readonly oid: number;
}

/** The dictionaries for each type of token. A token whose type has no entry is not indexed. */
export type Configuration = ReadonlyMap<TokenType, readonly Dictionary[]>;

export function objectWithOid<Kind extends TextSearchKind>(
  catalog: Catalog,
  kind: Kind,
  oid: number,
): ObjectOfKind<Kind> {
  const object = catalog.find(kind, oid);
  if (object) return object;
  throw new SqlError('undefined_object', `${kindWords(kind)} with OID ${oid} does not exist`);
}

function resolveDictionary(catalog: Catalog, oid: number): Dictionary {
  return { oid, ...behaviorOf(catalog, objectWithOid(catalog, 'textSearchDictionary', oid)) };
}

function resolveConfiguration(catalog: Catalog, oid: number): Configuration {
  const { mappings } = objectWithOid(catalog, 'textSearchConfiguration', oid);
  const entries = tokenTypes().flatMap((type) => {
    const oids = mappings.find(({ token }) => token === tokenNumber(type))?.dictionaries;
    return oids ? [[type, oids.map((each) => catalog.derived.dictionaries.get(each, resolveDictionary))] as const] : [];
  });
  return new Map(entries);
}

export function dictionaryWithOid(oid: number, context: CallContext): Dictionary {
  return catalogOf(context).derived.dictionaries.get(oid, resolveDictionary);
}

export function configurationWithOid(oid: number, context: CallContext): Configuration {
  return catalogOf(context).derived.configurations.get(oid, resolveConfiguration);
}

/** The first dictionary that knows a word decides. */
export function lexizeWith(dictionaries: readonly Dictionary[], original: string): ReturnType<Lexizer> {
  let word = original;
  for (const { lexize, filters } of dictionaries) {
    const lexeme = lexize(word);
    if (lexeme === null) continue;
    if (!filters || lexeme === undefined) return lexeme;
    word = lexeme;
  }
  return null;
}

/** As in PostgreSQL, the name is looked up once, so the configuration may be renamed afterwards. */
export function defaultConfigurationOid(context: CallContext): number {
  const name = context.setting('default_text_search_config');
  const last = context.state.defaultConfiguration;
  if (last?.name === name && catalogOf(context).find('textSearchConfiguration', last.oid)) return last.oid;

  const oid = context.parseObjectName(TypeOid.regconfig, name);
  context.state.defaultConfiguration = { name, oid };
  return oid;
}

export function defaultConfiguration(context: CallContext): Configuration {
  return configurationWithOid(defaultConfigurationOid(context), context);
}
