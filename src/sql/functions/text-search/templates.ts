/** The templates of dictionaries. A template checks a dictionary's options and returns how it treats a word. */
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
  /** Whether the lexeme is passed on to the next dictionary, in place of the word. */
  readonly filters?: boolean;
}

export type Template = (options: readonly DictionaryOption[]) => Behavior;

/**
 * Returns the value of each option in `names`, which are spelled as in error messages. Any other option is an error.
 */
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

/** The error for a file that PostgreSQL does not come with. tusklet knows no other files. */
export function missingFile(what: string, name: string, suffix: string): SqlError {
  if (/[^a-z\d_]/.test(name)) return invalidParameter(`invalid text search configuration file name "${name}"`);
  return new SqlError(
    'config_file_error',
    `could not open ${what} file "${name}.${suffix}": No such file or directory`,
  );
}

function stopWords(name: string | undefined): ReadonlySet<string> {
  if (!name) return new Set();
  const words = stopWordsOf(name);
  if (words) return words;
  throw missingFile('stop-word', name, 'stop');
}

const TEMPLATES: Readonly<Record<string, Template>> = {
  simple(options) {
    const [list, accept = 'true'] = readOptions(options, 'simple dictionary', ['StopWords', 'Accept']);
    const words = stopWords(list);
    const accepts = optionBoolean({ defname: 'accept', arg: { String: { sval: accept } } });
    return { lexize: simpleLexizer(words, accepts) };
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

/**
 * A behavior is kept with its dictionary's definition, so its remembered stems outlive other changes of the catalog.
 */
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
