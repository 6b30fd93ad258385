/** The extension `unaccent`: a text search dictionary that takes accents off, and a function that applies it. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { installedExtension } from '../../catalog/extensions.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { ExtensionCode } from '../../functions/extension-code.ts';
import { catalogOf } from '../../functions/session-access.ts';
import { dictionaryWithOid } from '../../functions/text-search/configurations.ts';
import { missingFile, readOptions, type Template } from '../../functions/text-search/templates.ts';
import { unaccent } from './rules.ts';

const template: Template = (options) => {
  const [rules = ''] = readOptions(options, 'Unaccent', ['Rules'], 'Rules');
  if (rules !== 'unaccent') throw missingFile('unaccent', rules, 'rules');
  return {
    filters: true,
    lexize(word) {
      const plain = unaccent(word);
      return plain === word ? null : plain;
    },
  };
};

function functions(): Builtin[] {
  return [
    scalar(
      'unaccent',
      ['regdictionary', 'text'],
      'text',
      (oid, text, context) => dictionaryWithOid(oid, context).lexize(text) ?? text,
    ),
    scalar('unaccent', ['text'], 'text', (text, context) => {
      const catalog = catalogOf(context);
      const schema = catalog.get('schema', installedExtension(catalog, 'unaccent')?.schema ?? 0);
      if (catalog.textSearchObjectNamed('textSearchDictionary', schema.oid, 'unaccent')) return unaccent(text);
      throw new SqlError('undefined_object', `text search dictionary "${schema.name}.unaccent" does not exist`);
    }),
  ];
}

export const extension: ExtensionCode = {
  family: { functions },
  functions: { unaccent: { volatility: 'stable' } },
  templates: { unaccent: template },
  script: `CREATE TEXT SEARCH DICTIONARY unaccent (TEMPLATE = unaccent, RULES = 'unaccent')`,
};
