/** CREATE and ALTER of text search configurations and dictionaries. */
import type { AlterTSConfigurationStmt, AlterTSDictionaryStmt, DefElem, DefineStmt, Node } from '@pgsql/types';
import { notSupported, present, SqlError } from '../../../runtime/sql-error.ts';
import { type TokenType, tokenNumber, tokenTypes } from '../../../text-search/tokens.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { qualifiedName } from '../../catalog/name-resolver.ts';
import { FIRST_USER_OID, kindWords, type ObjectOfKind, type SchemaMember } from '../../catalog/objects.ts';
import type {
  DictionaryOption,
  TextSearchDictionary,
  TextSearchKind,
  TokenMapping,
} from '../../catalog/text-search.ts';
import { behaviorOf } from '../../functions/text-search/templates.ts';
import { listItems, requiredOptionText, strings, unwrapAll } from '../../parser/nodes.ts';
import { checkNeedsAtCommit } from './objects/concurrent-drops.ts';
import { badDefinition, badParameter } from './objects/errors.ts';
import { createObject, failOrSkip, openObject, type SchemaContext } from './objects/gates.ts';
import type { ObjectHandler } from './objects/object-handler.ts';
import { optionNames } from './objects/options.ts';
import { creationSchema, newMember } from './objects/placement.ts';

type OwnKind = 'textSearchDictionary' | 'textSearchConfiguration';

function named<Kind extends TextSearchKind>(
  catalog: Catalog,
  kind: Kind,
  names: readonly Node[] | undefined,
): ObjectOfKind<Kind> {
  return catalog.names.textSearchObject(kind, qualifiedName(strings(names)));
}

function openToAlter<Kind extends OwnKind>(
  context: SchemaContext,
  kind: Kind,
  names: readonly Node[] | undefined,
): ObjectOfKind<Kind> {
  const object = openObject(context, named(context.catalog, kind, names));
  if ((object as SchemaMember).oid < FIRST_USER_OID) throw notSupported(`changing a built-in ${kindWords(kind)}`);
  return object;
}

/** The error of a unique index on one of PostgreSQL's catalogs, which is how it reports these duplicates. */
function duplicateKey(table: string, constraint: string, columns: string, values: readonly unknown[]): SqlError {
  return new SqlError('unique_violation', `duplicate key value violates unique constraint "${constraint}"`, {
    detail: `Key (${columns})=(${values.join(', ')}) already exists.`,
    schema: 'pg_catalog',
    table,
    constraint,
  });
}

function placeObject(context: SchemaContext, kind: OwnKind, { defnames }: DefineStmt): SchemaMember {
  const name = qualifiedName(strings(defnames));
  const schema = creationSchema(context, name);
  if (!context.catalog.textSearchObjectNamed(kind, schema, name.name)) return newMember(context, schema, name.name);

  const key = [name.name, schema];
  if (kind === 'textSearchDictionary') {
    throw duplicateKey('pg_ts_dict', 'pg_ts_dict_dictname_index', 'dictname, dictnamespace', key);
  }
  throw duplicateKey('pg_ts_config', 'pg_ts_config_cfgname_index', 'cfgname, cfgnamespace', key);
}

function dictionaryOption(option: DefElem): DictionaryOption {
  const { defname: name = '', arg } = option;
  return { name, value: requiredOptionText(option), isNumber: arg && ('Integer' in arg || 'Float' in arg) };
}

export function createDictionary(context: SchemaContext, statement: DefineStmt): void {
  const given = unwrapAll(statement.definition, 'DefElem');
  const template = given.findLast(({ defname }) => defname === 'template');
  if (!template) throw badDefinition('text search template is required');

  const dictionary: TextSearchDictionary = {
    kind: 'textSearchDictionary',
    template: named(context.catalog, 'textSearchTemplate', optionNames(template)).oid,
    options: given.filter(({ defname }) => defname !== 'template').map(dictionaryOption),
    ...placeObject(context, 'textSearchDictionary', statement),
  };

  // Asking for the dictionary's behavior makes its template check the options.
  behaviorOf(context.catalog, dictionary);
  createObject(context, dictionary);
}

