/** Operators, casts and functions of money. */
import { present } from '../../../runtime/sql-error.ts';
import { divideFloats, floatToInt8, multiplyFloats } from '../../../types/float-arithmetic.ts';
import {
  checkInt8,
  exactMagnitude,
  exactNegation,
  exactProduct,
  exactQuotient,
  exactSum,
  multiplyInt8,
} from '../../../types/integer-arithmetic.ts';
import { multiply } from '../../../types/numeric/arithmetic.ts';
import { numericFromInt8, numericToInt8 } from '../../../types/numeric/conversion.ts';
import { Numeric } from '../../../types/numeric/numeric.ts';
import type { Int8 } from '../../../types/value.ts';
import { type Builtin, scalar } from '../builtin.ts';
import { folding } from './aggregates/general.ts';

declare module '../builtin.ts' {
  interface ValueTypes {
    /** An amount in cents. */
    money: Int8;
  }
}

const SMALL_NUMBERS = [
  'zero',
  'one',
  'two',
  'three',
  'four',
  'five',
  'six',
  'seven',
  'eight',
  'nine',
  'ten',
  'eleven',
  'twelve',
  'thirteen',
  'fourteen',
  'fifteen',
  'sixteen',
  'seventeen',
  'eighteen',
  'nineteen',
];
const TENS = ['twenty', 'thirty', 'forty', 'fifty', 'sixty', 'seventy', 'eighty', 'ninety'];
const GROUP_NAMES = [' quadrillion ', ' trillion ', ' billion ', ' million ', ' thousand ', ''];

function wordsBelowThousand(value: number): string {
  if (value < 20) return present(SMALL_NUMBERS[value]);
  if (value < 100) {
    const tens = present(TENS[Math.floor(value / 10) - 2]);
    return value % 10 === 0 ? tens : `${tens} ${wordsBelowThousand(value % 10)}`;
  }

  const hundreds = `${wordsBelowThousand(Math.floor(value / 100))} hundred`;
  const rest = value % 100;
  if (rest === 0) return hundreds;
  return `${hundreds} ${rest < 20 ? 'and ' : ''}${wordsBelowThousand(rest)}`;
}

function amountInWords(amount: Int8): string {
  const digits = `${exactMagnitude(amount)}`.padStart(GROUP_NAMES.length * 3 + 2, '0');
  const dollars = GROUP_NAMES.map((name, i) => {
    const group = Number(digits.slice(i * 3, i * 3 + 3));
    return group === 0 ? '' : wordsBelowThousand(group) + name;
  }).join('');

  const counted = (words: string, unit: string): string => `${words} ${unit}${words === 'one' ? '' : 's'}`;
  const cents = wordsBelowThousand(Number(digits.slice(-2)));
  const text = `${amount < 0 ? 'minus ' : ''}${counted(dollars || 'zero', 'dollar')} and ${counted(cents, 'cent')}`;
  return text.charAt(0).toUpperCase() + text.slice(1);
}

function addMoney(a: Int8, b: Int8): Int8 {
  return checkInt8(exactSum(a, b), 'money');
}

function timesInteger(a: Int8, b: Int8): Int8 {
  return checkInt8(exactProduct(a, b), 'money');
}

function timesFloat(a: Int8, b: Int8): Int8 {
  return floatToInt8(multiplyFloats(Number(a), Number(b)), 'money');
}

export function moneyFunctions(): Builtin[] {
  return [
    scalar('cash_pl', ['money', 'money'], 'money', addMoney),
    scalar('cash_mi', ['money', 'money'], 'money', (a, b) => addMoney(a, exactNegation(b))),
    scalar('cash_div_cash', ['money', 'money'], 'float8', (a, b) => divideFloats(Number(a), Number(b))),
    ...(['int2', 'int4', 'int8'] as const).flatMap((type) => [
      scalar(`cash_mul_${type}`, ['money', type], 'money', timesInteger),
      scalar(`${type}_mul_cash`, [type, 'money'], 'money', timesInteger),
      scalar(`cash_div_${type}`, ['money', type], 'money', (a, b) => checkInt8(exactQuotient(a, b), 'money')),
    ]),
    ...(['4', '8'] as const).flatMap((size) => [
      scalar(`cash_mul_flt${size}`, ['money', `float${size}`], 'money', timesFloat),
      scalar(`flt${size}_mul_cash`, [`float${size}`, 'money'], 'money', timesFloat),
      scalar(`cash_div_flt${size}`, ['money', `float${size}`], 'money', (a, b) =>
        floatToInt8(divideFloats(Number(a), b), 'money'),
      ),
      scalar('money', [`int${size}`], 'money', (dollars) => multiplyInt8(dollars, 100)),
    ]),
    scalar('money', ['numeric'], 'money', (dollars) => numericToInt8(multiply(dollars, numericFromInt8(100)))),
    scalar('numeric', ['money'], 'numeric', (cents) => new Numeric(cents, 2)),
    scalar('cash_words', ['money'], 'text', amountInWords),
    folding('sum', 'money', addMoney),
  ];
}
