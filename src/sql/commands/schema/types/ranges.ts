/**
 * CREATE TYPE … AS RANGE, which also makes the multirange type, the constructors of both, and the cast between them.
 */

import type { CreateRangeStmt, DefElem } from '@pgsql/types';
import { notSupported, SqlError } from '../../../../runtime/sql-error.ts';
import { MAX_NAME_BYTES, truncateName } from '../../../../types/text.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import { resolveTypeName } from '../../../analyzer/type-names.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { nameText, qualifiedName } from '../../../catalog/name-resolver.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { OperatorClass, TypeDefinition } from '../../../catalog/objects.ts';
import type { Routine } from '../../../catalog/routines.ts';
import { match, optionsByName, strings } from '../../../parser/nodes.ts';
import { resolveOperatorClass } from '../indexes/operator-classes.ts';
import { badDefinition, mismatch, wrongType } from '../objects/errors.ts';
import { createObject, type SchemaContext } from '../objects/gates.ts';
import { optionNames } from '../objects/options.ts';
import { newMember } from '../objects/placement.ts';
import { addType } from '../objects/type-objects.ts';
import { newTypeMember } from './type-kinds.ts';

const OPTIONS = ['subtype', 'subtype_opclass', 'collation', 'canonical', 'subtype_diff', 'multirange_type_name'];

function differenceFunction(catalog: Catalog, option: DefElem, subtype: number): number {
  const name = qualifiedName(strings(optionNames(option)));
  const signature = `${nameText(name)}(${formatType(catalog, subtype)}, ${formatType(catalog, subtype)})`;
  const routine = catalog.names
    .routines(name)
    .find(({ argumentTypes }) => argumentTypes.join() === [subtype, subtype].join());
  if (!routine) throw new SqlError('undefined_function', `function ${signature} does not exist`);

  const refuse = (demand: string): SqlError => badDefinition(`range subtype diff function ${signature} must ${demand}`);
  if (routine.resultType !== TypeOid.float8) throw refuse('return type double precision');
  if (routine.volatility !== 'immutable') throw refuse('be immutable');
  return routine.oid;
}

/** The default name of a multirange type: `floatrange` gives `floatmultirange`, and `span` gives `span_multirange`. */
function multirangeName(catalog: Catalog, schema: number, range: string): string {
  const suffix = '_multirange';
  const name = range.includes('range')
    ? truncateName(range.replace('range', 'multirange'))
    : truncateName(range, MAX_NAME_BYTES - suffix.length) + suffix;
  if (!catalog.typeNamed(schema, name)) return name;
  throw new SqlError('duplicate_object', `type "${name}" already exists`, {
    detail: `Failed while creating a multirange type for type "${range}".`,
    hint: 'You can manually specify a multirange type name using the "multirange_type_name" attribute.',
  });
}

/** Adds a function named after its type. `source` names a built-in constructor, which takes its type from the call. */
function addConstructor(
  context: SchemaContext,
  type: TypeDefinition,
  source: string,
  argumentTypes: number[],
  variadicType = 0,
): number {
  return createObject<Routine>(context, {
    kind: 'routine',
    form: 'function',
    ...newMember(context, type.schema, type.name),
    partOf: type.oid,
    argumentTypes,
    variadicType,
    defaults: [],
    resultType: type.oid,
    returnsSet: false,
    strict: type.form === 'multirange',
    volatility: 'immutable',
    language: 'internal',
    parameters: argumentTypes.map((argument) => ({ name: '', type: argument, mode: variadicType ? 'variadic' : 'in' })),
    definition: { source, settings: [], securityDefiner: false, leakproof: false, parallel: 'safe', cost: 1, rows: 0 },
  }).oid;
}

function addConstructorsAndCast(
  context: SchemaContext,
  subtype: number,
  range: TypeDefinition,
  multirange: TypeDefinition,
): void {
  addConstructor(context, range, 'range_constructor2', [subtype, subtype]);
  addConstructor(context, range, 'range_constructor3', [subtype, subtype, TypeOid.text]);

  addConstructor(context, multirange, 'multirange_constructor0', []);
  const fromOneRange = addConstructor(context, multirange, 'multirange_constructor1', [range.oid]);
  addConstructor(context, multirange, 'multirange_constructor2', [range.array], range.oid);

  createObject(context, {
    kind: 'cast',
    oid: context.catalog.newOid(),
    source: range.oid,
    target: multirange.oid,
    context: 'explicit',
    method: 'function',
    routine: fromOneRange,
    partOf: multirange.oid,
  });
}

function subtypeOperatorClass(catalog: Catalog, option: DefElem | undefined, subtype: number): OperatorClass {
  const hint =
    'You must specify an operator class for the range type or define a default operator class for the subtype.';
  const operatorClass = resolveOperatorClass(catalog, option && optionNames(option), subtype, 'btree', hint);
  if (!operatorClass.isDefault) throw notSupported('ranges with an operator class other than the default');
  return operatorClass;
}

export function createRange(context: SchemaContext, { typeName, params }: CreateRangeStmt): void {
  const { session, catalog } = context;
  const member = newTypeMember(context, typeName);
  const options = optionsByName(params);
  const unknown = [...options.keys()].find((name) => !OPTIONS.includes(name));
  if (unknown) throw new SqlError('syntax_error', `type attribute "${unknown}" not recognized`);

  const written = options.get('subtype');
  if (!written) throw new SqlError('syntax_error', 'type attribute "subtype" is required');
  const subtype = resolveTypeName(session, match(written.arg, 'TypeName') ?? { names: optionNames(written) });
  if (catalog.type(subtype.type).form === 'pseudo') {
    throw mismatch(`range subtype cannot be ${formatType(catalog, subtype.type)}`);
  }

  const operatorClass = subtypeOperatorClass(catalog, options.get('subtype_opclass'), subtype.type);
  const collationName = options.get('collation');
  if (collationName && !subtype.collation) {
    throw wrongType('range collation specified but subtype does not support collation');
  }
  if (options.has('canonical')) {
    throw badDefinition('cannot specify a canonical function without a pre-created shell type', {
      hint: 'Create the type as a shell type, then create its canonicalization function, then do a full CREATE TYPE.',
    });
  }

  const multirangeOption = options.get('multirange_type_name');
  const multi = multirangeOption
    ? newTypeMember(context, optionNames(multirangeOption))
    : newMember(context, member.schema, multirangeName(catalog, member.schema, member.name));

  const difference = options.get('subtype_diff');
  const range = addType(context, member, {
    form: 'range',
    category: 'R',
    range: {
      subtype: subtype.type,
      multirange: multi.oid,
      operatorClass: operatorClass.oid,
      collation: collationName
        ? catalog.names.collation(qualifiedName(strings(optionNames(collationName)))).oid
        : subtype.collation,
      difference: difference && differenceFunction(catalog, difference, subtype.type),
    },
  });
  const multirange = addType(context, multi, { form: 'multirange', category: 'R', rangeType: range.oid });
  addConstructorsAndCast(context, subtype.type, range, multirange);
}
