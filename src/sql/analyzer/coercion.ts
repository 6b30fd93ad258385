/**
 * Builds the nodes that convert an expression to a type. `../typing/cast-paths.ts` says which conversions exist.
 *
 * A conversion has up to three steps. Casting the integer 5 to a domain over `varchar(3)` takes them all:
 *
 * 1. The value is converted to the target's base type. An unknown literal is read as that type instead.
 * 2. The type modifier is applied, which here limits the length.
 * 3. The domain's constraints are checked.
 */
import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { dataType } from '../catalog/data-types.ts';
import { formatType } from '../catalog/object-names.ts';
import {
  baseType,
  baseTypeAndTypmod,
  isCollatable,
  isPolymorphic,
  relationOfType,
  typed,
} from '../catalog/type-properties.ts';
import { BOOLEAN, constant, placeholder, plainType } from '../tree/builders.ts';
import { type CastForm, type Constant, type Expression, WHOLE_ROW } from '../tree/expression.ts';
import { findNode } from '../tree/traversal.ts';
import { type CastPath, type CoercionContext, canCoerce, findCastPath, isDescendantRow } from '../typing/cast-paths.ts';
import { chooseCommonType } from '../typing/common-type.ts';
import type { Analysis } from './analysis.ts';
import { resultOf } from './collations.ts';
import { atLocation, startOf } from './locations.ts';
import { recordFields, selectField } from './record-fields.ts';

export interface TargetType {
  readonly type: number;
  readonly typmod: number;
}

/** One conversion: its context decides what is allowed, and whether too long a value is cut or refused. */
class Coercion {
  private readonly catalog: Catalog;
  private readonly form: CastForm;

  constructor(
    private readonly analysis: Analysis,
    private readonly context: CoercionContext,
    private readonly location: number | undefined,
  ) {
    this.catalog = analysis.catalog;
    this.form = context === 'explicit' ? 'explicitCast' : 'implicitCast';
  }

  convert(expression: Expression, target: TargetType): Expression | undefined {
    if (expression.type === target.type) return this.limitLength(expression, target.typmod);
    if (!canCoerce(this.catalog, expression.type, target.type, this.context)) return undefined;

    if (expression.kind === 'collate') {
      const inner = this.convert(expression.arguments[0], target);
      if (!inner || !isCollatable(this.catalog, inner.type)) return inner;
      return { ...expression, type: inner.type, typmod: inner.typmod, arguments: [inner] };
    }

    const converted = this.changeType(expression, target);
    if (converted.type !== target.type) return converted;
    const isLastStep = converted.typmod === target.typmod || target.typmod < 0;
    return this.limitLength(isLastStep ? converted : this.asInnerStep(converted, expression), target.typmod);
  }

  /** A cast that takes several steps is printed as its last one. */
  private asInnerStep(step: Expression, input: Expression): Expression {
    const isOwn = step !== input && 'form' in step && step.form === 'explicitCast';
    return isOwn ? { ...step, form: 'implicitCast' } : step;
  }

  private changeType(expression: Expression, target: TargetType): Expression {
    const { catalog } = this;
    const isUnknown = expression.type === TypeOid.unknown;
    if (target.type === TypeOid.any || (isPolymorphic(target.type) && !isUnknown)) return expression;
    if (isUnknown && expression.kind === 'parameter') {
      const inferred = this.analysis.inferParameter(expression, target.type);
      if (inferred) return inferred;
    }

    const base = baseTypeAndTypmod(catalog, target.type, target.typmod);
    const converted =
      isUnknown && expression.kind === 'constant'
        ? this.readLiteral(expression, base)
        : this.toBaseType(expression, base);

    if (base.type === target.type) return converted;
    const limited = this.limitLength(this.asInnerStep(converted, expression), base.typmod);
    return this.wrap('domainCast', this.asInnerStep(limited, expression), target.type);
  }

  private toBaseType(expression: Expression, base: TargetType): Expression {
    const { catalog } = this;
    if (expression.type === base.type) return expression;
    if (expression.type === TypeOid.record && relationOfType(catalog, base.type)) {
      if (expression.kind === 'row' || this.context !== 'plpgsql') return this.toComposite(expression, base.type);
    }

    if (isDescendantRow(catalog, expression.type, base.type)) return this.wrap('parentCast', expression, base.type);
    const context = expression.type === TypeOid.unknown ? 'plpgsql' : this.context;
    const path = findCastPath(catalog, expression.type, base.type, context);
    // A row, or an array of rows, that is passed as a record keeps its own type.
    if (!path || (base.type === TypeOid.record && expression.type !== TypeOid.unknown)) return expression;
    return this.follow(path, expression, base);
  }

