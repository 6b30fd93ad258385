/**
 * Makes texts that may be very long, without escaping the memory limit or the statement's time-out.
 *
 * V8's own ways are unsafe for that. `text += character` takes 32 bytes for each character, `replace` first lists all
 * of its matches, and `join` allocates whatever the parts add up to. Each can end the process in a single step.
 */
import { countBytes, requireScratchBytes, reserveBytes, weighText } from '../runtime/metering.ts';
import { characterWidth, MAX_TEXT_LENGTH, textTooLong } from './text.ts';

/** Up to this length, any way to work on a text takes little memory and time. */
const SLICE_LENGTH = 2 ** 14;

/** Collects a text piece by piece. */
export class TextBuilder {
  /** A chain of slices that have each been joined and counted. */
  private counted = '';
  private recent = '';

  add(piece: string): void {
    if (this.counted.length + this.recent.length + piece.length > MAX_TEXT_LENGTH) throw textTooLong();
    this.recent += piece;
    if (this.recent.length < SLICE_LENGTH) return;

    this.counted += weighText(this.recent);
    this.recent = '';
  }

  /** More pieces can be added afterwards. */
  text(): string {
    if (this.counted !== '') reserveBytes(this.counted.length);
    return this.counted + this.recent;
  }
}

export function joinTexts(parts: readonly string[], separator: string): string {
  let length = separator.length * (parts.length - 1);
  for (const part of parts) length += part.length;
  if (length > MAX_TEXT_LENGTH) throw textTooLong();

  if (length > SLICE_LENGTH) {
    reserveBytes(length);
    requireScratchBytes(length * 2);
  }
  return parts.join(separator);
}

/** Applies a conversion that treats each character by itself, such as escaping. */
export function convertInSlices(text: string, convert: (slice: string) => string): string {
  if (text.length <= SLICE_LENGTH) return convert(text);

  const result = new TextBuilder();
  for (let start = 0; start < text.length; ) {
    const last = start + SLICE_LENGTH - 1;
    const end = last + characterWidth(text, last);
    result.add(convert(text.slice(start, end)));
    start = end;
  }
  return result.text();
}

/** As `text.replace`, for a global pattern that matches single characters. */
export function replaceCharacters(text: string, pattern: RegExp, replacement: string): string {
  if (text.length <= SLICE_LENGTH) return text.replace(pattern, replacement);
  return convertInSlices(text, (slice) => slice.replace(pattern, replacement));
}

/** As `text.replace`, for any global pattern. `replace` is given the match and its first group. */
export function replaceMatches(
  text: string,
  pattern: RegExp,
  replace: (found: string, group: string | undefined) => string,
): string {
  if (text.length <= SLICE_LENGTH) return text.replace(pattern, replace);

  const result = new TextBuilder();
  let copied = 0;
  for (const match of text.matchAll(pattern)) {
    result.add(text.slice(copied, match.index) + replace(match[0], match[1]));
    copied = match.index + match[0].length;
    countBytes(0);
  }
  result.add(text.slice(copied));
  return result.text();
}

/** Removes each backslash that escapes the next character. */
export function withoutBackslashes(text: string): string {
  return replaceMatches(text, /\\./gs, (escaped) => escaped.charAt(1));
}
