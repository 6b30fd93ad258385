/** Prints jsonb as text, straight from its bytes. */
// biome-ignore-all lint/style/noNonNullAssertion: these loops run for every byte that is sent to a client
import { ByteSink } from './byte-text.ts';
import { childAt, childCount, numberEnd, numberTextAt, stringAt, stringEnd, Tag, textStart } from './format.ts';
import { MAX_TEXT_BYTES } from './limits.ts';
import { significantEnd } from './number.ts';
import { Char } from './syntax.ts';

export enum Layout {
  /** As the type prints: a space after each comma and colon. */
  Standard,
  Pretty,
  Compact,
  /** Compact, and numbers lose their trailing zeros: the same text for equal values and only for those. */
  Canonical,
}

let sink: ByteSink | undefined;

/** A string in JSON's quotes. For well-formed text, JavaScript escapes exactly what PostgreSQL does. */
export function quoteJson(text: string): string {
  return JSON.stringify(text);
}

export function printJsonb(bytes: Uint8Array, at = 0, layout = Layout.Standard): string {
  sink ??= new ByteSink('JSON text', MAX_TEXT_BYTES);
  sink.clear();
  printValue(sink, bytes, at, layout, 0);
  return sink.takeText();
}

/** The result of `->>`: a string without its quotes, null for JSON's null, and anything else as it prints. */
export function textAt(bytes: Uint8Array, at: number): string | null {
  const tag = bytes[at]!;
  if (tag >= Tag.String) return stringAt(bytes, at);
  if (tag >= Tag.Number) return numberTextAt(bytes, at);
  if (tag >= Tag.Array) return printJsonb(bytes, at);
  return tag === Tag.Null ? null : keywordOf(tag);
}

function keywordOf(tag: Tag): string {
  if (tag === Tag.Null) return 'null';
  return tag === Tag.True ? 'true' : 'false';
}

function printValue(out: ByteSink, bytes: Uint8Array, at: number, layout: Layout, depth: number): void {
  const tag = bytes[at]!;
  if (tag >= Tag.String) {
    printString(out, bytes, at);
  } else if (tag >= Tag.Number) {
    const end = layout === Layout.Canonical ? significantEnd(bytes, at) : numberEnd(bytes, at);
    out.appendBytes(bytes, textStart(bytes, at), end);
  } else if (tag < Tag.Array) {
    out.appendText(keywordOf(tag));
  } else {
    const count = childCount(bytes, at);
    out.appendByte(tag >= Tag.Object ? Char.OpenBrace : Char.OpenBracket);
    for (let i = 0; i < count; i++) {
      if (i > 0) out.appendByte(Char.Comma);
      if (layout === Layout.Pretty) startLine(out, depth + 1);
      else if (i > 0 && layout === Layout.Standard) out.appendByte(Char.Space);

      let child = childAt(bytes, at, i);
      if (tag >= Tag.Object) {
        child = printString(out, bytes, child);
        out.appendByte(Char.Colon);
        if (layout <= Layout.Pretty) out.appendByte(Char.Space);
      }
      printValue(out, bytes, child, layout, depth + 1);
    }
    if (layout === Layout.Pretty) startLine(out, depth);
    out.appendByte(tag >= Tag.Object ? Char.CloseBrace : Char.CloseBracket);
  }
}

function startLine(out: ByteSink, depth: number): void {
  out.appendByte(Char.Newline);
  out.reserve(4 * depth);
  out.bytes.fill(Char.Space, out.length, out.length + 4 * depth);
  out.length += 4 * depth;
}

/** Returns the end of the string. */
function printString(out: ByteSink, bytes: Uint8Array, at: number): number {
  const end = stringEnd(bytes, at);
  out.reserve(end - at + 1);
  let target = out.bytes;
  let to = out.length;
  target[to++] = Char.Quote;
  for (let i = textStart(bytes, at); i < end; i++) {
    const byte = bytes[i]!;
    if (byte >= Char.Space && byte !== Char.Quote && byte !== Char.Backslash) {
      target[to++] = byte;
      continue;
    }
    out.length = to;
    out.appendText(escapeOf(byte));
    out.reserve(end - i);
    target = out.bytes;
    to = out.length;
  }
  target[to++] = Char.Quote;
  out.length = to;
  return end;
}

const escapes: string[] = [];

function escapeOf(byte: number): string {
  escapes[byte] ??= quoteJson(String.fromCharCode(byte)).slice(1, -1);
  return escapes[byte];
}
