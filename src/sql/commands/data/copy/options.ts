/** The options and the column list of COPY, checked in PostgreSQL's order. */

import type { DefElem, Node } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import { checkEncodingSupported, type Encoding, findEncoding, UTF8 } from '../../../../types/encoding.ts';
import { livePositions, type Relation } from '../../../catalog/objects.ts';
import {
  listItems,
  match,
  optionBoolean,
  optionsByName,
  optionText,
  requiredOptionText,
  strings,
} from '../../../parser/nodes.ts';
import type { Session } from '../../../session/session.ts';
import { listedPositions } from '../../column-lists.ts';

type ColumnChoice = readonly string[] | 'all' | undefined;

export interface CopyOptions {
  readonly format: 'text' | 'csv' | 'binary';
  readonly freeze: boolean;
  readonly delimiter: string;
  readonly nullText: string;
  readonly defaultText: string | undefined;
  readonly header: boolean | 'match';
  readonly quote: string;
  readonly escape: string;
  readonly forceQuote: ColumnChoice;
  readonly forceNotNull: ColumnChoice;
  readonly forceNull: ColumnChoice;
  readonly encoding: Encoding;
  readonly skipsBadRows: boolean;
  readonly rejectLimit: number;
  readonly verbosity: 'default' | 'verbose' | 'silent';
}

const NAMES = new Set([
  'format',
  'freeze',
  'delimiter',
  'null',
  'default',
  'header',
  'quote',
  'escape',
  'encoding',
  'force_quote',
  'force_not_null',
  'force_null',
  'on_error',
  'reject_limit',
  'log_verbosity',
]);

const invalid = (message: string, location?: number): SqlError =>
  new SqlError('invalid_parameter_value', message, { location });
const wrongDirection = (name: string, isFrom: boolean, location?: number): SqlError =>
  invalid(`COPY ${name} cannot be used with COPY ${isFrom ? 'FROM' : 'TO'}`, location);

function keyword<const T extends string>(option: DefElem, label: string, words: readonly T[], text: string): T {
  const word = words.find((each) => each === text);
  if (!word) throw invalid(`COPY ${label} "${optionText(option)}" not recognized`, option.location);
  return word;
}

function headerChoice(option: DefElem, isFrom: boolean): CopyOptions['header'] {
  const text = optionText(option)?.toLowerCase() ?? 'true';
  if (text === 'match' && !isFrom) throw postgresRefuses(`cannot use "${optionText(option)}" with HEADER in COPY TO`);
  if (text === 'match') return text;
  if (['true', 'on', '1', 'false', 'off', '0'].includes(text)) return optionBoolean(option);
  throw new SqlError('syntax_error', 'header requires a Boolean value or "match"');
}

function formatOf(option: DefElem): CopyOptions['format'] {
  return keyword(option, 'format', ['text', 'csv', 'binary'], requiredOptionText(option));
}

function onErrorChoice(option: DefElem, isFrom: boolean): 'stop' | 'ignore' {
  if (!isFrom) throw wrongDirection('ON_ERROR', isFrom, option.location);
  return keyword(option, 'ON_ERROR', ['stop', 'ignore'], requiredOptionText(option).toLowerCase());
}

function verbosityOf(option: DefElem): CopyOptions['verbosity'] {
  return keyword(option, 'LOG_VERBOSITY', ['default', 'verbose', 'silent'], requiredOptionText(option).toLowerCase());
}

function columnChoice({ arg, defname, location }: DefElem): ColumnChoice {
  if (match(arg, 'A_Star')) return 'all';
  if (match(arg, 'List')) return strings(listItems(arg));
  throw invalid(`argument to option "${defname}" must be a list of column names`, location);
}

function encodingOf(option: DefElem): Encoding {
  const encoding = findEncoding(requiredOptionText(option));
  if (!encoding) throw invalid('argument to option "encoding" must be a valid encoding name', option.location);
  checkEncodingSupported(encoding);
  return encoding;
}

function rejectLimitOf(option: DefElem): number {
  const text = optionText(option) ?? '';
  if (!/^\s*[+-]?\d+\s*$/.test(text)) throw new SqlError('syntax_error', 'reject_limit requires a numeric value');
  if (Number(text) <= 0) throw invalid(`REJECT_LIMIT (${Number(text)}) must be greater than zero`);
  return Number(text);
}

export function readCopyOptions(
  nodes: readonly Node[] | undefined,
  isFrom: boolean,
  { settings }: Session,
): CopyOptions {
  const given = optionsByName(nodes);
  for (const [name, { location }] of given) {
    if (!NAMES.has(name)) throw new SqlError('syntax_error', `option "${name}" not recognized`, { location });
  }

  const read = <T>(name: string, reader: (option: DefElem) => T): T | undefined => {
    const option = given.get(name);
    return option && reader(option);
  };
  const format = read('format', formatOf) ?? 'text';
  const onError = read('on_error', (option) => onErrorChoice(option, isFrom));
  const quote = read('quote', requiredOptionText) ?? '"';

  const options: CopyOptions = {
    format,
    freeze: read('freeze', optionBoolean) ?? false,
    delimiter: read('delimiter', requiredOptionText) ?? (format === 'csv' ? ',' : '\t'),
    nullText: read('null', requiredOptionText) ?? (format === 'csv' ? '' : '\\N'),
    defaultText: read('default', requiredOptionText),
    header: read('header', (option) => headerChoice(option, isFrom)) ?? false,
    quote,
    escape: read('escape', requiredOptionText) ?? quote,
    forceQuote: read('force_quote', columnChoice),
    forceNotNull: read('force_not_null', columnChoice),
    forceNull: read('force_null', columnChoice),
    encoding: read('encoding', encodingOf) ?? findEncoding(settings.raw('client_encoding')) ?? UTF8,
    skipsBadRows: onError === 'ignore',
    rejectLimit: read('reject_limit', rejectLimitOf) ?? Number.POSITIVE_INFINITY,
    verbosity: read('log_verbosity', verbosityOf) ?? 'default',
  };

  checkCharacters(options, given);
  checkCombination(options, isFrom);
  return options;
}

