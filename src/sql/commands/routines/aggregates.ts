/**
 * CREATE AGGREGATE. It finds the support functions that the options name, and checks that their types fit together.
 *
 *     CREATE AGGREGATE total(int) (sfunc = add, stype = bigint, finalfunc = finish)
 *
 * Here `add(bigint, int)` must return `bigint`, and `total` has the result type of `finish(bigint)`. A moving aggregate
 * has a second set of the same options, each with the prefix `m`.
 */
import type { DefineStmt } from '@pgsql/types';
import { present, SqlError } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { dataType } from '../../catalog/data-types.ts';
import { type QualifiedName, qualifiedName } from '../../catalog/name-resolver.ts';
import { formatType } from '../../catalog/object-names.ts';
import type { AggregateParts, AggregateSteps, Aggregation, Routine } from '../../catalog/routines.ts';
import { isPolymorphic, polymorphicFamily } from '../../catalog/type-properties.ts';
import { listItems, match, strings } from '../../parser/nodes.ts';
import type { Session } from '../../session/session.ts';
import type { CommandContext } from '../../statements/ports.ts';
import { isBinaryCoercible } from '../../typing/cast-paths.ts';
import { selectOverloads } from '../../typing/overloads.ts';
import { bindPolymorphicTypes, resolvePolymorphicType } from '../../typing/polymorphism.ts';
import { creationSchema, newMember } from '../schema/objects/placement.ts';
import { DEFAULT_DEFINITION, readParallel } from './attributes.ts';
import { DefinitionOptions } from './definition-options.ts';
import { requireOperator, routineWithTypes, signatureText, typeOid } from './lookup.ts';
import { storeRoutine } from './replacement.ts';
import { checkDeducible, invalidDefinition, readSignature, type Signature } from './signatures.ts';

const STEP_OPTIONS = ['sfunc', 'stype', 'sspace', 'finalfunc', 'finalfunc_extra', 'finalfunc_modify', 'initcond'];
const OTHER_OPTIONS = [
  'minvfunc',
  'combinefunc',
  'serialfunc',
  'deserialfunc',
  'sortop',
  'basetype',
  'hypothetical',
  'parallel',
];

const KNOWN_OPTIONS = [...STEP_OPTIONS, ...STEP_OPTIONS.map((option) => `m${option}`), ...OTHER_OPTIONS];
const ALIASES = new Map([
  ['sfunc1', 'sfunc'],
  ['stype1', 'stype'],
  ['initcond1', 'initcond'],
]);

interface Inputs extends Signature, Pick<Aggregation, 'form' | 'directCount'> {}

interface Support {
  readonly routine: Routine;
  readonly resultType: number;
}

/** Prefers the routine with exactly these types, and otherwise the one best overload. */
function chooseOverload(catalog: Catalog, name: QualifiedName, types: readonly number[]): Routine | undefined {
  const isVisible = (routine: Routine): boolean => routineWithTypes(catalog, name, routine.argumentTypes) === routine;
  const overloads = catalog.names
    .routines(name)
    .filter((routine) => routine.argumentTypes.length === types.length && isVisible(routine))
    .map((routine) => ({ routine, types: routine.argumentTypes }));

  const [best, rival] = selectOverloads(catalog, types, overloads);
  return routineWithTypes(catalog, name, types) ?? (rival ? undefined : best?.routine);
}

/** Finds a function that takes values of these types without a cast. The types may themselves be polymorphic. */
function findSupport(
  catalog: Catalog,
  name: QualifiedName,
  types: readonly number[],
  { variadicType }: Inputs,
): Support {
  const routine = chooseOverload(catalog, name, types);
  const subject = `function ${signatureText(catalog, name, types)}`;
  if (routine?.form !== 'function') throw new SqlError('undefined_function', `${subject} does not exist`);
  if (routine.returnsSet) throw new SqlError('datatype_mismatch', `${subject} returns a set`);
  if (variadicType === TypeOid.any && types.at(-1) === TypeOid.any && routine.variadicType !== TypeOid.any) {
    throw new SqlError('datatype_mismatch', `${subject} must accept VARIADIC ANY to be used in this aggregate`);
  }

  const declared = routine.argumentTypes;
  const knownTypes = types.map((type) => (isPolymorphic(type) ? TypeOid.unknown : type));
  const binding = bindPolymorphicTypes(catalog, knownTypes, declared);
  const resolve = (type: number): number => {
    const family = polymorphicFamily(type);
    return binding && family && binding[family].element ? resolvePolymorphicType(catalog, type, binding) : type;
  };

  const taken = declared.map((type, i) => (type === types[i] ? type : resolve(type)));
  if (types.every((type, i) => isBinaryCoercible(catalog, type, present(taken[i])))) {
    return { routine, resultType: resolve(routine.resultType) };
  }
  throw new SqlError(
    'datatype_mismatch',
    `function ${signatureText(catalog, name, taken)} requires run-time type coercion`,
  );
}

