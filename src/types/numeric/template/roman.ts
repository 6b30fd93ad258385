/** Roman numerals, from 1 to 3999. */
import { present } from '../../../runtime/sql-error.ts';

export const MAX_ROMAN_LENGTH = 15;

const PLACES = ['M??', 'CDM', 'XLC', 'IVX'];
/** How each decimal digit is spelled with its place's letters for one, five and ten. */
const SPELLINGS = ['', '0', '00', '000', '01', '1', '10', '100', '1000', '02'];
const VALUES: Readonly<Record<string, number>> = { I: 1, V: 5, X: 10, L: 50, C: 100, D: 500, M: 1000 };

export function formatRoman(value: number): string {
  if (!(value >= 1 && value <= 3999)) return '#'.repeat(MAX_ROMAN_LENGTH);
  const digits = `${value}`.padStart(PLACES.length, '0');
  return PLACES.map((letters, place) =>
    SPELLINGS[Number(digits[place])]?.replace(/./g, (index) => letters.charAt(Number(index))),
  ).join('');
}

/** Takes a text of the letters IVXLCDM, and accepts only the standard spelling. */
export function parseRoman(numeral: string): number | undefined {
  const values = Array.from(numeral, (letter) => present(VALUES[letter], 'value of a Roman letter'));
  let total = 0;
  for (const [i, value] of values.entries()) {
    const next = values[i + 1] ?? 0;
    total += value < next ? -value : value;
  }
  return formatRoman(total) === numeral ? total : undefined;
}
