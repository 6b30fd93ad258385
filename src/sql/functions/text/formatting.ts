/** Functions that make text out of values of any type. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { trimPadding } from '../../../types/character.ts';
import type { DataType } from '../../../types/data-type.ts';
import { parseInt4 } from '../../../types/integer.ts';
import { characterAt, characterCount, MAX_TEXT_LENGTH, textTooLong } from '../../../types/text.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Datum, Value } from '../../../types/value.ts';
import { forceQuotes, quoteIdentifier, quoteLiteral } from '../../catalog/quoting.ts';
import { type Accumulator, aggregate, type Builtin, type CallSite, scalar, scalarFor } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';
import { concatenate } from './editing.ts';

type Printer = (value: Datum, context: CallContext) => string;

/** A cast to text is the type's output, except for the few types that have a cast of their own. */
function castToText(type: DataType): Printer {
  const { format } = type.codec;
  switch ((type.base ?? type).oid) {
    case TypeOid.bool:
      return (value) => (value ? 'true' : 'false');
    case TypeOid.bpchar:
      return (value, context) => trimPadding(format(value, context));
    case TypeOid.inet:
      return (value, context) => {
        const text = format(value, context);
        return text.includes('/') ? text : `${text}/${text.includes(':') ? 128 : 32}`;
      };
    default:
      return format;
  }
}

type ArgumentPrinter = (value: Datum, index: number, context: CallContext) => string;

/** Prints the variadic arguments, which begin at the position `first`. */
function argumentPrinter(call: CallSite, first: number): ArgumentPrinter {
  const printers: Printer[] = [];
  return (value, index, context) => {
    printers[index] ??= call.argumentType(first + index).codec.format;
    return printers[index](value, context);
  };
}

function join(separator: string, values: readonly Value[], print: ArgumentPrinter, context: CallContext): string {
  let result: string | undefined;
  for (let i = 0; i < values.length; i++) {
    const value = values[i] ?? null;
    if (value === null) continue;
    const text = print(value, i, context);
    result = result === undefined ? text : concatenate(result + separator, text);
  }
  return result ?? '';
}

const PERCENT_HINT = 'For a single "%" use "%%".';
/** `%[position$][-][width | * | *position$]`, up to the letter of the type. */
const SPECIFIER = /%(?:(\d+)\$)?(-*)(?:(\d+)|(\*)(?:(\d+)(\$?))?)?/y;

function invalidFormat(message: string, hint?: string): SqlError {
  return new SqlError('invalid_parameter_value', message, { hint });
}

function formatNumber(digits: string | number): number {
  if (Math.abs(Number(digits)) <= 2147483647) return Number(digits);
  throw new SqlError('numeric_value_out_of_range', 'number is out of range');
}

function argumentIndex(digits: string | undefined): number | undefined {
  if (digits === undefined) return undefined;
  if (Number(digits) === 0) throw invalidFormat('format specifies argument 0, but arguments are numbered from 1');
  return formatNumber(digits) - 1;
}

function convert(text: string | null, type: string): string {
  if (type === 's') return text ?? '';
  if (type === 'L') return text === null ? 'NULL' : quoteLiteral(text);
  if (text !== null) return quoteIdentifier(text);
  throw new SqlError('null_value_not_allowed', 'null values cannot be formatted as an SQL identifier');
}

function align(text: string, width: number, toLeft: boolean): string {
  if (width === 0) return text;
  if (Math.abs(width) > MAX_TEXT_LENGTH) throw textTooLong();
  const padding = ' '.repeat(Math.max(Math.abs(width) - characterCount(text), 0));
  return toLeft || width < 0 ? text + padding : padding + text;
}

function format(template: string, values: readonly Value[], print: ArgumentPrinter, context: CallContext): string {
  let next = 0;
  function take(index = next): string | null {
    const value = values[index];
    if (value === undefined) throw invalidFormat('too few arguments for format()');
    next = index + 1;
    return value === null ? null : print(value, index, context);
  }

  let result = '';
  let copied = 0;
  for (let start = template.indexOf('%'); start >= 0; start = template.indexOf('%', copied)) {
    result += template.slice(copied, start);
    copied = start + 2;

    const letter = template[start + 1];
    if (letter === '%' || letter === 's') {
      result = concatenate(result, letter === '%' ? letter : (take() ?? ''));
      continue;
    }

    SPECIFIER.lastIndex = start;
    const [prefix = '', position, flags, digits = '0', star, widthPosition, dollar] = SPECIFIER.exec(template) ?? [];
    const type = characterAt(template, start + prefix.length);
    const index = argumentIndex(position);
    let width = formatNumber(digits);
    if (type !== '' && dollar === '') throw invalidFormat('width argument position must be ended by "$"');
    const widthIndex = dollar ? argumentIndex(widthPosition) : undefined;
    if (type === '') throw invalidFormat('unterminated format() type specifier', PERCENT_HINT);
    if (!'sIL'.includes(type)) throw invalidFormat(`unrecognized format() type specifier "${type}"`, PERCENT_HINT);

    if (star) width = formatNumber(parseInt4(take(widthIndex) ?? '0'));
    result = concatenate(result, align(convert(take(index), type), width, flags !== ''));
    copied = start + prefix.length + 1;
  }
  return result + template.slice(copied);
}

class TextAggregation implements Accumulator<[string, string | null], string> {
  private text: string | null = null;

  add(value: string, delimiter: string | null): void {
    this.text = this.text === null ? value : concatenate(this.text, concatenate(delimiter ?? '', value));
  }

  result(): string | null {
    return this.text;
  }
}

export function formattingFunctions(): Builtin[] {
  return [
    scalarFor('textanycat', ['text', 'anynonarray'], 'text', (call) => {
      const print = castToText(call.argumentType(1));
      return (text, value, context) => concatenate(text, print(value, context));
    }),
    scalarFor('anytextcat', ['anynonarray', 'text'], 'text', (call) => {
      const print = castToText(call.argumentType(0));
      return (value, text, context) => concatenate(print(value, context), text);
    }),

    scalarFor('concat', ['any...'], 'text', (call) => {
      const print = argumentPrinter(call, 0);
      return (values, context) => join('', values, print, context);
    }),
    scalarFor('concat_ws', ['text', 'any...'], 'text', (call) => {
      const print = argumentPrinter(call, 1);
      return (separator, values, context) => join(separator, values, print, context);
    }),

    scalarFor('format', ['text'], 'text', (call) => {
      const print = argumentPrinter(call, 1);
      return (template, context) => format(template, [], print, context);
    }),
    scalarFor('format', ['text', 'any...?'], 'text', (call) => {
      const print = argumentPrinter(call, 1);
      return (template, values, context) => format(template, values ?? [], print, context);
    }),

    scalar('quote_ident', ['text'], 'text', (name, context) =>
      context.setting('quote_all_identifiers') === 'on' ? forceQuotes(name) : quoteIdentifier(name),
    ),
    scalar('quote_literal', ['text'], 'text', quoteLiteral),
    scalar('quote_nullable', ['text?'], 'text', (text) => convert(text, 'L')),
    scalarFor('quote_literal', ['anyelement'], 'text', (call) => {
      const print = castToText(call.argumentType(0));
      return (value, context) => quoteLiteral(print(value, context));
    }),
    scalarFor('quote_nullable', ['anyelement?'], 'text', (call) => {
      const print = castToText(call.argumentType(0));
      return (value, context) => convert(value === null ? null : print(value, context), 'L');
    }),

    aggregate('string_agg', ['text', 'text?'], 'text', () => () => new TextAggregation()),
  ];
}
