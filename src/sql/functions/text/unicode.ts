/** Code points and normalization. The character data are those of the Node that runs the server. */
import { SqlError } from '../../../runtime/sql-error.ts';
import { type Builtin, scalar } from '../builtin.ts';

const MAX_CODE_POINT = 0x10ffff;
const ESCAPE = /\\(?:\\|u?([\da-fA-F]{4})|\+([\da-fA-F]{6})|U([\da-fA-F]{8}))?/g;

function character(code: number): string {
  if (code < 0) throw new SqlError('invalid_parameter_value', 'character number must be positive');
  const refuse = (message: string): SqlError => new SqlError('program_limit_exceeded', message);
  if (code === 0) throw refuse('null character not permitted');
  if (code > MAX_CODE_POINT) throw refuse(`requested character too large for encoding: ${code}`);
  if (code >= 0xd800 && code <= 0xdfff) throw refuse(`requested character not valid for encoding: ${code}`);
  return String.fromCodePoint(code);
}

function normalize(text: string, form: string): string {
  if (/^NFK?[CD]$/i.test(form)) return text.normalize(form.toUpperCase());
  throw new SqlError('invalid_parameter_value', `invalid normalization form: ${form}`);
}

function unescapeUnicode(text: string): string {
  const invalidPair = (): SqlError => new SqlError('syntax_error', 'invalid Unicode surrogate pair');
  /** The offset at which the second half of a surrogate pair is due. */
  let secondHalfAt: number | undefined;
  const result = text.replace(ESCAPE, (sequence, four?: string, six?: string, eight?: string, offset = 0) => {
    if (secondHalfAt !== undefined && (secondHalfAt !== offset || sequence === '\\\\')) throw invalidPair();
    if (sequence === '\\\\') return '\\';

    const digits = four ?? six ?? eight;
    if (digits === undefined) {
      throw new SqlError('syntax_error', 'invalid Unicode escape', {
        hint: 'Unicode escapes must be \\XXXX, \\+XXXXXX, \\uXXXX, or \\UXXXXXXXX.',
      });
    }
    const code = Number.parseInt(digits, 16);
    if (code === 0 || code > MAX_CODE_POINT) {
      const shown = code.toString(16).toUpperCase().padStart(4, '0');
      throw new SqlError('invalid_parameter_value', `invalid Unicode code point: ${shown}`);
    }

    const isFirstHalf = code >= 0xd800 && code <= 0xdbff;
    const isSecondHalf = code >= 0xdc00 && code <= 0xdfff;
    if (isSecondHalf !== (secondHalfAt !== undefined)) throw invalidPair();
    secondHalfAt = isFirstHalf ? offset + sequence.length : undefined;
    return String.fromCodePoint(code);
  });

  if (secondHalfAt !== undefined) throw invalidPair();
  return result;
}

export function unicodeFunctions(): Builtin[] {
  const version = (): string | null => process.versions.unicode ?? null;
  return [
    scalar('ascii', ['text'], 'int4', (text) => text.codePointAt(0) ?? 0),
    scalar('chr', ['int4'], 'text', character),
    scalar('normalize', ['text', 'text'], 'text', normalize),
    scalar('is_normalized', ['text', 'text'], 'bool', (text, form) => normalize(text, form) === text),
    scalar('unistr', ['text'], 'text', unescapeUnicode),
    scalar('unicode_assigned', ['text'], 'bool', (text) => !/\p{Cn}/u.test(text)),
    scalar('unicode_version', [], 'text', version),
    scalar('icu_unicode_version', [], 'text', version),
  ];
}
