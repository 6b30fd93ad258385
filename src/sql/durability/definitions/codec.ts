/**
 * Turns a definition into text and back.
 *
 * The text is a JSON list. Its first item is the definition, and the others are the nodes of its trees, which refer to
 * each other by their positions. The check `a > 0` becomes, in short:
 *
 *     [{"kind": "constraint", "condition": 1}, {"kind": "call", "arguments": [2, 3]}, {"kind": "column"}, {"kind": "constant"}]
 *
 * Both directions work through a queue of nodes, so they need the same stack for a tree of any depth.
 */

import { present } from '../../../runtime/sql-error.ts';
import type { DataType, ValueContext } from '../../../types/data-type.ts';
import type { Value } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { dataType } from '../../catalog/data-types.ts';
import { type CatalogObject, FIRST_USER_OID, partitionKeyOf, type Table } from '../../catalog/objects.ts';
import type { Engine } from '../../session/engine.ts';
import { newTreeId } from '../../tree/query.ts';
import { valueFromBytes } from '../values/value-reader.ts';
import { valueToBytes } from '../values/value-writer.ts';
import {
  decodeNumber,
  encodeNumber,
  type Json,
  type JsonObject,
  type Reading,
  type Shape,
  type Writing,
} from './shapes.ts';

/** A session, as far as the types of constants need one. */
export interface TypeContext extends ValueContext {
  readonly engine: Engine;
  readonly catalog: Catalog;
}

function holdsComposite({ fields, element, subtype, range }: DataType): boolean {
  const inner = element ?? subtype ?? range;
  return fields !== undefined || (inner !== undefined && holdsComposite(inner));
}

function typesOfBoundValues(catalog: Catalog, { partitionBound: bound, parents }: Table): Map<Value, number> {
  const types = new Map<Value, number>();
  const { parts } = partitionKeyOf(catalog.get('table', present(parents[0], 'parent')));
  const typeAt = (position: number): number => present(parts[position], 'partition key').expression.type;

  if (bound?.kind === 'list') {
    for (const value of bound.values) types.set(value, typeAt(0));
  }
  for (const limits of bound?.kind === 'range' ? [bound.from, bound.to] : []) {
    for (const [position, limit] of limits.entries()) {
      if (typeof limit !== 'string') types.set(limit.value, typeAt(position));
    }
  }
  return types;
}

class Encoder implements Writing {
  /** Whether the text depends on the attributes that a composite type has in this database. */
  dependsOnTypes = false;
  private readonly queue: (() => Json)[] = [];
  private readonly positions = new Map<object, number>();
  private readonly ids = new Map<number, number>();
  private boundTypes: Map<Value, number> | undefined = undefined;

  /** Only the objects of a database hold SQL values, and so need the context. */
  constructor(
    private readonly context?: TypeContext,
    private readonly object?: CatalogObject,
  ) {}

  encode<T>(value: T, shape: Shape<T>): string {
    const items: Json[] = [];
    this.queue.push(() => shape.encode(value, this));
    for (const encodeNext of this.queue) items.push(encodeNext());
    return JSON.stringify(items);
  }

  node<T extends object>(node: T, shape: Shape<T>): Json {
    let position = this.positions.get(node);
    if (position === undefined) {
      position = this.queue.push(() => shape.encode(node, this)) - 1;
      this.positions.set(node, position);
    }
    return position;
  }

  /** Ids are numbered from 1 within the definition. The ids below 1 have fixed meanings. */
  treeId(id: number): number {
    if (id <= 0) return id;
    const stored = this.ids.get(id) ?? this.ids.size + 1;
    this.ids.set(id, stored);
    return stored;
  }

  value(value: Value, typeOid: number): Json {
    if (typeof value === 'number' || typeof value === 'bigint') return encodeNumber(value);
    if (value === null || typeof value !== 'object') return value;

    const context = present(this.context, 'database');
    const type = dataType(context.catalog, typeOid);
    const mayBeOutdated = typeOid >= FIRST_USER_OID && holdsComposite(type);
    this.dependsOnTypes ||= mayBeOutdated;
    try {
      return { type: typeOid, bytes: valueToBytes(value, type, context).toString('base64') };
    } catch (error) {
      // An attribute can change its type under a constant, as in PostgreSQL. The constant has no meaning after that.
      if (mayBeOutdated) return null;
      throw error;
    }
  }

  typeOfBoundValue(value: Value): number {
    this.boundTypes ??= typesOfBoundValues(present(this.context, 'database').catalog, this.object as Table);
    return present(this.boundTypes.get(value), 'bound');
  }
}

class Decoder implements Reading {
  readonly isStrict = true;
  /** Whether a value was left null, because there was no context to look up its type. */
  lacksValues = false;
  private readonly items: readonly Json[];
  private readonly queue: (() => void)[] = [];
  private readonly nodes = new Map<number, object>();
  private readonly ids = new Map<number, number>();

  constructor(
    text: string,
    private readonly context?: TypeContext,
  ) {
    this.items = JSON.parse(text);
  }

  decode<T>(shape: Shape<T>): T {
    const value = shape.decode(this.item(0), this);
    for (const fillNext of this.queue) fillNext();
    return value;
  }

  node<T extends object>(stored: Json, shape: Shape<T>): T {
    const position = Number(decodeNumber(stored));
    const known = this.nodes.get(position);
    if (known) return known as T;

    const node = {};
    this.nodes.set(position, node);
    this.queue.push(() => Object.assign(node, shape.decode(this.item(position), this)));
    return node as T;
  }

  treeId(stored: number): number {
    if (stored <= 0) return stored;
    const id = this.ids.get(stored) ?? newTreeId();
    this.ids.set(stored, id);
    return id;
  }

  value(stored: Json): Value {
    if (stored === null || typeof stored !== 'object') return stored;

    const { type, bytes } = stored as JsonObject;
    if (typeof type !== 'number' || typeof bytes !== 'string') return decodeNumber(stored);

    const { context } = this;
    if (context) return valueFromBytes(Buffer.from(bytes, 'base64'), dataType(context.catalog, type), context);
    this.lacksValues = true;
    return null;
  }

  private item(position: number): Json {
    return present(this.items[position], 'node');
  }
}

/** For what holds no SQL value, such as a role. */
export function encodePlain<T>(value: T, shape: Shape<T>): string {
  return new Encoder().encode(value, shape);
}

export function decodePlain<T>(text: string, shape: Shape<T>): T {
  return new Decoder(text).decode(shape);
}

export interface EncodedObject {
  readonly text: string;
  /** Whether the text also stands for the same object in another database. */
  readonly isPortable: boolean;
}

export function encodeObject(context: TypeContext, object: CatalogObject): EncodedObject {
  const encoder = new Encoder(context, object);
  const text = encoder.encode(object, context.engine.kinds.storedShape());
  return { text, isPortable: !encoder.dependsOnTypes };
}

export interface DecodedObject {
  readonly object: CatalogObject;
  /**
   * A constant's type may be among the objects that are being read, so `object` has null for each constant that needs
   * its type. If there is one, this gives the whole object, once the catalog holds the others.
   */
  readonly complete?: ((context: TypeContext) => CatalogObject) | undefined;
}

export function decodeObject(engine: Engine, text: string): DecodedObject {
  const shape = engine.kinds.storedShape();
  const decoder = new Decoder(text);
  const object = decoder.decode(shape);
  if (!decoder.lacksValues) return { object };
  return { object, complete: (context) => new Decoder(text, context).decode(shape) };
}
