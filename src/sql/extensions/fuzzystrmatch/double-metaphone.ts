/**
 * Lawrence Philips's Double Metaphone, as a table of regular expressions. At each position, the first rule that fits
 * takes its letters and adds its sound: "Smith" is S/X, M and 0/T, which gives the codes SM0 and XMT.
 *
 * The npm package of that name is not used, because it gives other codes than PostgreSQL for some words.
 */
import { upperCaseBytes } from './metaphone.ts';

const CODE_LENGTH = 4;
const VOWEL = '[AEIOUY]';

/** Traits of a whole word. A rule that names a trait applies only to words that have it. */
const TRAITS = {
  slavic: /W|K|CZ/,
  western: /^(?!.*(?:W|K|CZ))/s,
  germanic: /^(?:VAN |VON |SCH)/,
  german: /^SCH/,
  spanish: /^SAN /,
  scottish: /^MC/,
  notAnger: /^(?![DRM]ANGER)/,
  spanishEnding: /[AO]S?$/,
};

/** A rule has the letters that it takes, and their sound as `primary/alternate` or as one sound for both. */
const RULES: readonly (readonly [letters: string, sounds: string, trait?: keyof typeof TRAITS])[] = [
  ['^(?:[GKP](?=N)|W(?=R)|P(?=S))', ''],
  ['^X', 'S'],
  [`^${VOWEL}`, 'A'],
  ['BB?', 'P'],
  ['Ç', 'S'],
  ['(?<=[^AEIOUY]A)CH(?![IE])|(?<=[BM]A)CH(?=ER)|CH(?=IA)', 'K'],
  ['^CA(?=ESAR)', 'S'],
  ['(?<=.)CH(?=AE)', 'K/X'],
  ['^CH(?=ARAC|ARIS|OR(?!E)|YM|EM)', 'K'],
  ['CH', 'K', 'germanic'],
  ['(?<=OR)CH(?=ES|ID)|(?<=AR)CH(?=IT)|CH(?=[TS])|(?<=^|[AOUE])CH(?=[LRNMBHFVW ]|$)', 'K'],
  ['CH', 'K', 'scottish'],
  ['^CH', 'X'],
  ['CH', 'X/K'],
  ['(?<!WI)CZ', 'S/X'],
  ['CCI(?=A)', 'X'],
  ['(?<=^A)CC(?:[IE]|H(?!U))|(?<=U)CCE(?=[ES])', 'KS'],
  ['(?<!^M)CC(?:[IE]|H(?!U))', 'X'],
  ['(?<!^M)CC|C[KGQ]', 'K'],
  ['CI(?=[OEA])', 'S/X'],
  ['C[IEY]', 'S'],
  ['C(?: [CQG]|C(?![EI]))?', 'K'],
  ['DG[IEY]', 'J'],
  ['DG', 'TK'],
  ['D[TD]?', 'T'],
  ['FF?|VV?|PH', 'F'],
  ['^GH(?=I)', 'J'],
  [`(?<!${VOWEL})GH`, 'K'],
  ['(?<=[BHD]..?|[BH]...|I)GH', ''],
  ['(?<=[CGLRT].U)GH', 'F'],
  ['GH', 'K'],
  [`(?<=^${VOWEL})GN`, 'KN/N', 'western'],
  ['GN(?!EY)', 'N/KN', 'western'],
  ['GN', 'KN'],
  ['GL(?=I)', 'KL/L', 'western'],
  ['^G(?=Y|E[SPBLYIR]|I[BLNE]).', 'K/J'],
  ['(?<![EI])GE(?=R)|(?<![EIRO])GY', 'K/J', 'notAnger'],
  ['G[EIY]|(?<=[AO])GG(?=I)', 'K', 'germanic'],
  ['GE(?=T)', 'K'],
  ['GI(?=ER(?: |$))', 'J'],
  ['G[EIY]|(?<=[AO])GG(?=I)', 'J/K'],
  ['GG?|KK?|QQ?', 'K'],
  [`(?<=^|${VOWEL})H${VOWEL}`, 'H'],
  ['J', 'H', 'spanish'],
  ['^J(?=OSE(?: |$))', 'H'],
  ['J(?=OSE)', 'J/H'],
  ['^JJ?', 'J/A'],
  [`(?<=${VOWEL})J(?=[AO])`, 'J/H', 'western'],
  ['J$', 'J/'],
  ['(?<![SKL])J(?![LTKSNMBZ])J?', 'J'],
  ['JJ?', ''],
  ['(?<=I)LL(?=[OA]$)|(?<=A)LL(?=E$)', 'L/'],
  ['(?<=A)LL(?=E)', 'L/', 'spanishEnding'],
  ['LL?', 'L'],
  ['(?<=U)MB(?=$|ER)|MM?', 'M'],
  ['NN?|Ñ', 'N'],
  ['P[PB]?', 'P'],
  ['(?<=(?<!M[EA])IE)R$', '/R', 'western'],
  ['RR?|WR', 'R'],
  ['(?<=[IY])S(?=L)', ''],
  ['^S(?=UGAR)', 'X/S'],
  ['SH(?=EIM|OEK|OL[MZ])', 'S'],
  ['SH', 'X'],
  ['SI[OA]', 'S/X', 'western'],
  ['SI[OA]|SC[IEY]', 'S'],
  ['^S(?=[MNLW])|SZ', 'S/X'],
  ['SCH(?=E[RN])', 'X/SK'],
  ['SCH(?=OO|UY|E[DM])', 'SK'],
  ['^SCH(?![AEIOUYW])', 'X/S'],
  ['SCH', 'X'],
  ['SC.?', 'SK'],
  ['(?<=[AO]I)S$', '/S'],
  ['SS?', 'S'],
  ['TIO(?=N)|TIA|TCH', 'X'],
  ['TH|TT(?=H)', 'T', 'germanic'],
  ['TH(?=[OA]M)', 'T'],
  ['TH|TT(?=H)', '0/T'],
  ['T[TD]?', 'T'],
  ['^WI[CT]Z', 'ATS/FFX'],
  [`^W(?=${VOWEL})`, 'A/F'],
  ['^W(?=H)', 'A'],
  [`(?<=${VOWEL})W$|(?<=[EO])W(?=SK[IY])`, '/F'],
  ['W', '/F', 'german'],
  ['WI[CT]Z', 'TS/FX'],
  ['(?<=[AO]U)X$', ''],
  ['X[CX]?', 'KS'],
  ['ZH', 'J'],
  ['ZZ(?=[OIA])', 'S/TS'],
  ['(?<=[^T])ZZ?', 'S/TS', 'slavic'],
  ['ZZ?', 'S'],
];

const rules = RULES.map(([letters, sounds, trait]) => ({
  pattern: new RegExp(letters, 'sy'),
  sounds: sounds.split('/'),
  trait,
}));

export function doubleMetaphone(text: string, isAlternate: boolean): string {
  const word = upperCaseBytes(text);
  const traits = Object.entries(TRAITS).flatMap(([name, pattern]) => (pattern.test(word) ? name : []));

  let code = '';
  for (let offset = 0; offset < word.length && code.length < CODE_LENGTH; ) {
    const rule = rules.find(({ pattern, trait }) => {
      pattern.lastIndex = offset;
      return (!trait || traits.includes(trait)) && pattern.test(word);
    });
    code += rule?.sounds.at(isAlternate ? -1 : 0) ?? '';
    offset = rule?.pattern.lastIndex ?? offset + 1;
  }
  return code.slice(0, CODE_LENGTH);
}
