/** The groups of columns that recur in the information schema. */
import { truncateName } from '../../../types/text.ts';
import { formatType } from '../../catalog/object-names.ts';
import { DEFAULT_COLLATION, PG_CATALOG, type TypeDefinition } from '../../catalog/objects.ts';
import type { Routine } from '../../catalog/routines.ts';
import { schemaName } from '../../catalog/visible-names.ts';
import type { Session } from '../../session/session.ts';
import type { Typed } from '../../tree/expression.ts';
import {
  datetimePrecision,
  intervalType,
  type Measure,
  maximumLength,
  numericPrecision,
  numericScale,
  octetLength,
  precisionRadix,
} from '../type-measures.ts';

export type Getter<Item, T> = (item: Item, session: Session) => T;

export interface Place {
  readonly schema: number;
  readonly name: string;
}

type NameCells<Prefix extends string, Item> = Record<
  `${Prefix}_${'catalog' | 'schema' | 'name'}`,
  Getter<Item, string | undefined>
>;

export const yesOrNo = (flag: unknown): string => (flag ? 'YES' : 'NO');
export const databaseName: Getter<unknown, string> = (_, session) => session.databaseName;
export const itself = <T>(item: T): T => item;

/**
 * Makes the three columns that name an object: the prefix `table` gives `table_catalog`,
 * `table_schema` and `table_name`.
 */
export function nameCells<Prefix extends string, Item>(
  prefix: Prefix,
  objectOf: Getter<Item, Place | undefined>,
): NameCells<Prefix, Item> {
  const cell =
    (read: Getter<Place, string>): Getter<Item, string | undefined> =>
    (item, session) => {
      const object = objectOf(item, session);
      return object && read(object, session);
    };
  return {
    [`${prefix}_catalog`]: cell(databaseName),
    [`${prefix}_schema`]: cell((object, { catalog }) => schemaName(catalog, object)),
    [`${prefix}_name`]: cell(({ name }) => name),
  } as NameCells<Prefix, Item>;
}

/** The name that tells a routine from its overloads. */
export function specificName({ oid, name, schema }: Routine): Place {
  return { schema, name: `${truncateName(name, 62 - `${oid}`.length)}_${oid}` };
}

export function typeWord({ oid, element, schema }: TypeDefinition, { catalog }: Session): string {
  if (element !== 0) return 'ARRAY';
  return schema === PG_CATALOG ? formatType(catalog, oid) : 'USER-DEFINED';
}

/** A domain is described by the type that it is declared over. */
export function declaredType(typed: Typed, { catalog }: Session): Typed {
  return { ...typed, ...catalog.type(typed.type).base };
}

type MeasureName =
  | `character_${'maximum' | 'octet'}_length`
  | `numeric_${'precision' | 'precision_radix' | 'scale'}`
  | 'datetime_precision';

export function measureCells<Item>(
  typeOf: Getter<Item, Typed>,
): Record<MeasureName, Getter<Item, number | undefined>> & { interval_type: Getter<Item, string | undefined> } {
  const cell =
    <T>(measure: Measure<T>): Getter<Item, T | undefined> =>
    (item, session) => {
      const { type, typmod } = typeOf(item, session);
      return measure(type, typmod);
    };
  return {
    character_maximum_length: cell(maximumLength),
    character_octet_length: cell(octetLength),
    numeric_precision: cell(numericPrecision),
    numeric_precision_radix: cell(precisionRadix),
    numeric_scale: cell(numericScale),
    datetime_precision: cell(datetimePrecision),
    interval_type: cell(intervalType),
  };
}

export function collationCells<Item>(collationOf: Getter<Item, number>): NameCells<'collation', Item> {
  return nameCells('collation', (item, session) => {
    const oid = collationOf(item, session);
    return oid === DEFAULT_COLLATION ? undefined : session.catalog.find('collation', oid);
  });
}

/** Makes the column `data_type`, and the three columns that name the type under a prefix. */
export function typeCells<Prefix extends string, Item>(
  prefix: Prefix,
  typeOf: Getter<Item, number>,
): NameCells<Prefix, Item> & { data_type: Getter<Item, string> } {
  const definitionOf: Getter<Item, TypeDefinition> = (item, session) => session.catalog.type(typeOf(item, session));
  return {
    ...nameCells(prefix, definitionOf),
    data_type: (item, session) => typeWord(definitionOf(item, session), session),
  };
}
