/**
 * The interfaces of a type at run time: its codec, its ordering, its parts, and the session settings that they read.
 */
import type { Notice } from '../runtime/sql-error.ts';
import type { Encoding } from './encoding.ts';
import type { Datum, HashKey, Int8, Value } from './value.ts';

/** A document has exactly one element at the top. Content may have any number, and text between them. */
export type XmlForm = 'document' | 'content';

/** The settings that decide how values are read and printed. */
export interface FormatSettings {
  readonly xmlForm: XmlForm;
  readonly dateStyle: 'ISO' | 'SQL' | 'Postgres' | 'German';
  readonly dateOrder: 'MDY' | 'DMY' | 'YMD';
  readonly intervalStyle: 'postgres' | 'postgres_verbose' | 'sql_standard' | 'iso_8601';
  /** The canonical name of the zone, as SHOW TimeZone prints it. */
  readonly timeZone: string;
  readonly extraFloatDigits: number;
  readonly byteaOutput: 'hex' | 'escape';
  readonly arrayNulls: boolean;
}

/** The parts of a session that reading and printing a value may need. */
export interface ValueContext {
  readonly format: FormatSettings;
  /** Microseconds since 2000-01-01 00:00 UTC, like every timestamp. */
  readonly transactionTimestamp: Int8;
  /** The encoding of the text inside binary forms, if it is not UTF-8. */
  readonly binaryEncoding?: Encoding | undefined;
  /** Set where binary forms come from the server itself, whose functions can make values that input refuses. */
  readonly readsOwnValues?: boolean;
  notice(notice: Notice): void;
  warn(message: string, sqlstate?: string): void;
  /** Throws unless the value satisfies the domain's constraints. */
  checkDomain(domainOid: number, value: Value): void;
  /** Input and output of the `reg*` types, which name catalog objects. */
  parseObjectName(typeOid: number, text: string): number;
  formatObjectName(typeOid: number, objectOid: number): string;
}

export interface Collation {
  readonly oid: number;
  readonly name: string;
  readonly provider: 'libc' | 'builtin' | 'icu';
  /** Such as `C`, `C.UTF-8`, `PG_UNICODE_FAST`, `en_US.UTF-8` or `de-u-co-phonebk`. */
  readonly locale: string;
  readonly deterministic: boolean;
}

/** How the values of a type sort, and which are equal. */
export interface Ordering<T = Datum> {
  compare(a: T, b: T): number;
  /** The same key for equal values and only for those. Absent where a value is its own key. */
  hashKey?(value: T): HashKey;
}

/** The behaviour of a type. Its functions are passed around unbound, so they must not use `this`. */
export interface Codec<T = Datum> {
  /** Reads the text form and applies the type modifier, which is -1 for none. */
  parse(text: string, typmod: number, context: ValueContext): T;
  format(value: T, context: ValueContext): string;
  /** Reads the binary form, which fills `bytes`. The value must not keep a view of them. */
  decode(bytes: Buffer, typmod: number, context: ValueContext): T;
  encode(value: T, context: ValueContext): Uint8Array;
  /** Absent for a type without equality. Types that ignore the collation return one shared object. */
  ordering?(collation: Collation | undefined): Ordering<T>;
  /** Turns the arguments of `numeric(10, 2)` into a type modifier, or throws. */
  parseTypmod?(modifiers: readonly string[], context: ValueContext): number;
  /** The text that follows the type's name, such as `(10,2)`. */
  formatTypmod?(typmod: number): string;
  /** Set where the same text can mean another value in another session or at another time. */
  readonly dependsOnContext?: boolean;
}

export interface Field {
  readonly name: string;
  readonly type: DataType;
  readonly typmod: number;
  readonly collation?: Collation | undefined;
  /** A dropped column keeps its position, and is never read, printed or compared. */
  readonly dropped?: boolean | undefined;
}

export interface EnumLabel {
  /** The value of an enum is its label's OID, so that labels can be renamed and added in between. */
  readonly oid: number;
  readonly label: string;
  readonly sortOrder: number;
  /** Set from ALTER TYPE … ADD VALUE until its transaction commits. */
  readonly uncommitted?: boolean | undefined;
}

/** A type with its parts resolved, as run-time code sees it. A domain has the parts of its base type. */
export interface DataType {
  readonly oid: number;
  /** The name in `pg_type`, such as `int4`. */
  readonly name: string;
  /** The name in messages, such as `integer`. */
  readonly displayName: string;
  /** The letter of `pg_type.typcategory`. */
  readonly category: string;
  readonly delimiter: string;
  readonly codec: Codec;
  /** For a domain, the type beneath all domains. */
  readonly base?: DataType | undefined;
  /** For an array, the type of its elements. */
  readonly element?: DataType | undefined;
  /** The fields of a composite type, or of a `record` whose columns are known before the statement runs. */
  readonly fields?: readonly Field[] | undefined;
  /** The labels of an enum, in order. */
  readonly labels?: readonly EnumLabel[] | undefined;
  /** For a range, the type of its bounds. `subtypeCollation` is their collation. */
  readonly subtype?: DataType | undefined;
  readonly subtypeCollation?: Collation | undefined;
  /** For a multirange, the type of its ranges. */
  readonly range?: DataType | undefined;
}