function readInputs(session: Session, { args = [], oldstyle }: DefineStmt, options: DefinitionOptions): Inputs {
  const base = options.type('basetype');
  if (oldstyle && !base) throw invalidDefinition('aggregate input type must be specified');
  if (!oldstyle && base) throw invalidDefinition('basetype is redundant with aggregate input type specification');

  const isAny = options.text('basetype')?.toLowerCase() === 'any';
  const nodes = base && !isAny ? [{ FunctionParameter: { argType: base } }] : listItems(args[0]);
  const directCount = oldstyle ? -1 : (match(args[1], 'Integer')?.ival ?? 0);
  const isHypothetical = options.flag('hypothetical');
  if (isHypothetical && directCount < 0) throw invalidDefinition('only ordered-set aggregates can be hypothetical');

  const signature = readSignature(session, nodes, 'aggregate');
  if (directCount < 0) return { ...signature, form: 'normal', directCount: 0 };

  const { argumentTypes: types, variadicType } = signature;
  if (variadicType !== 0 && variadicType !== TypeOid.any) {
    throw new SqlError('feature_not_supported', 'a variadic ordered-set aggregate must use VARIADIC type ANY');
  }

  const aggregated = types.slice(directCount);
  const mirrored = aggregated.length === 0 ? [] : types.slice(0, directCount).slice(-aggregated.length);
  if (isHypothetical && aggregated.length > 0 && (variadicType !== 0 || `${mirrored}` !== `${aggregated}`)) {
    throw invalidDefinition(
      'a hypothetical-set aggregate must have direct arguments matching its aggregated arguments',
    );
  }
  return { ...signature, form: isHypothetical ? 'hypothetical' : 'orderedSet', directCount };
}

function readFinalModify(options: DefinitionOptions, name: string, { form }: Inputs): AggregateSteps['finalModify'] {
  const text = options.text(name) ?? (form === 'normal' ? 'read_only' : 'read_write');
  if (text === 'read_only' || text === 'shareable' || text === 'read_write') return text;
  throw new SqlError('syntax_error', `parameter "${name}" must be READ_ONLY, SHAREABLE, or READ_WRITE`);
}

function readStateType(session: Session, options: DefinitionOptions, prefix: string, inputs: Inputs): number {
  const { catalog } = session;
  const stateType = typeOid(session, present(options.type(`${prefix}stype`)));
  const isPseudo = catalog.type(stateType).form === 'pseudo';
  if (isPseudo && !isPolymorphic(stateType) && stateType !== TypeOid.internal) {
    throw invalidDefinition(`aggregate transition data type cannot be ${formatType(catalog, stateType)}`);
  }

  const initialValue = options.text(`${prefix}initcond`);
  if (initialValue !== undefined && !isPseudo) dataType(catalog, stateType).codec.parse(initialValue, -1, session);
  checkDeducible(catalog, stateType, inputs.argumentTypes, 'transition');
  return stateType;
}

function requireResult(catalog: Catalog, { routine, resultType }: Support, wanted: number, role: string): Routine {
  if (resultType === wanted) return routine;
  throw new SqlError(
    'datatype_mismatch',
    `return type of ${role} function ${routine.name} is not ${formatType(catalog, wanted)}`,
  );
}

/** Reads the functions of the plain implementation, or with the prefix `m` those of the moving one. */
function readSteps(
  session: Session,
  options: DefinitionOptions,
  prefix: '' | 'm',
  inputs: Inputs,
): { steps: AggregateSteps; resultType: number } {
  const { catalog } = session;
  const { argumentTypes, directCount } = inputs;
  const stateType = readStateType(session, options, prefix, inputs);
  const initialValue = options.text(`${prefix}initcond`);

  // The transition function takes the state and the aggregated arguments. A variadic argument can be direct as well.
  const firstAggregated = Math.min(directCount, Math.max(argumentTypes.length - 1, 0));
  const stepTypes = [stateType, ...argumentTypes.slice(firstAggregated)];
  const step = (name: QualifiedName, role: string): Routine =>
    requireResult(catalog, findSupport(catalog, name, stepTypes, inputs), stateType, role);
  const transition = step(present(options.name(`${prefix}sfunc`)), 'transition');

  // Without an initial value, a strict transition function starts from the first input.
  const [firstType] = argumentTypes;
  const startsFromInput = transition.strict && initialValue === undefined;
  if (startsFromInput && !(firstType && isBinaryCoercible(catalog, firstType, stateType))) {
    throw invalidDefinition(
      'must not omit initial value when transition function is strict and transition type is not compatible with input type',
    );
  }

  const inverse = prefix ? step(present(options.name('minvfunc')), 'inverse transition') : undefined;
  if (inverse && inverse.strict !== transition.strict) {
    throw invalidDefinition("strictness of aggregate's forward and inverse transition functions must match");
  }

  const finalName = options.name(`${prefix}finalfunc`);
  const finalExtra = options.flag(`${prefix}finalfunc_extra`);
  const finalTypes = [stateType, ...(finalExtra ? argumentTypes : argumentTypes.slice(0, directCount))];
  const final = finalName && findSupport(catalog, finalName, finalTypes, inputs);
  if (finalExtra && final?.routine.strict) {
    throw invalidDefinition('final function with extra arguments must not be declared STRICT');
  }

  const steps = {
    transition: transition.oid,
    inverse: inverse?.oid ?? 0,
    final: final?.routine.oid ?? 0,
    finalExtra,
    stateType,
    initialValue,
    finalModify: readFinalModify(options, `${prefix}finalfunc_modify`, inputs),
    stateSpace: Number(options.text(`${prefix}sspace`) ?? 0),
  };
  return { steps, resultType: final?.resultType ?? stateType };
}

