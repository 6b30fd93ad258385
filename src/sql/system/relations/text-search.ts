/** The catalogs of text search. */
import { pg_ts_template } from '../../catalog/generated/details.ts';
import { quoteIdentifier, quoteLiteral } from '../../catalog/quoting.ts';
import { DEFAULT_PARSER, type DictionaryOption } from '../../catalog/text-search.ts';
import { type Definition, define, defineRows, name, oid, owner, schema } from './definition.ts';
import { expand, members } from './finders.ts';

const configurations = members('textSearchConfiguration');

const pgTsConfig = (): Definition =>
  define(
    'pg_ts_config',
    { of: configurations, by: { oid: 'oid' }, rowCount: 30 },
    { oid, cfgname: name, cfgnamespace: schema, cfgowner: owner, cfgparser: DEFAULT_PARSER },
  );

const mappedDictionaries = expand(configurations, ({ oid, mappings }) =>
  mappings.flatMap(({ token, dictionaries }) => dictionaries.map((dictionary, i) => ({ oid, token, dictionary, i }))),
);

const pgTsConfigMap = (): Definition =>
  define(
    'pg_ts_config_map',
    { of: mappedDictionaries, by: { mapcfg: 'oid' }, rowCount: 600 },
    {
      mapcfg: oid,
      maptokentype: ({ token }) => token,
      mapseqno: ({ i }) => i + 1,
      mapdict: ({ dictionary }) => dictionary,
    },
  );

const formatOption = ({ name, value, isNumber }: DictionaryOption): string =>
  `${quoteIdentifier(name)} = ${isNumber ? value : quoteLiteral(value)}`;

const pgTsDict = (): Definition =>
  define(
    'pg_ts_dict',
    { of: members('textSearchDictionary'), by: { oid: 'oid' }, rowCount: 30 },
    {
      oid,
      dictname: name,
      dictnamespace: schema,
      dictowner: owner,
      dicttemplate: ({ template }) => template,
      dictinitoption: ({ options }) => options.map(formatOption).join(', ') || undefined,
    },
  );

const pgTsTemplate = (): Definition =>
  defineRows('pg_ts_template', ({ catalog }) => [
    ...pg_ts_template(),
    ...catalog
      .all('textSearchTemplate')
      .flatMap((each) => (each.library ? [[each.oid, each.name, each.schema, 0, 0]] : [])),
  ]);

export const textSearchCatalogs = [pgTsConfig, pgTsConfigMap, pgTsDict, pgTsTemplate];
