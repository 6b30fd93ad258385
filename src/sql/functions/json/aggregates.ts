/** `json_agg`, `json_object_agg` and their variants. */

import type { Value } from '../../../types/value.ts';
import { type Accumulator, aggregate, type Builtin, type CallSite } from '../builtin.ts';
import type { CallContext } from '../call-context.ts';
import { ArrayBuilder, type BuildOptions, ObjectBuilder } from './builders.ts';
import { converterFor } from './converters.ts';

type Start<Inputs extends readonly unknown[]> = (context: CallContext) => Accumulator<Inputs, string | Uint8Array>;

function arrayAggregate(call: CallSite, options: BuildOptions): Start<[Value]> {
  const converter = converterFor(call.argumentType(0));
  return (context) => {
    let builder: ArrayBuilder | undefined;
    return {
      add(value) {
        builder ??= new ArrayBuilder(options, context);
        builder.add(converter, value);
      },
      result: () => builder?.result() ?? null,
    };
  };
}

function objectAggregate(call: CallSite, options: BuildOptions): Start<[Value, Value]> {
  const keyConverter = converterFor(call.argumentType(0));
  const converter = converterFor(call.argumentType(1));
  return (context) => {
    let builder: ObjectBuilder | undefined;
    return {
      add(key, value) {
        builder ??= new ObjectBuilder(options, context);
        builder.add(keyConverter, key, converter, value);
      },
      result: () => builder?.result() ?? null,
    };
  };
}

export function jsonAggregates(): Builtin[] {
  return (['json', 'jsonb'] as const).flatMap((type) =>
    ['', '_strict'].flatMap((strict) => {
      const options = { type, absentOnNull: strict !== '', uniqueKeys: false, aggregates: true };
      return [
        aggregate(`${type}_agg${strict}`, ['anyelement?'], type, (call) => arrayAggregate(call, options)),
        aggregate(`${type}_object_agg${strict}`, ['any?', 'any?'], type, (call) => objectAggregate(call, options)),
        aggregate(`${type}_object_agg_unique${strict}`, ['any?', 'any?'], type, (call) =>
          objectAggregate(call, { ...options, uniqueKeys: true }),
        ),
      ];
    }),
  );
}
