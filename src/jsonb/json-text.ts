/**
 * Reads values of the `json` type, whose text is known to be valid. Parts are returned as they were written, with
 * their white space and their duplicate keys.
 */

import { checkListGrowth, countBytes } from '../runtime/metering.ts';
import { present } from '../runtime/sql-error.ts';
import { Kind } from './format.ts';
import { pathIndex } from './lookup.ts';
import { quoteJson } from './print.ts';
import { Char, checkDecodableJson, isSpace } from './syntax.ts';

/** PostgreSQL decodes every string of a document that it takes apart, so a bad escape anywhere in it is an error. */
export function decodable(json: string): string {
  if (json.includes('\\u')) checkDecodableJson(json);
  return json;
}

function skipSpace(json: string, from: number): number {
  let at = from;
  while (at < json.length && isSpace(json.charCodeAt(at))) at++;
  return at;
}

export function jsonKind(json: string): Kind {
  switch (json.charCodeAt(skipSpace(json, 0))) {
    case Char.OpenBrace:
      return Kind.Object;
    case Char.OpenBracket:
      return Kind.Array;
    case Char.Quote:
      return Kind.String;
    case Char.LowerN:
      return Kind.Null;
    case Char.LowerT:
    case Char.LowerF:
      return Kind.Boolean;
    default:
      return Kind.Number;
  }
}

function stringEnd(json: string, start: number): number {
  for (let at = start + 1; ; at++) {
    const code = json.charCodeAt(at);
    if (code === Char.Quote) return at + 1;
    if (code === Char.Backslash) at++;
  }
}

function isOpener(code: number): boolean {
  return code === Char.OpenBrace || code === Char.OpenBracket;
}

function isCloser(code: number): boolean {
  return code === Char.CloseBrace || code === Char.CloseBracket;
}

function tokenEnd(json: string, start: number): number {
  const first = json.charCodeAt(start);
  if (first === Char.Quote) return stringEnd(json, start);
  let at = start + 1;
  if (isOpener(first) || isCloser(first) || first === Char.Comma || first === Char.Colon) return at;
  for (; at < json.length; at++) {
    const code = json.charCodeAt(at);
    if (code <= Char.Space || code === Char.Comma || isCloser(code)) break;
  }
  return at;
}

function valueEnd(json: string, start: number): number {
  if (!isOpener(json.charCodeAt(start))) return tokenEnd(json, start);
  for (let at = start + 1, depth = 1; ; ) {
    const code = json.charCodeAt(at);
    at = code === Char.Quote ? stringEnd(json, at) : at + 1;
    if (isOpener(code)) depth++;
    else if (isCloser(code) && --depth === 0) return at;
  }
}

function decodeString(json: string, start: number, end: number): string {
  const written = json.slice(start + 1, end - 1);
  return written.includes('\\') ? JSON.parse(json.slice(start, end)) : written;
}

/** The result of `->>` for a part: a string without its quotes, null for JSON's null, and anything else as it is. */
export function jsonAsText(part: string): string | null {
  const kind = jsonKind(part);
  if (kind === Kind.String) return decodeString(part, skipSpace(part, 0), part.length);
  return kind === Kind.Null ? null : part;
}

/**
 * Calls `read` with the start and the key or index of each child; `read` returns the child's end. Returns the end of
 * the container.
 */
function readChildren(json: string, opener: number, read: (start: number, name: string | number) => number): number {
  const hasKeys = json.charCodeAt(opener) === Char.OpenBrace;
  let at = skipSpace(json, opener + 1);
  for (let index = 0; !isCloser(json.charCodeAt(at)); index++) {
    let name: string | number = index;
    if (hasKeys) {
      const keyEnd = stringEnd(json, at);
      name = decodeString(json, at, keyEnd);
      at = skipSpace(json, skipSpace(json, keyEnd) + 1);
    }
    at = skipSpace(json, read(at, name));
    if (json.charCodeAt(at) === Char.Comma) at = skipSpace(json, at + 1);
  }
  return at + 1;
}

