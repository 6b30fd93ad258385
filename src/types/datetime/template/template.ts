/** Splits the templates of `to_char`, `to_date`, `to_timestamp` and jsonpath's `.datetime()` into their parts. */
import { lazy } from '../../../runtime/lazy.ts';
import { requireRoomToDissect } from '../../../runtime/metering.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import { isSpace } from '../../whitespace.ts';

/** Where one pattern begins another, the longer comes first. */
// biome-ignore format: a table
const PATTERNS = [
  'A.D.', 'A.M.', 'AD', 'AM', 'B.C.', 'BC', 'CC', 'DAY', 'DDD', 'DD', 'DY', 'D',
  'FF1', 'FF2', 'FF3', 'FF4', 'FF5', 'FF6', 'FX', 'HH24', 'HH12', 'HH',
  'IDDD', 'ID', 'IW', 'IYYY', 'IYY', 'IY', 'I', 'J', 'MI', 'MM', 'MONTH', 'MON', 'MS',
  'OF', 'P.M.', 'PM', 'Q', 'RM', 'SSSSS', 'SSSS', 'SS', 'TZH', 'TZM', 'TZ', 'US',
  'WW', 'W', 'Y,YYY', 'YYYY', 'YYY', 'YY', 'Y',
] as const;
const CAPITALIZED = ['Day', 'Dy', 'Month', 'Mon'];

export type Pattern = (typeof PATTERNS)[number];

export interface Field {
  readonly kind: 'field';
  readonly pattern: Pattern;
  /** The pattern as it was written, which decides the letter case of the output. */
  readonly spelling: string;
  /** `FM` drops padding. So does `TM` for names, which are always English here. */
  readonly prefix: 'FM' | 'TM' | undefined;
  readonly ordinal: 'TH' | 'th' | undefined;
}

export interface Literal {
  readonly kind: 'space' | 'separator' | 'character';
  readonly character: string;
}

export type Template = readonly (Field | Literal)[];

export const ZONE_PATTERN = /^(?:TZ.?|OF)$/;

export const ROMAN_MONTHS: readonly string[] = [
  'I',
  'II',
  'III',
  'IV',
  'V',
  'VI',
  'VII',
  'VIII',
  'IX',
  'X',
  'XI',
  'XII',
];

export function templateError(message: string, detail?: string, hint?: string): SqlError {
  return new SqlError('invalid_datetime_format', message, { detail, hint });
}

export function isSeparator(character: string): boolean {
  return /[!-/:-@[-`{-~]/.test(character);
}

function literal(character: string, isStandard: boolean): Literal {
  if (isStandard && !"-./,':; ".includes(character)) {
    throw templateError(`invalid datetime format separator: "${character}"`);
  }
  if (isSpace(character.charCodeAt(0))) return { kind: 'space', character };
  return { kind: isSeparator(character) ? 'separator' : 'character', character };
}

const partPattern = lazy(() => {
  const spellings = [...CAPITALIZED, ...PATTERNS, ...PATTERNS.map((pattern) => pattern.toLowerCase())];
  const field = `(${spellings.join('|').replaceAll('.', '\\.')})(TH|th|SP)?`;
  return new RegExp(`(FM|fm|TM|tm)?(?:${field}|"((?:\\\\.|[^"])*)"?|(\\\\"|.)|$)`, 'gsu');
});

function split(text: string, isStandard: boolean): Template {
  requireRoomToDissect(text);
  const parts: (Field | Literal)[] = [];
  for (const [, prefix, spelling, suffix, quoted, other] of text.matchAll(partPattern())) {
    if (spelling !== undefined) {
      parts.push({
        kind: 'field',
        pattern: spelling.toUpperCase() as Pattern,
        spelling,
        prefix: prefix?.toUpperCase() as Field['prefix'],
        ordinal: suffix === 'TH' || suffix === 'th' ? suffix : undefined,
      });
    } else if (quoted !== undefined) {
      for (const character of quoted.replace(/\\(.)/gsu, '$1')) parts.push({ kind: 'character', character });
    } else if (other !== undefined) {
      parts.push(literal(other === '\\"' ? other.charAt(isStandard ? 0 : 1) : other, isStandard));
    }
  }
  return parts;
}

const MAX_CACHED_TEMPLATES = 200;
const MAX_CACHED_LENGTH = 256;
const lenientTemplates = new Map<string, Template>();
const standardTemplates = new Map<string, Template>();

/** The SQL standard, which jsonpath follows, allows only a few separators. */
export function compileTemplate(text: string, isStandard = false): Template {
  const cache = isStandard ? standardTemplates : lenientTemplates;
  let template = cache.get(text);
  if (template) return template;
  template = split(text, isStandard);
  if (cache.size >= MAX_CACHED_TEMPLATES) cache.clear();
  if (text.length <= MAX_CACHED_LENGTH) cache.set(text, template);
  return template;
}
