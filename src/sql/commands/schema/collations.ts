/** CREATE COLLATION and ALTER COLLATION, and the handler for the generic statements. */

import type { AlterCollationStmt, DefElem, DefineStmt } from '@pgsql/types';
import { notSupported, postgresRefuses, SqlError } from '../../../runtime/sql-error.ts';
import { createCollator } from '../../../types/collation.ts';
import type { Collation } from '../../../types/data-type.ts';
import { qualifiedName } from '../../catalog/name-resolver.ts';
import { type CollationDefinition, DEFAULT_COLLATION, PG_CATALOG } from '../../catalog/objects.ts';
import { listItems, optionBoolean, optionsByName, requiredOptionText, strings } from '../../parser/nodes.ts';
import { badDefinition, badParameter, wrongType } from './objects/errors.ts';
import { createObject, failOrSkip, notify, openObject, type SchemaContext } from './objects/gates.ts';
import type { ObjectHandler } from './objects/object-handler.ts';
import { optionNames } from './objects/options.ts';
import { creationSchema, newMember } from './objects/placement.ts';

type Rules = Pick<Collation, 'provider' | 'locale' | 'deterministic'>;

const OPTIONS = ['from', 'locale', 'lc_collate', 'lc_ctype', 'provider', 'deterministic', 'rules', 'version'];
const BUILT_IN_LOCALES = ['C', 'C.UTF-8', 'PG_UNICODE_FAST'];

const conflict = (detail: string): SqlError =>
  new SqlError('syntax_error', 'conflicting or redundant options', { detail });

/** Checks that a provider has a locale, and returns the name under which the locale is stored. */
function checkedLocale({ catalog }: SchemaContext, provider: Rules['provider'], locale: string): string {
  if (provider === 'builtin') {
    const canonical = locale === 'C.UTF8' ? 'C.UTF-8' : locale;
    if (BUILT_IN_LOCALES.includes(canonical)) return canonical;
    throw wrongType(`invalid locale name "${locale}" for builtin provider`);
  }

  if (provider === 'icu') {
    createCollator({ provider, locale });
    return locale;
  }

  const known = catalog.collationNamed(PG_CATALOG, locale);
  if (known?.provider === 'libc' && known.oid !== DEFAULT_COLLATION) return known.locale;
  throw badParameter(`could not create locale "${locale}": No such file or directory`, {
    detail: `The operating system could not find any locale data for the locale name "${locale}".`,
  });
}

/** The rules of the collation that CREATE COLLATION … FROM names. */
function copiedRules({ catalog }: SchemaContext, from: DefElem): Rules {
  const { oid, provider, locale, deterministic } = catalog.names.collation(qualifiedName(strings(optionNames(from))));
  if (oid === DEFAULT_COLLATION) throw badDefinition('collation "default" cannot be copied');
  return { provider, locale, deterministic };
}

function providerOf(option: DefElem | undefined): Rules['provider'] {
  const word = option ? requiredOptionText(option) : 'libc';
  const provider = (['libc', 'icu', 'builtin'] as const).find((candidate) => candidate === word.toLowerCase());
  if (!provider) throw badDefinition(`unrecognized collation provider: ${word}`);
  return provider;
}

function rulesOf(context: SchemaContext, options: ReadonlyMap<string, DefElem>): Rules {
  const locale = options.get('locale');
  const collate = options.get('lc_collate');
  const ctype = options.get('lc_ctype');
  if (locale && (collate || ctype)) throw conflict('LOCALE cannot be specified together with LC_COLLATE or LC_CTYPE.');

  const from = options.get('from');
  if (from) {
    if (options.size > 1) throw conflict('FROM cannot be specified together with any other options.');
    return copiedRules(context, from);
  }

  const provider = providerOf(options.get('provider'));
  const given = locale ?? (provider === 'libc' ? collate : undefined);
  if (!given) throw badDefinition(`parameter "${provider === 'libc' ? 'lc_collate' : 'locale'}" must be specified`);
  if (!locale && !ctype) throw badDefinition('parameter "lc_ctype" must be specified');

  const deterministicOption = options.get('deterministic');
  const deterministic = deterministicOption ? optionBoolean(deterministicOption) : true;
  if (!deterministic && provider !== 'icu') {
    throw postgresRefuses('nondeterministic collations not supported with this provider');
  }
  if (options.has('rules')) {
    if (provider === 'icu') throw notSupported('ICU collation rules');
    throw badDefinition('ICU rules cannot be specified unless locale provider is ICU');
  }

  const name = checkedLocale(context, provider, requiredOptionText(given));
  if (ctype) {
    // POSIX is another name for C.
    const ctypeName = checkedLocale(context, provider, requiredOptionText(ctype));
    if (ctypeName.replace('POSIX', 'C') !== name.replace('POSIX', 'C')) {
      throw notSupported('collations whose LC_COLLATE and LC_CTYPE differ');
    }
  }
  return { provider, locale: name, deterministic };
}

function createCollation(context: SchemaContext, statement: DefineStmt): void {
  const name = qualifiedName(strings(statement.defnames));
  const schema = creationSchema(context, name);

  const options = optionsByName(statement.definition);
  for (const [option, { location }] of options) {
    if (!OPTIONS.includes(option)) {
      throw new SqlError('syntax_error', `collation attribute "${option}" not recognized`, { location });
    }
  }
  const rules = rulesOf(context, options);

  const existing = context.catalog.collationNamed(schema, name.name);
  if (existing) {
    const encoding = rules.provider === 'libc' && !/^(C|POSIX)$/.test(existing.locale) ? ' for encoding "UTF8"' : '';
    const message = `collation "${name.name}"${encoding} already exists`;
    failOrSkip(context, statement.if_not_exists, 'duplicate_object', message);
    return;
  }

  const member = newMember(context, schema, name.name);
  createObject<CollationDefinition>(context, { kind: 'collation', ...member, ...rules });
}

export function refreshCollationVersion(context: SchemaContext, { collname }: AlterCollationStmt): void {
  openObject(context, context.catalog.names.collation(qualifiedName(strings(collname))));
  notify(context, 'version has not changed');
}

export const collationHandler: ObjectHandler<CollationDefinition> = {
  find: ({ catalog }, node) => catalog.names.collation(qualifiedName(strings(listItems(node)))),
  missingMessage: (_, __, { message }) => message.replace(' for encoding "UTF8"', ''),
  checkNameFree({ catalog }, { schema, name }) {
    if (!catalog.collationNamed(schema, name)) return;
    throw new SqlError(
      'duplicate_object',
      `collation "${name}" for encoding "UTF8" already exists in schema "${catalog.get('schema', schema).name}"`,
    );
  },
  define: createCollation,
};
