/** The codec of an enum type. A value is the OID of its label. */
import { SqlError } from '../runtime/sql-error.ts';
import { decodeBinaryText, encodeBinaryText } from './binary-form.ts';
import type { Codec, EnumLabel, Ordering } from './data-type.ts';

export function usableValue(displayName: string, { oid, label, uncommitted }: EnumLabel): number {
  if (!uncommitted) return oid;
  throw new SqlError('unsafe_new_enum_value_usage', `unsafe use of new value "${label}" of enum type ${displayName}`, {
    hint: 'New enum values must be committed before they can be used.',
  });
}

export function enumCodec(displayName: string, labels: readonly EnumLabel[]): Codec<number> {
  const byOid = new Map(labels.map((label) => [label.oid, label]));
  const byText = new Map(labels.map((label) => [label.label, label]));

  function parse(text: string): number {
    const label = byText.get(text);
    if (label !== undefined) return usableValue(displayName, label);
    throw new SqlError('invalid_text_representation', `invalid input value for enum ${displayName}: "${text}"`);
  }

  function find(oid: number): EnumLabel {
    const label = byOid.get(oid);
    if (label !== undefined) return label;
    throw new SqlError('invalid_binary_representation', `invalid internal value for enum: ${oid}`);
  }

  const ordering: Ordering<number> = { compare: (a, b) => (a === b ? 0 : find(a).sortOrder - find(b).sortOrder) };
  return {
    parse,
    format: (value) => find(value).label,
    decode: (bytes, _typmod, context) => parse(decodeBinaryText(bytes, context)),
    encode: (value, context) => encodeBinaryText(find(value).label, context),
    ordering: () => ordering,
  };
}
