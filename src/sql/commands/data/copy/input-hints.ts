/** Says why a file may have failed to load, where PostgreSQL only reports the symptom. */

import type { SqlError } from '../../../../runtime/sql-error.ts';
import { isUnconverted } from '../../../../types/encoding.ts';
import type { CopyOptions } from './options.ts';

interface FailedInput {
  readonly options: CopyOptions;
  /** The file's first bytes. */
  readonly opening: Buffer;
  readonly line: string | undefined;
  readonly lineNumber: number;
  readonly columnCount: number;
}

const SEPARATORS = [
  { separator: ',', name: 'commas', literal: "','" },
  { separator: ';', name: 'semicolons', literal: "';'" },
  { separator: '\t', name: 'tabs', literal: "E'\\t'" },
  { separator: '|', name: 'vertical bars', literal: "'|'" },
];

export function inputHint(error: SqlError, input: FailedInput): string | undefined {
  const { opening, options } = input;
  const mark = opening.toString('hex', 0, 4);
  // Wide encodings show by their byte-order marks, or by the zero bytes in ASCII characters.
  if (/^(fffe|feff|0000feff|(..00){2}|(00..){2})/.test(mark)) {
    const encoding = /^(....0000|0000)/.test(mark) ? 'UTF-32' : 'UTF-16';
    return `The data looks like ${encoding}, which COPY cannot read. Save the file as UTF-8.`;
  }

  const isBadText = error.is('character_not_in_repertoire') && !error.message.endsWith('0x00');
  if (isBadText && input.line === undefined && isUnconverted(options.encoding)) {
    return "The data is not UTF-8. If it is in a legacy code page, name that with an option such as ENCODING 'WIN1252'.";
  }

  if (!error.code.startsWith('22')) return undefined;
  if (mark.startsWith('efbbbf') && input.lineNumber === 1) {
    return 'The data starts with a byte-order mark, which COPY takes as part of the first field. Save the file as UTF-8 without one.';
  }
  return separatorHint(input);
}

function separatorHint({ line, options, columnCount }: FailedInput): string | undefined {
  const bare = line?.replace(/"[^"]*"/g, '');
  const fits = (separator: string): boolean => bare?.split(separator, columnCount + 1).length === columnCount;
  if (columnCount < 2 || fits(options.delimiter)) return undefined;

  const fitting = SEPARATORS.find(({ separator }) => fits(separator));
  if (!fitting) return undefined;

  const { separator, name, literal } = fitting;
  const remedy = separator === ',' && options.format !== 'csv' ? 'FORMAT csv' : `DELIMITER ${literal}`;
  return `The fields seem to be separated by ${name}. Use the option ${remedy}.`;
}
