/** How PostgreSQL would store the values of a type, and the functions that it would read and print them with. */
import { lazy } from '../../runtime/lazy.ts';
import { present } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { builtIn } from '../catalog/built-in-objects.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { facts, type TypeFact } from '../catalog/facts.ts';
import type { TypeDefinition } from '../catalog/objects.ts';
import { extensionTraits } from '../functions/loaded-extensions.ts';

export interface TypeDetails {
  readonly byValue: boolean;
  /** Also set for the fixed-length types that can be subscripted, such as `name`. */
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

function detailsOfFact(fact: TypeFact): TypeDetails {
  const [, , , , , , , byValue, , element, , , , , , alignment, storage, input, output, receive, send, ...rest] = fact;
  const [typmodInput, typmodOutput, analyze, subscript] = rest;
  return {
    byValue,
    element,
    alignment,
    storage,
    input,
    output,
    receive,
    send,
    typmodInput,
    typmodOutput,
    analyze,
    subscript,
  };
}

const builtInDetails = lazy(() => new Map(facts.types().map((fact) => [fact[0], detailsOfFact(fact)])));

const like = (type: number): TypeDetails => present(builtInDetails().get(type));
const routineOid = (name: string): number => builtIn.routines.named(name)[0]?.oid ?? 0;

export function typeDetails(catalog: Catalog, type: TypeDefinition): TypeDetails {
  const known = builtInDetails().get(type.oid);
  if (known) return known;
  const of = (oid: number): TypeDetails => typeDetails(catalog, catalog.type(oid));
  const holding = (oid: number): string => (of(oid).alignment === 'd' ? 'd' : 'i');
  if (type.base) {
    const functions = { input: routineOid('domain_in'), receive: routineOid('domain_recv') };
    return { ...of(type.base.type), ...functions, element: 0, typmodInput: 0, typmodOutput: 0, subscript: 0 };
  }
  if (type.element) return { ...like(TypeOid.textArray), element: type.element, alignment: holding(type.element) };
  if (type.range) return { ...like(TypeOid.int4range), alignment: holding(type.range.subtype) };
  if (type.rangeType) return { ...like(TypeOid.int4multirange), alignment: holding(type.rangeType) };
  if (type.form === 'composite') return like(TypeOid.record);
  if (type.form !== 'enum') return { ...like(TypeOid.text), storage: extensionTraits(type)?.storage ?? 'x' };
  const [input = 0, output = 0, receive = 0, send = 0] = ['in', 'out', 'recv', 'send'].map((end) =>
    routineOid(`enum_${end}`),
  );
  return { ...like(TypeOid.oid), input, output, receive, send };
}
