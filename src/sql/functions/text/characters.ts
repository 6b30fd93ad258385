/** Casts between the character types, lengths, and comparison by bytes. */

import { SqlError } from '../../../runtime/sql-error.ts';
import {
  bpcharCodec,
  charOfByte,
  fitBpchar,
  fitVarchar,
  formatChar,
  parseChar,
  signedByteOfChar,
  trimPadding,
} from '../../../types/character.ts';
import { characterCount, compareCodePoints, MAX_NAME_BYTES, textOrdering, truncateName } from '../../../types/text.ts';
import { type Builtin, scalar, scalarFor } from '../builtin.ts';
import { collated } from './collated.ts';

function charOfInteger(value: number): string {
  if (value < -128 || value > 127) throw new SqlError('numeric_value_out_of_range', '"char" out of range');
  return charOfByte(value);
}

function casts(): Builtin[] {
  return [
    scalar('bpchar', ['bpchar', 'int4', 'bool'], 'bpchar', fitBpchar),
    scalar('varchar', ['varchar', 'int4', 'bool'], 'varchar', fitVarchar),
    scalar('text', ['bpchar'], 'text', trimPadding),
    scalar('text', ['name'], 'text', (name) => name),
    scalar('varchar', ['name'], 'varchar', (name) => name),
    scalar('bpchar', ['name'], 'bpchar', (name) => name),
    scalar('name', ['text'], 'name', (text) => truncateName(text)),
    scalar('name', ['varchar'], 'name', (text) => truncateName(text)),
    scalar('name', ['bpchar'], 'name', (text) => trimPadding(truncateName(text))),
    scalar('text', ['char'], 'text', formatChar),
    scalar('bpchar', ['char'], 'bpchar', formatChar),
    scalar('char', ['text'], 'char', parseChar),
    scalar('char', ['int4'], 'char', charOfInteger),
    scalar('int4', ['char'], 'int4', signedByteOfChar),
  ];
}

function lengths(): Builtin[] {
  return [
    ...['length', 'char_length', 'character_length'].flatMap((name) => [
      scalar(name, ['text'], 'int4', (text) => characterCount(text)),
      scalar(name, ['bpchar'], 'int4', (text) => characterCount(trimPadding(text))),
    ]),
    scalar('textlen', ['text'], 'int4', (text) => characterCount(text)),
    scalar('octet_length', ['text'], 'int4', (text) => Buffer.byteLength(text)),
    scalar('octet_length', ['bpchar'], 'int4', (text) => Buffer.byteLength(text)),
    scalar('bit_length', ['text'], 'int4', (text) => Buffer.byteLength(text) * 8),
  ];
}

function comparisons(type: 'text' | 'bpchar'): Builtin[] {
  const compare =
    type === 'text' ? compareCodePoints : (a: string, b: string) => compareCodePoints(trimPadding(a), trimPadding(b));
  const extreme = (name: string, sign: number): Builtin =>
    scalarFor(
      `${type}_${name}`,
      [type, type],
      type,
      collated('string comparison', (collation) => {
        const ordering = (type === 'bpchar' && bpcharCodec.ordering?.(collation)) || textOrdering(collation);
        return (a: string, b: string) => (sign * ordering.compare(a, b) >= 0 ? a : b);
      }),
    );

  return [
    extreme('larger', 1),
    extreme('smaller', -1),
    scalar(`${type}_pattern_lt`, [type, type], 'bool', (a, b) => compare(a, b) < 0),
    scalar(`${type}_pattern_le`, [type, type], 'bool', (a, b) => compare(a, b) <= 0),
    scalar(`${type}_pattern_ge`, [type, type], 'bool', (a, b) => compare(a, b) >= 0),
    scalar(`${type}_pattern_gt`, [type, type], 'bool', (a, b) => compare(a, b) > 0),
    scalar(`bt${type}_pattern_cmp`, [type, type], 'int4', (a, b) => Math.sign(compare(a, b))),
  ];
}

export function characterFunctions(): Builtin[] {
  return [
    ...casts(),
    ...lengths(),
    ...comparisons('text'),
    ...comparisons('bpchar'),
    scalar(
      'nameconcatoid',
      ['name', 'oid'],
      'name',
      (name, oid) => `${truncateName(name, MAX_NAME_BYTES - `_${oid}`.length)}_${oid}`,
    ),
  ];
}