function requireOneByte(text: string, name: string): void {
  if (Buffer.byteLength(text) !== 1) throw postgresRefuses(`COPY ${name} must be a single one-byte character`);
}

function checkCharacters(options: CopyOptions, given: ReadonlyMap<string, DefElem>): void {
  const { format, delimiter, nullText, defaultText = '', quote } = options;
  const textual = format === 'binary' && ['delimiter', 'null', 'default'].find((name) => given.has(name));
  if (textual) throw new SqlError('syntax_error', `cannot specify ${textual.toUpperCase()} in BINARY mode`);

  requireOneByte(delimiter, 'delimiter');
  if (/[\r\n]/.test(delimiter)) throw invalid('COPY delimiter cannot be newline or carriage return');
  if (/[\r\n]/.test(nullText)) throw invalid('COPY null representation cannot use newline or carriage return');
  if (/[\r\n]/.test(defaultText)) throw invalid('COPY default representation cannot use newline or carriage return');
  if (format !== 'csv' && /[\\.a-z\d]/.test(delimiter)) throw invalid(`COPY delimiter cannot be "${delimiter}"`);

  if (format === 'binary' && options.header) throw postgresRefuses('cannot specify HEADER in BINARY mode');
  if (format !== 'csv' && given.has('quote')) throw postgresRefuses('COPY QUOTE requires CSV mode');
  requireOneByte(quote, 'quote');
  if (format === 'csv' && delimiter === quote) throw invalid('COPY delimiter and quote must be different');

  if (format !== 'csv' && given.has('escape')) throw postgresRefuses('COPY ESCAPE requires CSV mode');
  requireOneByte(options.escape, 'escape');
}

function checkCombination(options: CopyOptions, isFrom: boolean): void {
  const { format, delimiter, nullText, defaultText, quote } = options;
  const forced = [
    { name: 'FORCE_QUOTE', choice: options.forceQuote, isForInput: false },
    { name: 'FORCE_NOT_NULL', choice: options.forceNotNull, isForInput: true },
    { name: 'FORCE_NULL', choice: options.forceNull, isForInput: true },
  ];
  for (const { name, choice, isForInput } of forced) {
    if (choice && format !== 'csv') throw postgresRefuses(`COPY ${name} requires CSV mode`);
    if (choice && isForInput !== isFrom) {
      throw isFrom ? postgresRefuses(wrongDirection(name, isFrom).message) : wrongDirection(name, isFrom);
    }
  }

  const checkMarker = (text: string, name: string, refuse: (message: string) => SqlError): void => {
    if (text.includes(delimiter)) throw refuse(`COPY delimiter character must not appear in the ${name} specification`);
    if (format === 'csv' && text.includes(quote)) {
      throw refuse(`CSV quote character must not appear in the ${name} specification`);
    }
  };
  checkMarker(nullText, 'NULL', invalid);
  if (options.freeze && !isFrom) throw wrongDirection('FREEZE', isFrom);

  if (defaultText !== undefined) {
    if (!isFrom) throw postgresRefuses(wrongDirection('DEFAULT', isFrom).message);
    checkMarker(defaultText, 'DEFAULT', postgresRefuses);
    if (defaultText === nullText) {
      throw postgresRefuses('NULL specification and DEFAULT specification cannot be the same');
    }
  }

  if (format === 'binary' && options.skipsBadRows) {
    throw new SqlError('syntax_error', 'only ON_ERROR STOP is allowed in BINARY mode');
  }
  if (Number.isFinite(options.rejectLimit) && !options.skipsBadRows) {
    throw invalid('COPY REJECT_LIMIT requires ON_ERROR to be set to IGNORE');
  }
}

/** Returns the positions of the listed columns, or without a list those of all columns that are not generated. */
export function copiedPositions(relation: Relation, names: readonly string[]): number[] {
  const { columns } = relation;
  if (names.length === 0) return livePositions(relation).filter((position) => !columns[position]?.generated);

  const positions = listedPositions(relation, names);
  const generated = positions.map((position) => columns[position]).find((column) => column?.generated);
  if (!generated) return positions;
  throw new SqlError('invalid_column_reference', `column "${generated.name}" is a generated column`, {
    detail: 'Generated columns cannot be used in COPY.',
  });
}

/** For each copied column, whether one of the FORCE options names it. A query has no relation. */
export function forcedColumns(
  option: string,
  choice: ColumnChoice,
  copied: readonly string[],
  relation: Relation | undefined,
): boolean[] {
  if (typeof choice !== 'object') return copied.map(() => choice === 'all');
  if (relation) copiedPositions(relation, choice);

  const stray = choice.find((name) => !copied.includes(name));
  if (stray === undefined) return copied.map((name) => choice.includes(name));
  if (!relation) throw new SqlError('undefined_column', `column "${stray}" does not exist`);
  throw new SqlError('invalid_column_reference', `${option} column "${stray}" not referenced by COPY`);
}