function checkRequiredOptions(options: DefinitionOptions): void {
  for (const name of ['stype', 'sfunc']) {
    if (!options.get(name)) throw invalidDefinition(`aggregate ${name} must be specified`);
  }

  if (options.get('mstype')) {
    const missing = ['msfunc', 'minvfunc'].find((name) => !options.get(name));
    if (missing) throw invalidDefinition(`aggregate ${missing} must be specified when mstype is specified`);
  } else {
    const stray = ['msfunc', 'minvfunc', 'mfinalfunc', 'msspace', 'minitcond'].find((name) => options.get(name));
    if (stray) throw invalidDefinition(`aggregate ${stray} must not be specified without mstype`);
  }
}

/** Reads the functions and the operator that PostgreSQL uses to aggregate in parallel, or through an index. */
function readShortcuts(
  catalog: Catalog,
  options: DefinitionOptions,
  inputs: Inputs,
  stateType: number,
): Omit<AggregateParts, 'plain' | 'moving'> {
  const support = (option: string, types: readonly number[], result: number, role: string): Routine | undefined => {
    const name = options.name(option);
    return name && requireResult(catalog, findSupport(catalog, name, types, inputs), result, role);
  };

  const { internal, bytea } = TypeOid;
  const given = ['serialfunc', 'deserialfunc'].filter((name) => options.get(name)).length;
  if (given === 1) {
    throw invalidDefinition('must specify both or neither of serialization and deserialization functions');
  }
  if (given === 2 && stateType !== internal) {
    throw invalidDefinition(
      'serialization functions may be specified only when the aggregate transition data type is internal',
    );
  }

  const combine = support('combinefunc', [stateType, stateType], stateType, 'combine');
  if (combine?.strict && stateType === internal) {
    throw invalidDefinition('combine function with transition type internal must not be declared STRICT');
  }

  const sortName = options.name('sortop');
  const [type = 0, ...others] = inputs.argumentTypes;
  if (sortName && (type === 0 || others.length > 0)) {
    throw invalidDefinition('sort operator can only be specified for single-argument aggregates');
  }

  return {
    combine: combine?.oid ?? 0,
    serialize: support('serialfunc', [internal], bytea, 'serialization')?.oid ?? 0,
    deserialize: support('deserialfunc', [bytea, internal], internal, 'deserialization')?.oid ?? 0,
    sortOperator: sortName ? requireOperator(catalog, sortName, type, type).oid : 0,
  };
}

export function createAggregate(context: CommandContext, statement: DefineStmt): void {
  const { session, catalog } = context;
  const name = qualifiedName(strings(statement.defnames));
  const schema = creationSchema(context, name);
  const options = new DefinitionOptions(session, statement.definition, 'aggregate', KNOWN_OPTIONS, ALIASES);
  checkRequiredOptions(options);

  const inputs = readInputs(session, statement, options);
  const { form, directCount, ...signature } = inputs;
  const parallelOption = options.get('parallel');
  const parallel = parallelOption ? readParallel(parallelOption) : 'unsafe';

  const { steps: plain, resultType } = readSteps(session, options, '', inputs);
  const shortcuts = readShortcuts(catalog, options, inputs, plain.stateType);
  checkDeducible(catalog, resultType, signature.argumentTypes, 'result', 'datatype_mismatch');

  const moving = options.get('mstype') && readSteps(session, options, 'm', inputs);
  if (moving && moving.resultType !== resultType) {
    const movingName = formatType(catalog, moving.resultType);
    const plainName = formatType(catalog, resultType);
    throw invalidDefinition(
      `moving-aggregate implementation returns type ${movingName}, but plain implementation returns type ${plainName}`,
    );
  }

  const routine: Routine = {
    kind: 'routine',
    ...newMember(context, schema, name.name),
    ...signature,
    resultType,
    form: 'aggregate',
    returnsSet: false,
    strict: false,
    volatility: 'immutable',
    language: 'internal',
    definition: { ...DEFAULT_DEFINITION, source: 'aggregate_dummy', parallel },
    aggregation: { form, directCount, parts: { plain, moving: moving?.steps, ...shortcuts } },
  };
  storeRoutine(context, routine, statement.replace);
}