export function alterDictionary(context: SchemaContext, statement: AlterTSDictionaryStmt): void {
  const dictionary = openToAlter(context, 'textSearchDictionary', statement.dictname);
  let { options } = dictionary;
  for (const option of unwrapAll(statement.options, 'DefElem')) {
    // An option without a value is only removed.
    options = options.filter(({ name }) => name !== option.defname);
    if (option.arg) options = [...options, dictionaryOption(option)];
  }

  const changed = { ...dictionary, options };
  behaviorOf(context.catalog, changed);
  context.catalog.put(changed);
}

export function createConfiguration(context: SchemaContext, statement: DefineStmt): void {
  let hasParser = false;
  let copied: readonly TokenMapping[] | undefined;
  for (const option of unwrapAll(statement.definition, 'DefElem')) {
    if (option.defname === 'parser') {
      // There is only one parser, so the name is checked and not stored.
      named(context.catalog, 'textSearchParser', optionNames(option));
      hasParser = true;
    } else if (option.defname === 'copy') {
      copied = named(context.catalog, 'textSearchConfiguration', optionNames(option)).mappings;
    } else {
      throw new SqlError('syntax_error', `text search configuration parameter "${option.defname}" not recognized`);
    }
  }

  if (hasParser && copied) throw new SqlError('syntax_error', 'cannot specify both PARSER and COPY options');
  if (!hasParser && !copied) throw badDefinition('text search parser is required');
  const member = placeObject(context, 'textSearchConfiguration', statement);
  createObject(context, { kind: 'textSearchConfiguration', ...member, mappings: copied ?? [] });
}

/** Looks up types of token by name, and returns the names by the types' numbers. */
function tokensNamed(nodes: readonly Node[] | undefined): Map<number, string> {
  const entries = strings(nodes).map((name): [number, string] => {
    if (tokenTypes().includes(name as TokenType)) return [tokenNumber(name as TokenType), name];
    throw badParameter(`token type "${name}" does not exist`);
  });
  return new Map(entries);
}

/** ALTER MAPPING … REPLACE, for the listed types of token, or for all if none is listed. */
function replaceDictionary(
  mappings: Map<number, readonly number[]>,
  tokens: ReadonlyMap<number, string>,
  replaced: number,
  replacement: number,
): void {
  for (const [token, dictionaries] of mappings) {
    if (tokens.size > 0 && !tokens.has(token)) continue;
    const changed = dictionaries.map((oid) => (oid === replaced ? replacement : oid));
    mappings.set(token, changed);
  }
}

export function alterConfiguration(context: SchemaContext, statement: AlterTSConfigurationStmt): void {
  const { catalog } = context;
  const configuration = openToAlter(context, 'textSearchConfiguration', statement.cfgname);
  const tokens = tokensNamed(statement.tokentype);
  const given = (statement.dicts ?? []).map((name) => named(catalog, 'textSearchDictionary', listItems(name)).oid);
  const mappings = new Map(configuration.mappings.map(({ token, dictionaries }) => [token, dictionaries]));

  if (statement.replace) {
    replaceDictionary(mappings, tokens, present(given[0]), present(given[1]));
  } else if (given.length === 0) {
    // This is DROP MAPPING.
    for (const [token, name] of tokens) {
      if (mappings.delete(token)) continue;
      failOrSkip(context, statement.missing_ok, 'undefined_object', `mapping for token type "${name}" does not exist`);
    }
  } else {
    // This is ADD MAPPING, or with `override` ALTER MAPPING. Either puts the mapping last.
    for (const token of tokens.keys()) {
      const existed = mappings.delete(token);
      if (existed && !statement.override) {
        const key = [configuration.oid, token, 1];
        throw duplicateKey('pg_ts_config_map', 'pg_ts_config_map_index', 'mapcfg, maptokentype, mapseqno', key);
      }
      mappings.set(token, given);
    }
  }

  const changed = {
    ...configuration,
    mappings: Array.from(mappings, ([token, dictionaries]) => ({ token, dictionaries })),
  };
  catalog.put(changed);
  checkNeedsAtCommit(context, changed);
}

export function textSearchHandler(kind: TextSearchKind): ObjectHandler<SchemaMember> {
  return {
    find: ({ catalog }, node) => named(catalog, kind, listItems(node)),
    checkNameFree({ catalog }, { schema, name }) {
      if (!catalog.textSearchObjectNamed(kind, schema, name)) return;
      const place = catalog.get('schema', schema).name;
      throw new SqlError('duplicate_object', `${kindWords(kind)} "${name}" already exists in schema "${place}"`);
    },
  };
}
