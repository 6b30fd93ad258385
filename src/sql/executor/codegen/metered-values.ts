/** Code that reports to the meter what values of any size cost: fuel for reading them, and bytes for making them. */
import { CALL_FUEL, WIDE_LENGTH } from '../../../runtime/metering.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { weigh } from '../../../types/value-weights.ts';
import type { Call } from '../../tree/expression.ts';
import { findNode } from '../../tree/traversal.ts';
import type { Code } from './code.ts';
import { type Js, joined, js, type Part, sequence } from './fragments.ts';

/** A call on a text counts as one row, and one more for each 2^7 of its characters. */
const LENGTH_PER_FUEL_BITS = 7;
/** The first arguments tell enough, and a call can have a hundred. */
const MAX_CHARGED_ARGUMENTS = 3;

/** The types whose values are strings or bytes, and so tell their size cheaply. */
const TYPES_WITH_LENGTH: readonly number[] = [
  TypeOid.text,
  TypeOid.varchar,
  TypeOid.bpchar,
  TypeOid.bytea,
  TypeOid.json,
  TypeOid.jsonb,
];

function isUnbounded(code: Code, type: number): boolean {
  return code.catalog.type(type).length < 0;
}

/** Counts a value towards the memory limit, if it is of a type that can be large. */
export function weighedCode(code: Code, value: Js, type: number): Js {
  if (type === TypeOid.numeric || !isUnbounded(code, type)) return value;
  if (!TYPES_WITH_LENGTH.includes(type)) return code.call(weigh, value);

  const result = code.variable('result');
  const isWide = js`(${result} = ${value}) !== null && ${result}.length >= ${WIDE_LENGTH}`;
  return js`(${isWide} ? ${code.call(weigh, result)} : ${result})`;
}

/**
 * PL/pgSQL's `text := text || piece` takes constant time as long as nothing reads the text, which weighing would do.
 * The concatenation itself checks the size.
 */
function extendsVariable(code: Code, call: Call): boolean {
  if (code.options.perStatement || code.catalog.get('routine', call.routine).name !== 'textcat') return false;
  return findNode(call, ({ kind }) => kind === 'parameter') !== undefined;
}

/** Charges for a call and weighs its `value`. `names` hold the arguments, unless those are passed as a list. */
export function meteredCallCode(code: Code, call: Call, names: readonly Js[], value: Js): Js {
  if (extendsVariable(code, call)) return value;

  const costs = call.arguments.slice(0, MAX_CHARGED_ARGUMENTS).flatMap((argument, position): Part | Part[] => {
    if (!isUnbounded(code, argument.type)) return [];

    const name = names[position];
    if (!name || !TYPES_WITH_LENGTH.includes(argument.type)) return CALL_FUEL;

    const isShortConstant = argument.kind === 'constant' && isShortText(argument.value);
    return isShortConstant ? [] : js`1 + (${name}?.length >> ${LENGTH_PER_FUEL_BITS})`;
  });

  const result = weighedCode(code, value, call.type);
  return costs.length > 0 ? sequence([js`${code.fuel} -= ${joined(costs, ' + ')}`], result) : result;
}

function isShortText(value: unknown): boolean {
  return typeof value === 'string' && value.length < WIDE_LENGTH;
}
