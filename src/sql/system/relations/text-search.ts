/** The catalogs of text search. */
import { builtInRows } from '../../catalog/facts.ts';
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
  mappings.flatMap(({ token, dictionaries }) =>
    dictionaries.map((dictionary, position) => ({ oid, token, dictionary, position })),
  ),
);

const pgTsConfigMap = (): Definition =>
  define(
    'pg_ts_config_map',
    { of: mappedDictionaries, by: { mapcfg: 'oid' }, rowCount: 600 },
    {
      mapcfg: oid,
      maptokentype: ({ token }) => token,
      mapseqno: ({ position }) => position + 1,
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
  defineRows('pg_ts_template', ({ catalog }) => {
    const fromExtensions = catalog.all('textSearchTemplate').filter((template) => template.library);
    const extensionRows = fromExtensions.map((template) => ({
      oid: template.oid,
      tmplname: template.name,
      tmplnamespace: template.schema,
      tmplinit: 0,
      tmpllexize: 0,
    }));
    return [...builtInRows.pg_ts_template.all(), ...extensionRows];
  });

export const textSearchCatalogs = [pgTsConfig, pgTsConfigMap, pgTsDict, pgTsTemplate];