  private readLiteral({ value, location }: Constant, base: TargetType): Expression {
    // The fields of an interval decide how its text is read. Other modifiers are applied afterwards, by context.
    const typmod = base.type === TypeOid.interval ? base.typmod : -1;
    const { codec, element, fields } = dataType(this.catalog, base.type);
    const hasFields = (element ? element.fields : fields) !== undefined;
    const isWatched = codec.dependsOnContext || element?.codec.dependsOnContext || hasFields;
    const context = isWatched ? this.analysis.watchedContext() : this.analysis.environment;

    const type = typed(this.catalog, base.type, typmod);
    if (value === null) return constant(type, null, location);
    const parsed = atLocation(location, () => codec.parse(value as string, typmod, context));
    return constant(type, parsed, location);
  }

  private follow(path: CastPath, expression: Expression, target: TargetType): Expression {
    if (path.method === 'function') return this.callCast(path.routine, expression, target);
    if (path.method === 'array') return this.convertElements(expression, target);
    return this.wrap(path.method === 'binary' ? 'relabel' : 'textCast', expression, target.type);
  }

  private callCast(routine: number, expression: Expression, target: TargetType): Expression {
    // After the value, a cast function may take the type modifier, and whether the cast is explicit.
    const count = this.catalog.get('routine', routine).argumentTypes.length;
    const extra = [constant(plainType(TypeOid.int4), target.typmod), constant(BOOLEAN, this.context === 'explicit')];
    const result = resultOf(this.catalog, target.type, [expression], count > 1 ? target.typmod : -1);
    return {
      kind: 'call',
      type: result.type,
      typmod: result.typmod,
      collation: result.collation,
      explicitCollation: result.explicitCollation,
      arguments: [expression, ...extra.slice(0, count - 1)],
      location: this.location,
      routine,
      inputCollation: expression.collation,
      form: this.form,
    };
  }

  private convertElements(array: Expression, { type, typmod }: TargetType): Expression {
    const { catalog } = this;

    const source = baseTypeAndTypmod(catalog, array.type, array.typmod);
    const element = placeholder(typed(catalog, catalog.type(source.type).element, source.typmod), 'element');
    const converted = this.convert(element, { type: catalog.type(type).element, typmod }) ?? element;
    const result = resultOf(catalog, type, [array], typmod);
    return { kind: 'arrayCast', ...result, arguments: [array, converted], location: this.location, form: this.form };
  }

  private limitLength(expression: Expression, typmod: number): Expression {
    if (typmod === expression.typmod) return expression;
    if (typmod < 0) return this.context === 'explicit' ? this.wrap('relabel', expression, expression.type) : expression;

    // A type's cast to itself is the function that applies its modifier.
    const { type } = expression;
    const { element } = this.catalog.type(type);
    const cast = this.catalog.cast(element || type, element || type);
    if (!cast) return { ...this.wrap('relabel', expression, type), typmod };
    return element
      ? this.convertElements(expression, { type, typmod })
      : this.callCast(cast.routine, expression, { type, typmod });
  }

  private wrap(
    kind: 'relabel' | 'textCast' | 'domainCast' | 'parentCast',
    argument: Expression,
    type: number,
  ): Expression {
    const result = resultOf(this.catalog, type, [argument]);
    return { kind, ...result, arguments: [argument], location: this.location, form: this.form };
  }

  private toComposite(record: Expression, type: number): Expression {
    const { catalog } = this;
    const refuse = (detail?: string): SqlError =>
      new SqlError('cannot_coerce', `cannot cast type record to ${formatType(catalog, type)}`, {
        detail,
        location: this.location ?? startOf(record),
      });

    if (record.kind === 'constant' && record.value === null) return constant(plainType(type), null);
    if (record.kind !== 'row' && !(record.kind === 'column' && record.position === WHOLE_ROW)) throw refuse();

    const inputs = (recordFields(this.analysis, record) ?? []).map((field) => selectField(record, field));
    const columns = relationOfType(catalog, type)?.columns ?? [];
    let used = 0;
    const fields = columns.map((column) => {
      if (column.dropped) return constant(plainType(TypeOid.int4), null);
      const input = inputs[used++];
      if (!input) throw refuse('Input has too few columns.');
      const field = this.convert(input, column);
      if (field) return field;

      const types = `${formatType(catalog, input.type)} to ${formatType(catalog, column.type)}`;
      throw refuse(`Cannot cast type ${types} in column ${used}.`);
    });

    if (used < inputs.length) throw refuse('Input has too many columns.');
    const names = columns.map(({ name }) => name);
    return { kind: 'row', ...plainType(type), arguments: fields, location: record.location, names, form: this.form };
  }
}

