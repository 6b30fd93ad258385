/** The last argument of `ts_headline`: a list of `option=value`. */

import { invalidParameter, SqlError } from '../runtime/sql-error.ts';
import { parseInt4 } from '../types/integer.ts';

export interface HeadlineOptions {
  minWords: number;
  maxWords: number;
  shortWord: number;
  maxFragments: number;
  highlightAll: boolean;
  startSelection: string;
  stopSelection: string;
  fragmentDelimiter: string;
}

const MAX_MARKUP_BYTES = 32767;

function unquote(text: string): string {
  if (text.startsWith('"')) return text.slice(1, -1).replaceAll('""', '"');
  return /^E?'/.test(text) ? text.slice(text.indexOf("'") + 1, -1).replace(/(['\\])\1/g, '$1') : text;
}

function parsePairs(text: string): [name: string, value: string][] {
  const pair = /[\s,]*("(?:[^"]|"")*"|[^\s,"][^\s=]*)\s*=\s*("(?:[^"]|"")*"|E?'(?:[^']|'')*'|(?!E')[^\s"'][^\s,]*)/gy;
  const found = [...text.matchAll(pair)];
  const length = found.reduce((sum, [whole]) => sum + whole.length, 0);
  if (/[^\s,]/.test(text.slice(length))) throw new SqlError('syntax_error', `invalid parameter list format: "${text}"`);
  return found.map(([, name = '', value = '']) => [unquote(name), unquote(value)]);
}

function optionNamed(name: string, value: string): Partial<HeadlineOptions> {
  switch (name.toLowerCase()) {
    case 'minwords':
      return { minWords: parseInt4(value) };
    case 'maxwords':
      return { maxWords: parseInt4(value) };
    case 'shortword':
      return { shortWord: parseInt4(value) };
    case 'maxfragments':
      return { maxFragments: parseInt4(value) };
    case 'highlightall':
      return { highlightAll: /^(1|on|true|t|y|yes)$/i.test(value) };
    case 'startsel':
      return { startSelection: value };
    case 'stopsel':
      return { stopSelection: value };
    case 'fragmentdelimiter':
      return { fragmentDelimiter: value };
    default:
      throw invalidParameter(`unrecognized headline parameter: "${name}"`);
  }
}

export function parseHeadlineOptions(text: string): HeadlineOptions {
  const options: HeadlineOptions = {
    minWords: 15,
    maxWords: 35,
    shortWord: 3,
    maxFragments: 0,
    highlightAll: false,
    startSelection: '<b>',
    stopSelection: '</b>',
    fragmentDelimiter: ' ... ',
  };
  for (const [name, value] of parsePairs(text)) Object.assign(options, optionNamed(name, value));

  const markups = {
    StartSel: options.startSelection,
    StopSel: options.stopSelection,
    FragmentDelimiter: options.fragmentDelimiter,
  };
  for (const [name, markup] of Object.entries(markups)) {
    if (Buffer.byteLength(markup) > MAX_MARKUP_BYTES) throw invalidParameter(`value for "${name}" is too long`);
  }

  if (options.highlightAll) return options;
  if (options.minWords >= options.maxWords) throw invalidParameter('MinWords must be less than MaxWords');
  if (options.minWords <= 0) throw invalidParameter('MinWords must be positive');
  if (options.shortWord < 0) throw invalidParameter('ShortWord must be >= 0');
  if (options.maxFragments < 0) throw invalidParameter('MaxFragments must be >= 0');
  return options;
}
