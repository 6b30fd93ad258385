/** How PostgreSQL would store the values of a type, and the functions that it would read and print them with. */
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { builtIn } from '../catalog/built-in-objects.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { facts } from '../catalog/facts.ts';
import type { TypeDefinition } from '../catalog/objects.ts';
import { extensionTraits } from '../functions/loaded-extensions.ts';

export interface TypeDetails {
  readonly byValue: boolean;
  /** The element type of an array, or of a fixed-length type that can be subscripted, such as `name`. */
  readonly element: number;
  readonly alignment: string;
  readonly storage: string;
  readonly input: number;
  readonly output: number;
  readonly receive: number;
  readonly send: number;
  readonly typmodInput: number;
  readonly typmodOutput: number;
  readonly analyze: number;
  readonly subscript: number;
}

const knownDetails = new Map<number, TypeDetails>();

function builtInDetails(oid: number): TypeDetails | undefined {
  const known = knownDetails.get(oid);
  if (known) return known;

  const fact = facts.types.get(oid);
  if (!fact) return undefined;
  const details = {
    byValue: fact.byValue,
    element: fact.element,
    alignment: fact.alignment,
    storage: fact.storage,
    input: fact.input,
    output: fact.output,
    receive: fact.receive,
    send: fact.send,
    typmodInput: fact.typmodInput,
    typmodOutput: fact.typmodOutput,
    analyze: fact.analyze,
    subscript: fact.subscript,
  };
  knownDetails.set(oid, details);
  return details;
}

const like = (builtInType: number): TypeDetails => present(builtInDetails(builtInType));
const routineOid = (name: string): number => present(builtIn.routines.named(name)[0], name).oid;

/** An array or a range is aligned like a double if its contents are, and otherwise like an integer. */
function containerAlignment(catalog: Catalog, contentType: number): string {
  return typeDetails(catalog, catalog.type(contentType)).alignment === 'd' ? 'd' : 'i';
}

/** A user's type takes the details of a built-in type of the same form, with a few of its own. */
export function typeDetails(catalog: Catalog, type: TypeDefinition): TypeDetails {
  const known = builtInDetails(type.oid);
  if (known) return known;

  if (type.base) {
    return {
      ...typeDetails(catalog, catalog.type(type.base.type)),
      input: routineOid('domain_in'),
      receive: routineOid('domain_recv'),
      element: 0,
      typmodInput: 0,
      typmodOutput: 0,
      subscript: 0,
    };
  }
  if (type.element) {
    return { ...like(TypeOid.textArray), element: type.element, alignment: containerAlignment(catalog, type.element) };
  }
  if (type.range) {
    return { ...like(TypeOid.int4range), alignment: containerAlignment(catalog, type.range.subtype) };
  }
  if (type.rangeType) {
    return { ...like(TypeOid.int4multirange), alignment: containerAlignment(catalog, type.rangeType) };
  }
  if (type.form === 'composite') return like(TypeOid.record);
  if (type.form === 'enum') {
    return {
      ...like(TypeOid.oid),
      input: routineOid('enum_in'),
      output: routineOid('enum_out'),
      receive: routineOid('enum_recv'),
      send: routineOid('enum_send'),
    };
  }
  return { ...like(TypeOid.text), storage: extensionTraits(type)?.storage ?? 'x' };
}