/** Converts an expression to a type. Returns undefined if the context allows no such conversion. */
export function tryCoerce(
  analysis: Analysis,
  expression: Expression,
  target: TargetType,
  context: CoercionContext,
  location?: number,
): Expression | undefined {
  if (expression.type === target.type && expression.typmod === target.typmod) return expression;
  return new Coercion(analysis, context, location).convert(expression, target);
}

export function castExplicitly(
  analysis: Analysis,
  expression: Expression,
  target: TargetType,
  location?: number,
): Expression {
  const result = tryCoerce(analysis, expression, target, 'explicit', location);
  if (result) return result;

  const { catalog } = analysis;
  const message = `cannot cast type ${formatType(catalog, expression.type)} to ${formatType(catalog, target.type)}`;
  throw new SqlError('cannot_coerce', message, { location: location ?? startOf(expression) });
}

/** Makes a conversion that overload resolution has already found possible. */
export function coerceArgument(analysis: Analysis, expression: Expression, type: number): Expression {
  return (
    tryCoerce(analysis, expression, { type, typmod: -1 }, 'implicit') ??
    castExplicitly(analysis, expression, plainType(type))
  );
}

/** Converts the argument of a construct, such as WHERE or LIMIT, that takes one type and no set. */
export function coerceFor(analysis: Analysis, expression: Expression, type: number, construct: string): Expression {
  const { catalog } = analysis;
  const result = tryCoerce(analysis, expression, { type, typmod: -1 }, 'assignment');
  if (result && !findSetReturningCall(result)) return result;

  const problem = result
    ? 'not return a set'
    : `be type ${formatType(catalog, type)}, not type ${formatType(catalog, expression.type)}`;
  throw new SqlError('datatype_mismatch', `argument of ${construct} must ${problem}`, {
    location: startOf(expression),
  });
}

export function findSetReturningCall(expression: Expression): Expression | undefined {
  return findNode(expression, (node) => node.kind === 'call' && node.returnsSet === true);
}

/** An unknown literal that nothing has given a type is text. */
export function resolveUnknown(analysis: Analysis, expression: Expression): Expression {
  return expression.type === TypeOid.unknown ? coerceArgument(analysis, expression, TypeOid.text) : expression;
}

export function commonTypeOf(catalog: Catalog, expressions: readonly Expression[], construct: string): number {
  const types = expressions.map((expression) => expression.type);
  const { type, mismatch } = chooseCommonType(catalog, types);
  const other = mismatch === undefined ? undefined : expressions[mismatch];
  if (!other) return type;

  const names = `${formatType(catalog, type)} and ${formatType(catalog, baseType(catalog, other.type))}`;
  throw new SqlError('datatype_mismatch', `${construct} types ${names} cannot be matched`, {
    location: startOf(other),
  });
}

export function coerceToCommonType(
  analysis: Analysis,
  expression: Expression,
  type: number,
  construct: string,
): Expression {
  const result = tryCoerce(analysis, expression, { type, typmod: -1 }, 'implicit');
  if (result) return result;

  const names = `${formatType(analysis.catalog, expression.type)} to ${formatType(analysis.catalog, type)}`;
  throw new SqlError('cannot_coerce', `${construct} could not convert type ${names}`, {
    location: startOf(expression),
  });
}

/** The type, modifier and collation of a choice among values that have been given one type. */
export function commonResult(
  catalog: Catalog,
  type: number,
  values: readonly Expression[],
): ReturnType<typeof resultOf> {
  const typmod = values[0]?.typmod ?? -1;
  return resultOf(catalog, type, values, values.every((value) => value.typmod === typmod) ? typmod : -1);
}

/** Converts the inputs of UNION, COALESCE or a similar construct to their common type. */
export function unify(
  analysis: Analysis,
  expressions: readonly Expression[],
  construct: string,
): { readonly result: ReturnType<typeof resultOf>; readonly values: Expression[] } {
  const type = commonTypeOf(analysis.catalog, expressions, construct);
  const values = expressions.map((expression) => coerceToCommonType(analysis, expression, type, construct));
  return { result: commonResult(analysis.catalog, type, values), values };
}
