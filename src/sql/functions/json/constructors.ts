/** The functions that make JSON of SQL values. */

import { SqlError } from '../../../runtime/sql-error.ts';
import { subscriptError } from '../../../types/array/dimensions.ts';
import type { DataType, ValueContext } from '../../../types/data-type.ts';
import type { Datum, SqlArray, Value } from '../../../types/value.ts';
import { type Builtin, type CallSite, scalar, scalarFor } from '../builtin.ts';
import { ArrayBuilder, type BuildOptions, nullKey, ObjectBuilder } from './builders.ts';
import { type Converter, converterFor, textConverter, toJsonb } from './converters.ts';
import { listOf } from './editing.ts';

type Build = (values: readonly Value[], context: ValueContext) => string | Uint8Array;

/** A VARIADIC array can be of any length, so converters are made as positions are reached. */
function convertersOf(typeAt: (position: number) => DataType): (position: number) => Converter {
  const converters: Converter[] = [];
  return (position) => {
    converters[position] ??= converterFor(typeAt(position));
    return converters[position];
  };
}

export function arrayConstructor(typeAt: (position: number) => DataType, options: BuildOptions): Build {
  const converterAt = convertersOf(typeAt);
  return (values, context) => {
    const builder = new ArrayBuilder(options, context);
    for (let i = 0; i < values.length; i++) builder.add(converterAt(i), values[i] ?? null);
    return builder.result();
  };
}

export function objectConstructor(typeAt: (position: number) => DataType, options: BuildOptions): Build {
  const converterAt = convertersOf(typeAt);
  return (values, context) => {
    if (values.length % 2 !== 0) {
      throw new SqlError('invalid_parameter_value', 'argument list must have even number of elements', {
        hint: `The arguments of ${options.type}_build_object() must consist of alternating keys and values.`,
      });
    }

    const builder = new ObjectBuilder(options, context);
    for (let i = 0; i < values.length; i += 2)
      builder.add(converterAt(i), values[i] ?? null, converterAt(i + 1), values[i + 1] ?? null);
    return builder.result();
  };
}

function objectOfTexts(
  keys: readonly Value[],
  values: readonly Value[],
  options: BuildOptions,
  context: ValueContext,
): string | Uint8Array {
  const builder = new ObjectBuilder(options, context);
  for (const [i, key] of keys.entries()) {
    if (key === null) throw nullKey();
    builder.add(textConverter, key, textConverter, values[i] ?? null);
  }
  return builder.result();
}

function pairedTexts({ dimensions, elements }: SqlArray<string>): readonly Value[] {
  if (dimensions.length > 2) throw subscriptError('wrong number of array subscripts');
  if (dimensions[1] && dimensions[1].length !== 2) throw subscriptError('array must have two columns');
  if (elements.length % 2 !== 0) throw subscriptError('array must have even number of elements');
  return elements;
}

function buildersOf(type: 'json' | 'jsonb'): Builtin[] {
  const options = { type, absentOnNull: false, uniqueKeys: false, aggregates: false };
  const variadic = (name: string, construct: typeof arrayConstructor): Builtin[] => [
    scalarFor(name, ['any...?'], type, (call) => {
      const build = construct((position) => call.argumentType(position), options);
      return (values, context) => values && build(values, context);
    }),
    scalarFor(name, [], type, (call) =>
      construct((position) => call.argumentType(position), options).bind(undefined, []),
    ),
  ];

  return [
    ...variadic(`${type}_build_array`, arrayConstructor),
    ...variadic(`${type}_build_object`, objectConstructor),
    scalar(`${type}_object`, ['text[]'], type, (pairs, context) => {
      const texts = pairedTexts(pairs);
      const keys = texts.filter((_, i) => i % 2 === 0);
      const values = texts.filter((_, i) => i % 2 === 1);
      return objectOfTexts(keys, values, options, context);
    }),
    scalar(`${type}_object`, ['text[]', 'text[]'], type, (keys, values, context) => {
      if (keys.dimensions.length !== values.dimensions.length) throw subscriptError('wrong number of array subscripts');
      if (listOf(keys).length !== values.elements.length) throw subscriptError('mismatched array dimensions');
      return objectOfTexts(keys.elements, values.elements, options, context);
    }),
  ];
}

function plainJson(call: CallSite): (value: Datum, context: ValueContext) => string {
  const converter = converterFor(call.argumentType(0));
  return (value, context) => converter.json(value, context);
}

function jsonWithLines(call: CallSite): (value: Datum, pretty: boolean, context: ValueContext) => string {
  const converter = converterFor(call.argumentType(0));
  return (value, pretty, context) => converter.json(value, context, pretty ? ',\n ' : ',');
}

export function constructorFunctions(): Builtin[] {
  return [
    scalarFor('to_json', ['anyelement'], 'json', plainJson),
    scalarFor('array_to_json', ['anyarray'], 'json', plainJson),
    scalarFor('array_to_json', ['anyarray', 'bool'], 'json', jsonWithLines),
    scalarFor('row_to_json', ['record'], 'json', plainJson),
    scalarFor('row_to_json', ['record', 'bool'], 'json', jsonWithLines),
    scalarFor('to_jsonb', ['anyelement'], 'jsonb', (call) => {
      const converter = converterFor(call.argumentType(0));
      return (value, context) => toJsonb(converter, value, context);
    }),
    ...buildersOf('json'),
    ...buildersOf('jsonb'),
  ];
}
