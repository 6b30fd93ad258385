/**
 * Pieces of JavaScript source, and the only ways to make them.
 *
 * A fragment is a string with a brand. The `js` tag takes fragments and numbers and nothing else, so the type checker
 * refuses a plain string, which might be a user's text. This file holds the only casts from a string to a fragment.
 *
 * A fragment can also carry the type of its value. Generated code names a member of one of tusklet's objects through
 * `field`, `method` or `member`, so renaming the member breaks the build:
 *
 *     const heap: Js<Heap> = code.variable('heap');
 *     js`${row} = ${method(heap, 'visibleRow', rowId, snapshot)};`
 *
 * A template's indentation stays in the source and means nothing. `compiled-source.ts` lays it out anew for printing.
 * An expression never starts with a line break, because it may follow `return` or `yield`.
 */

declare const valueType: unique symbol;

/** Source code. For an expression, `T` is the type of its value, as far as the generator needs to know it. */
export type Js<T = unknown> = string & { readonly [valueType]: T };

/** A template accepts these and nothing else. */
export type Part = Js | number;

/** A string that is written out in tusklet's source. A value of the type `string` does not fit. */
export type Literal<Text extends string> = string extends Text ? never : Text;

type PartsFor<List extends readonly unknown[]> = { [Position in keyof List]: Part };

/** One part for each parameter of a function or a constructor. */
export type ArgumentsOf<Callee> = Callee extends (...values: infer List) => unknown
  ? PartsFor<List>
  : Callee extends new (
        ...values: infer List
      ) => unknown
    ? PartsFor<List>
    : never;

export type ResultOf<Callee> = Callee extends (...values: never[]) => infer Result ? Result : never;

export function js<T = unknown>(texts: TemplateStringsArray, ...parts: Part[]): Js<T> {
  let source = texts[0] as string;
  for (let i = 0; i < parts.length; i++) source = source + parts[i] + texts[i + 1];
  return source as Js<T>;
}

export const NOTHING = js``;
export const NULL = js<null>`null`;
export const UNDEFINED = js<undefined>`undefined`;
export const TRUE = js<boolean>`true`;
export const FALSE = js<boolean>`false`;

export function booleanCode(value: boolean): Js<boolean> {
  return value ? TRUE : FALSE;
}

/** The stem of a variable's name. */
export function identifier<Name extends string>(name: Literal<Name>): Js {
  return name as string as Js;
}

/** States the type of a value where the generated code has made sure of it, as with `instanceof`. */
export function typedAs<T>(value: Js): Js<T> {
  return value as Js<T>;
}

/** Replaces variables by others. `variables` matches the names that may be among the replacements. */
export function renamed(source: Js, variables: RegExp, replacements: ReadonlyMap<string, Js>): Js {
  return source.replace(variables, (variable) => replacements.get(variable) ?? variable) as Js;
}

/** Unlike `Array.join`, concatenation does not copy the parts, which may hold the code of a whole plan. */
function concatenate(parts: readonly Part[], separator: string): Js {
  let source = '';
  for (let i = 0; i < parts.length; i++) source = i === 0 ? `${parts[i]}` : source + separator + parts[i];
  return source as Js;
}

export function joined<Separator extends string>(parts: readonly Part[], separator: Literal<Separator>): Js {
  return concatenate(parts, separator);
}

/** Statements, one after the other. */
export function lines(statements: readonly Js[]): Js {
  return concatenate(statements, '\n');
}

export function commaList(items: readonly Part[]): Js {
  return concatenate(items, ', ');
}

export function array(items: readonly Part[]): Js {
  return js`[${commaList(items)}]`;
}

/** An object literal with each member of `T`. */
export function object<T>(members: Record<keyof T & string, Js>): Js<T> {
  const entries = Object.entries<Js>(members).map(([name, value]) => js`${name as Js}: ${value},`);
  return js`{
    ${lines(entries)}
  }`;
}

/** The name of a member of `T`, for the accesses that `field` and `method` cannot write, such as `?.`. */
export function member<T>(name: keyof T & string): Js {
  return name as string as Js;
}

export function field<T, Name extends keyof T & string>(owner: Js<T>, name: Name): Js<T[Name]> {
  return `${owner}.${name}` as Js<T[Name]>;
}

export function method<T, Name extends keyof T & string>(
  owner: Js<T>,
  name: Name,
  ...values: ArgumentsOf<T[Name]>
): Js<ResultOf<T[Name]>> {
  return `${owner}.${name}(${commaList(values)})` as Js<ResultOf<T[Name]>>;
}

export function call<Callee>(callee: Js<Callee>, ...values: ArgumentsOf<Callee>): Js<ResultOf<Callee>> {
  return `${callee}(${commaList(values)})` as Js<ResultOf<Callee>>;
}

/** An expression that evaluates the steps in turn, and then gives the result. */
export function sequence(steps: readonly Js[], result: Js): Js {
  if (steps.length === 0) return js`(${result})`;
  return js`(
    ${concatenate(steps, ',\n')},
    ${result}
  )`;
}

/** A statement for each of the expressions. */
export function asStatements(expressions: readonly Js[]): Js {
  return expressions.length === 0 ? NOTHING : js`${concatenate(expressions, ';\n')};`;
}

/** Runs the body if the condition holds, or always if there is none. */
export function when(condition: Js | undefined, body: Js): Js {
  if (condition === undefined) return body;
  return js`
    if (${condition}) {
      ${body}
    }`;
}
