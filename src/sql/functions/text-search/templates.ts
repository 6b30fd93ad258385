/** The templates of dictionaries. Each checks a dictionary's options and gives what that does to a word. */
import { invalidParameter, notSupported, SqlError } from '../../../runtime/sql-error.ts';
import {
  hasStemmer,
  type Lexizer,
  simpleLexizer,
  stemmingLexizer,
  stopWordsOf,
} from '../../../text-search/dictionaries.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import type { DictionaryOption, TextSearchDictionary } from '../../catalog/text-search.ts';
import { optionBoolean } from '../../parser/nodes.ts';
import { loadedExtension } from '../loaded-extensions.ts';

export interface Behavior {
  readonly lexize: Lexizer;
  /** Whether what it gives is passed on to the next dictionary, in place of the word. */
  readonly filters?: boolean;
}

export type Template = (options: readonly DictionaryOption[]) => Behavior;

/** The values of the options that a template has, whose names are given as its messages spell them. */
export function readOptions(
  options: readonly DictionaryOption[],
  template: string,
  names: readonly string[],
  required?: string,
): (string | undefined)[] {
  const values = new Map<string, string>();
  for (const { name, value } of options) {
    const known = names.find((each) => each.toLowerCase() === name);
    if (!known) throw invalidParameter(`unrecognized ${template} parameter: "${name}"`);
    if (values.has(known)) throw invalidParameter(`multiple ${known} parameters`);
    values.set(known, value);
  }
  if (required && !values.has(required)) throw invalidParameter(`missing ${required} parameter`);
  return names.map((name) => values.get(name));
}

/** Only the files that PostgreSQL comes with are known. */
export function missingFile(what: string, name: string, suffix: string): SqlError {
  if (/[^a-z\d_]/.test(name)) return invalidParameter(`invalid text search configuration file name "${name}"`);
  return new SqlError(
    'config_file_error',
    `could not open ${what} file "${name}.${suffix}": No such file or directory`,
  );
}

function stopWords(name: string | undefined): ReadonlySet<string> {
  const words = name ? stopWordsOf(name) : new Set<string>();
  if (words) return words;
  throw missingFile('stop-word', name ?? '', 'stop');
}

const TEMPLATES: Readonly<Record<string, Template>> = {
  simple(options) {
    const [list, sval = 'true'] = readOptions(options, 'simple dictionary', ['StopWords', 'Accept']);
    return { lexize: simpleLexizer(stopWords(list), optionBoolean({ defname: 'accept', arg: { String: { sval } } })) };
  },
  snowball(options) {
    const [list, language = ''] = readOptions(options, 'Snowball', ['StopWords', 'Language'], 'Language');
    if (hasStemmer(language.toLowerCase())) return { lexize: stemmingLexizer(language.toLowerCase(), stopWords(list)) };
    throw new SqlError(
      'undefined_object',
      `no Snowball stemmer available for language "${language}" and encoding "UTF8"`,
    );
  },
};

/** It outlives changes of the catalog, with the stems that it has remembered. */
const behaviors = new WeakMap<TextSearchDictionary, Behavior>();

export function behaviorOf(catalog: Catalog, dictionary: TextSearchDictionary): Behavior {
  const known = behaviors.get(dictionary);
  if (known) return known;
  const { name, library } = catalog.get('textSearchTemplate', dictionary.template);
  const template = library ? loadedExtension(library).code.templates?.[name] : TEMPLATES[name];
  if (!template) throw notSupported(`dictionaries of the template ${name}`);
  const behavior = template(dictionary.options);
  behaviors.set(dictionary, behavior);
  return behavior;
}
