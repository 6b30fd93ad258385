/** Finds the objects and arrays in free text, such as a log line. */
import { attempt } from '../../../jsonb/attempt.ts';
import { parseJsonb } from '../../../jsonb/parse.ts';
import { SqlError } from '../../../runtime/sql-error.ts';

const STRING = String.raw`"[^"\\\0-\x1f]*(?:\\(?:["\\/bfnrt]|u[\dA-Fa-f]{4})[^"\\\0-\x1f]*)*"`;
const NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?`;
const SPACE = String.raw`[ \t\n\r]*`;
const KEY = new RegExp(`${SPACE}${STRING}${SPACE}:`, 'y');
const VALUE_START = new RegExp(`${SPACE}(?:[[{]|${STRING}|${NUMBER}|true|false|null)`, 'y');
const SEPARATOR = new RegExp(`${SPACE}[,\\]}]`, 'y');

/** The end of a match at a position, or 0. */
function matchEnd(pattern: RegExp, text: string, at: number): number {
  pattern.lastIndex = at;
  return pattern.test(text) ? pattern.lastIndex : 0;
}

/**
 * Returns the end of the array or object at `start`, or 0 if it is not JSON. Then `open` holds the positions of
 * the brackets that were left unclosed.
 */
function containerEnd(text: string, start: number, open: number[]): number {
  open.push(start);
  let at = start + 1;
  let isEmpty = true;
  for (let opener = open.at(-1); opener !== undefined; opener = open.at(-1)) {
    const inObject = text[opener] === '{';
    const separatorEnd = matchEnd(SEPARATOR, text, at);
    const separator = text[separatorEnd - 1];
    if (separator === (inObject ? '}' : ']')) {
      open.pop();
      at = separatorEnd;
      isEmpty = false;
      continue;
    }

    if (separator !== (isEmpty ? undefined : ',')) return 0;
    if (!isEmpty) at = separatorEnd;
    if (inObject) at = matchEnd(KEY, text, at);
    if (at !== 0) at = matchEnd(VALUE_START, text, at);
    if (at === 0) return 0;
    isEmpty = text[at - 1] === '{' || text[at - 1] === '[';
    if (isEmpty) open.push(at - 1);
  }
  return at;
}

/** The outermost documents, in order. A bracket that failed inside another is not tried again, so the cost is linear. */
export function* findDocuments(text: string): Iterable<Uint8Array> {
  const failed = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) {
    if ((text[at] !== '{' && text[at] !== '[') || failed[at]) continue;
    const open: number[] = [];
    const end = containerEnd(text, at, open);
    for (const opener of open) failed[opener] = 1;
    if (end === 0) continue;

    const document = attempt(() => parseJsonb(text.slice(at, end)));
    // JSON that jsonb cannot hold, such as \u0000, is passed over. Exceeding a limit is an error, as everywhere.
    if (!(document instanceof SqlError)) yield document;
    else if (!document.code.startsWith('22')) throw document;
    at = end - 1;
  }
}
