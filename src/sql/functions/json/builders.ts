/**
 * Builders that collect the parts of a JSON array or object, for functions, aggregates and SQL/JSON constructors.
 */

import { Tag } from '../../../jsonb/format.ts';
import { quoteJson } from '../../../jsonb/print.ts';
import { buildJsonb } from '../../../jsonb/writer.ts';
import { LargeSet } from '../../../runtime/large-map.ts';
import { checkListGrowth } from '../../../runtime/metering.ts';
import { SqlError } from '../../../runtime/sql-error.ts';
import type { ValueContext } from '../../../types/data-type.ts';
import { joinTexts } from '../../../types/long-texts.ts';
import type { Datum, Value } from '../../../types/value.ts';
import { type Converter, textConverter, toJson, toKey, writeValue } from './converters.ts';
import { wrongShape } from './shape-errors.ts';

export interface BuildOptions {
  readonly type: 'json' | 'jsonb';
  readonly absentOnNull: boolean;
  readonly uniqueKeys: boolean;
  /** Set for aggregates, which lay their text out differently and have another error for a null key. */
  readonly aggregates: boolean;
}

export function duplicateKey(key?: string): SqlError {
  const message = `duplicate JSON object key value${key === undefined ? '' : `: ${quoteJson(key)}`}`;
  return new SqlError('duplicate_json_object_key_value', message);
}

export function nullKey(): SqlError {
  return new SqlError('null_value_not_allowed', 'null value not allowed for object key');
}

export class ArrayBuilder {
  private readonly converters: Converter[] = [];
  private readonly values: Value[] = [];

  constructor(
    private readonly options: BuildOptions,
    private readonly context: ValueContext,
  ) {}

  add(converter: Converter, value: Value): void {
    if (value === null && this.options.absentOnNull) return;
    this.converters.push(converter);
    checkListGrowth(this.values.push(value));
  }

  result(): string | Uint8Array {
    const { converters, values, context, options } = this;
    if (options.type === 'jsonb') {
      return buildJsonb((writer) => {
        writer.begin(Tag.Array);
        for (const [i, converter] of converters.entries())
          writeValue(writer.element(), converter, values[i] ?? null, context);
        writer.end();
      });
    }

    const parts = converters.map((converter, i) => {
      const value = values[i] ?? null;
      const startsLine = options.aggregates && i > 0 && value !== null && converter.isStructured;
      return (startsLine ? '\n ' : '') + toJson(converter, value, context);
    });
    return `[${joinTexts(parts, ', ')}]`;
  }
}

export class ObjectBuilder {
  private readonly members: { readonly key: string; readonly converter: Converter; readonly value: Value }[] = [];
  private readonly keys: LargeSet<string> | undefined;
  private pairCount = 0;

  constructor(
    private readonly options: BuildOptions,
    private readonly context: ValueContext,
  ) {
    this.keys = options.uniqueKeys ? new LargeSet() : undefined;
  }

  add(keyConverter: Converter, keyValue: Value, converter: Converter, value: Value): void {
    const { type, absentOnNull } = this.options;
    const isAbsent = value === null && absentOnNull;
    const key = this.requireKey(keyValue, isAbsent);
    this.pairCount++;
    if (key === null || (isAbsent && !this.keys)) return;

    const text = toKey(keyConverter, key, this.context);
    if (this.keys?.has(text)) throw duplicateKey(type === 'json' ? text : undefined);
    this.keys?.add(text);
    if (!isAbsent) this.members.push({ key: text, converter, value });
  }

  /** Only the plain `json` constructor overlooks the null key of a pair that is left out. */
  private requireKey(key: Value, isAbsent: boolean): Datum | null {
    const { type, aggregates } = this.options;
    const overlooksNullKey = type === 'json' && !aggregates && isAbsent && !this.keys;
    if (key !== null || overlooksNullKey) return key;
    if (type === 'json') throw nullKey();
    throw wrongShape(
      aggregates ? 'field name must not be null' : `argument ${2 * this.pairCount + 1}: key must not be null`,
    );
  }

  result(): string | Uint8Array {
    const { members, context, options } = this;
    if (options.type === 'json') {
      const pairs = members.map(
        ({ key, converter, value }) => `${toJson(textConverter, key, context)} : ${toJson(converter, value, context)}`,
      );
      const text = joinTexts(pairs, ', ');
      return options.aggregates ? `{ ${text} }` : `{${text}}`;
    }

    return buildJsonb((writer) => {
      writer.begin(Tag.Object);
      for (const { key, converter, value } of members) {
        const valueAt = writer.key(key).length;
        writeValue(writer, converter, value, context);
        // In jsonb, ABSENT ON NULL also leaves out JSON's own null.
        if (options.absentOnNull && writer.bytes[valueAt] === Tag.Null) writer.dropLastChild();
      }
      writer.end();
    });
  }
}