function mapChildren<T>(json: string, opener: number, convert: (child: string, name: string | number) => T): T[] {
  const children: T[] = [];
  readChildren(json, opener, (start, name) => {
    const end = valueEnd(json, start);
    countBytes(0);
    checkListGrowth(children.push(convert(json.slice(start, end), name)));
    return end;
  });
  return children;
}

export function jsonElements(array: string, opener = skipSpace(array, 0)): string[] {
  return mapChildren(array, opener, (element) => element);
}

export function jsonMembers(object: string): [key: string, value: string][] {
  return mapChildren(object, skipSpace(object, 0), (value, key) => [String(key), value]);
}

export function jsonMember(json: string, key: string): string | null {
  return jsonKind(json) === Kind.Object ? jsonAtPath(json, [key]) : null;
}

export function jsonElement(json: string, index: number): string | null {
  return jsonKind(json) === Kind.Array ? (jsonElements(json).at(index) ?? null) : null;
}

/** Where a key repeats, the last of its values that has the rest of the path counts. */
export function jsonAtPath(json: string, path: readonly (string | null)[]): string | null {
  // PostgreSQL keeps the white space before a scalar that is the whole document.
  if (path.length === 0) return jsonKind(json) < Kind.Array ? json.trimEnd() : json.trim();

  let found: string | null = null;
  const search = (start: number, level: number): number => {
    const step = path[level];
    if (typeof step !== 'string' || !isOpener(json.charCodeAt(start))) {
      const end = valueEnd(json, start);
      if (level === path.length) found = json.slice(start, end);
      return end;
    }

    let wanted = json.charCodeAt(start) === Char.OpenBrace ? step : pathIndex(step);
    if (typeof wanted === 'number' && wanted < 0) wanted += jsonElements(json, start).length;
    return readChildren(json, start, (child, name) =>
      name === wanted ? search(child, level + 1) : valueEnd(json, child),
    );
  };

  search(skipSpace(json, 0), 0);
  return found;
}

/** Calls `visit` with each token, and tells it whether the token is a key. */
function visitTokens(json: string, visit: (token: string, isKey: boolean) => void): void {
  for (let at = skipSpace(json, 0); at < json.length; ) {
    const end = tokenEnd(json, at);
    const next = skipSpace(json, end);
    visit(json.slice(at, end), json[next] === ':');
    at = next;
  }
}

/** Removes null members. Like PostgreSQL, it also drops all white space and writes strings afresh. */
export function stripJsonNulls(json: string, inArrays: boolean): string {
  let result = '';
  let key = '';
  let needsComma = false;
  visitTokens(json, (token, isKey) => {
    if (token === ',' || token === ':') return;
    const text = token[0] === '"' ? quoteJson(decodeString(token, 0, token.length)) : token;
    if (isKey) {
      key = `${text}:`;
      return;
    }

    const dropsNull = key !== '' || (inArrays && result !== '');
    if (token === '}' || token === ']') {
      result += token;
      needsComma = true;
    } else if (token !== 'null' || !dropsNull) {
      result += `${needsComma ? ',' : ''}${key}${text}`;
      needsComma = token !== '{' && token !== '[';
    }
    key = '';
  });
  return result;
}

/** Whether no object at any depth has a key twice. */
export function hasUniqueKeys(json: string): boolean {
  const openObjects: Set<string>[] = [];
  let unique = true;
  visitTokens(json, (token, isKey) => {
    if (token === '{') {
      openObjects.push(new Set());
    } else if (token === '}') {
      openObjects.pop();
    } else if (isKey) {
      const key = decodeString(token, 0, token.length);
      const keys = present(openObjects.at(-1), 'open object');
      if (keys.has(key)) unique = false;
      keys.add(key);
    }
  });
  return unique;
}
