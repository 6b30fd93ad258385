/** CREATE and ALTER of text search configurations and dictionaries. */
import type { AlterTSConfigurationStmt, AlterTSDictionaryStmt, DefElem, DefineStmt, Node } from '@pgsql/types';
import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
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

/** PostgreSQL leaves these checks to the indexes of its catalogs. */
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
  const [table, prefix] = kind === 'textSearchDictionary' ? ['dict', 'dict'] : ['config', 'cfg'];
  throw duplicateKey(`pg_ts_${table}`, `pg_ts_${table}_${prefix}name_index`, `${prefix}name, ${prefix}namespace`, [
    name.name,
    schema,
  ]);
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
  behaviorOf(context.catalog, dictionary);
  createObject(context, dictionary);
}

export function alterDictionary(context: SchemaContext, statement: AlterTSDictionaryStmt): void {
  const dictionary = openToAlter(context, 'textSearchDictionary', statement.dictname);
  let { options } = dictionary;
  for (const option of unwrapAll(statement.options, 'DefElem')) {
    options = options.filter(({ name }) => name !== option.defname).concat(option.arg ? dictionaryOption(option) : []);
  }
  const changed = { ...dictionary, options };
  behaviorOf(context.catalog, changed);
  context.catalog.put(changed);
}

export function createConfiguration(context: SchemaContext, statement: DefineStmt): void {
  let hasParser = false;
  let copied: readonly TokenMapping[] | undefined;
  for (const option of unwrapAll(statement.definition, 'DefElem')) {
    if (option.defname === 'parser')
      hasParser = Boolean(named(context.catalog, 'textSearchParser', optionNames(option)));
    else if (option.defname === 'copy')
      copied = named(context.catalog, 'textSearchConfiguration', optionNames(option)).mappings;
    else throw new SqlError('syntax_error', `text search configuration parameter "${option.defname}" not recognized`);
  }
  if (hasParser && copied) throw new SqlError('syntax_error', 'cannot specify both PARSER and COPY options');
  if (!hasParser && !copied) throw badDefinition('text search parser is required');
  const member = placeObject(context, 'textSearchConfiguration', statement);
  createObject(context, { kind: 'textSearchConfiguration', ...member, mappings: copied ?? [] });
}

/** The number of each type of token, with its name. */
function tokensNamed(nodes: readonly Node[] | undefined): Map<number, string> {
  const entries = strings(nodes).map((name): [number, string] => {
    if (tokenTypes().includes(name as TokenType)) return [tokenNumber(name as TokenType), name];
    throw badParameter(`token type "${name}" does not exist`);
  });
  return new Map(entries);
}

export function alterConfiguration(context: SchemaContext, statement: AlterTSConfigurationStmt): void {
  const { catalog } = context;
  const configuration = openToAlter(context, 'textSearchConfiguration', statement.cfgname);
  const tokens = tokensNamed(statement.tokentype);
  const given = (statement.dicts ?? []).map((name) => named(catalog, 'textSearchDictionary', listItems(name)).oid);
  const mappings = new Map(configuration.mappings.map(({ token, dictionaries }) => [token, dictionaries]));
  if (statement.replace) {
    const [replaced, replacement = 0] = given;
    for (const [token, dictionaries] of mappings) {
      if (tokens.size === 0 || tokens.has(token))
        mappings.set(
          token,
          dictionaries.map((oid) => (oid === replaced ? replacement : oid)),
        );
    }
  } else {
    for (const [token, name] of tokens) {
      const existed = mappings.delete(token);
      if (given.length === 0 && !existed)
        failOrSkip(
          context,
          statement.missing_ok,
          'undefined_object',
          `mapping for token type "${name}" does not exist`,
        );
      if (given.length === 0) continue;
      if (existed && !statement.override)
        throw duplicateKey('pg_ts_config_map', 'pg_ts_config_map_index', 'mapcfg, maptokentype, mapseqno', [
          configuration.oid,
          token,
          1,
        ]);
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
