/** The manual's "Object Identifier Types": OIDs that are read and printed as the names of their objects. */

import { SqlError } from '../../runtime/sql-error.ts';
import { parseOid } from '../../types/system-identifiers.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { MAX_ARGUMENTS } from '../analyzer/function-calls.ts';
import { resolveTypeName } from '../analyzer/type-names.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { nameText, type QualifiedName, qualifiedName } from '../catalog/name-resolver.ts';
import { formatRelation, formatType, qualified } from '../catalog/object-names.ts';
import type { Relation } from '../catalog/objects.ts';
import { quoteIdentifier } from '../catalog/quoting.ts';
import { formatName, formatOperator, formatRoutine, qualifiedOperator } from '../catalog/visible-names.ts';
import { hasSchema, invalidName, parseTextSearchName, splitName } from '../catalog/written-names.ts';
import { match } from '../parser/nodes.ts';
import { parseExpression } from '../parser/parse.ts';
import type { Session } from '../session/session.ts';
import type { Typed } from '../tree/expression.ts';

function parseRelationName(text: string): QualifiedName {
  const parts = splitName(text);
  if (parts.length <= 3) return qualifiedName(parts);
  throw new SqlError('syntax_error', `improper relation name (too many dotted names): ${parts.join('.')}`);
}

/** Finds the relation that a function's text argument names. Unlike `regclass`, it reports a missing schema as such. */
export function relationNamed({ names }: Catalog, text: string): Relation {
  const name = parseRelationName(text);
  if (name.schema !== undefined) names.schema(name.schema);
  return names.relation(name);
}

function loneName(text: string): string {
  const [name, other] = splitName(text);
  if (name === undefined || other !== undefined) throw invalidName();
  return name;
}

/** Rejects a text that closes a bracket which it has not opened. Quotes and comments are skipped. */
function checkNoStrayBracket(text: string): void {
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|'[^']*'|--.*|\/\*[\s\S]*?\*\/|[()]/g)) {
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (depth < 0) throw new SqlError('syntax_error', 'syntax error at or near ")"');
  }
}

/** Reads a type as it is written in a statement, such as `character varying(10)[]`, by parsing a cast to it. */
export function parseType(session: Session, text: string): Typed {
  if (text.trim() === '' || /^\s*setof\s/i.test(text)) {
    throw new SqlError('syntax_error', `invalid type name "${text}"`);
  }
  checkNoStrayBracket(text);

  try {
    // The text cannot close the bracket, so whatever follows the type is a syntax error.
    const cast = match(parseExpression(`CAST(NULL AS ${text}\n)`), 'TypeCast');
    if (cast?.typeName) return resolveTypeName(session, cast.typeName);
    throw new SqlError('syntax_error', `invalid type name "${text}"`);
  } catch (error) {
    if (!(error instanceof SqlError)) throw error;
    const isAtEnd = (error.fields.location ?? 0) > Buffer.byteLength(`SELECT CAST(NULL AS ${text}`);
    error.fields.location = undefined;
    throw isAtEnd ? new SqlError('syntax_error', 'syntax error at end of input') : error;
  }
}

/** Splits at the commas that are outside quotes and brackets. */
function splitTypes(list: string): string[] {
  const malformed = (message: string): SqlError => new SqlError('invalid_text_representation', message);

  const types = [''];
  let depth = 0;
  for (const [token] of list.matchAll(/"[^"]*"|./gs)) {
    if (token === '"') throw malformed('improper type name');
    if ('(['.includes(token)) depth++;
    if (')]'.includes(token)) depth--;
    if (token === ',' && depth === 0) types.push('');
    else types[types.length - 1] += token;
  }
  if (depth !== 0) throw malformed('improper type name');

  if (types.at(-1)?.trim() !== '') return types;
  if (types.length > 1) throw malformed('expected a type name');
  return [];
}

/** Reads `name(type, type)`. With `allowsNone`, NONE stands for the missing side of an operator and gives 0. */
function parseSignature(session: Session, text: string, allowsNone: boolean): [QualifiedName, number[]] {
  const [, name, rest = ''] = /^((?:"[^"]*"|[^("])*)\((.*)$/s.exec(text.trimEnd()) ?? [];
  if (name === undefined) throw new SqlError('invalid_text_representation', 'expected a left parenthesis');
  const parts = splitName(name);
  if (!rest.endsWith(')')) throw new SqlError('invalid_text_representation', 'expected a right parenthesis');

  const types = splitTypes(rest.slice(0, -1));
  if (types.length > MAX_ARGUMENTS) throw new SqlError('too_many_arguments', 'too many arguments');
  const isNone = (type: string): boolean => allowsNone && type.trim().toLowerCase() === 'none';
  return [qualifiedName(parts), types.map((type) => (isNone(type) ? 0 : parseType(session, type).type))];
}

/** Drops each object that is hidden by an earlier one on the search path with the same argument types. */
function unhidden<T>(objects: readonly T[], signature: (object: T) => string): T[] {
  return objects.filter((object, i) => objects.findIndex((other) => signature(other) === signature(object)) === i);
}

function routinesNamed(catalog: Catalog, name: QualifiedName): { oid: number; types: string }[] {
  const routines = hasSchema(catalog, name) ? catalog.names.routines(name) : [];
  const signatures = routines.map(({ oid, argumentTypes }) => ({ oid, types: `${argumentTypes}` }));
  return unhidden(signatures, ({ types }) => types);
}

function operatorsNamed(catalog: Catalog, name: QualifiedName): { oid: number; types: string }[] {
  const operators = hasSchema(catalog, name) ? catalog.names.operators(name) : [];
  const signatures = operators.map(({ oid, left, right }) => ({ oid, types: `${left},${right}` }));
  return unhidden(signatures, ({ types }) => types);
}

const noFunction = (text: string): SqlError => new SqlError('undefined_function', `function "${text}" does not exist`);
const noOperator = (text: string): SqlError => new SqlError('undefined_function', `operator does not exist: ${text}`);

function found(object: { readonly oid: number } | undefined, missing: () => SqlError): number {
  if (object) return object.oid;
  throw missing();
}

function parseOperatorSignature(session: Session, text: string): number {
  const [name, types] = parseSignature(session, text, true);
  if (types.length === 1) {
    const hint = 'Use NONE to denote the missing argument of a unary operator.';
    throw new SqlError('undefined_parameter', 'missing argument', { hint });
  }
  if (types.length !== 2) {
    throw new SqlError('too_many_arguments', 'too many arguments', {
      hint: 'Provide two argument types for operator.',
    });
  }

  const operator = operatorsNamed(session.catalog, name).find((each) => each.types === `${types}`);
  return found(operator, () => noOperator(text));
}

export function parseObjectName(session: Session, typeOid: number, text: string): number {
  const { catalog } = session;
  const isOperator = typeOid === TypeOid.regoper || typeOid === TypeOid.regoperator;
  if (text === '-' && !isOperator) return 0;
  if (/^\d+$/.test(text)) return parseOid(text);

  switch (typeOid) {
    case TypeOid.regclass:
      return catalog.names.relation(parseRelationName(text)).oid;
    case TypeOid.regtype:
      return parseType(session, text).type;
    case TypeOid.regproc: {
      const [routine, rival] = routinesNamed(catalog, qualifiedName(splitName(text)));
      if (rival) throw new SqlError('ambiguous_function', `more than one function named "${text}"`);
      return found(routine, () => noFunction(text));
    }
    case TypeOid.regprocedure: {
      const [name, types] = parseSignature(session, text, false);
      const routine = routinesNamed(catalog, name).find((each) => each.types === `${types}`);
      return found(routine, () => noFunction(text));
    }
    case TypeOid.regoper: {
      const [operator, rival] = operatorsNamed(catalog, qualifiedName(splitName(text)));
      if (rival) throw new SqlError('ambiguous_function', `more than one operator named ${text}`);
      return found(operator, () => noOperator(text));
    }
    case TypeOid.regoperator:
      return parseOperatorSignature(session, text);
    case TypeOid.regnamespace:
      return catalog.names.schema(loneName(text)).oid;
    case TypeOid.regrole: {
      const name = loneName(text);
      const role = session.cluster.roleNamed(name, session.transaction);
      return found(role, () => new SqlError('undefined_object', `role "${name}" does not exist`));
    }
    case TypeOid.regcollation: {
      const name = qualifiedName(splitName(text));
      if (hasSchema(catalog, name)) return catalog.names.collation(name).oid;
      throw new SqlError('undefined_object', `collation "${nameText(name)}" for encoding "UTF8" does not exist`);
    }
    case TypeOid.regconfig:
      return parseTextSearchName(catalog, text, 'textSearchConfiguration');
    default:
      return parseTextSearchName(catalog, text, 'textSearchDictionary');
  }
}

function nameOf(session: Session, typeOid: number, oid: number): string | undefined {
  const { catalog } = session;
  const isAlone = (rivals: readonly { oid: number }[]): boolean => rivals.length === 1 && rivals[0]?.oid === oid;
  const quoted = (name: unknown): string | undefined => (typeof name === 'string' ? quoteIdentifier(name) : undefined);

  switch (typeOid) {
    case TypeOid.regclass: {
      const relation = catalog.findRelation(oid);
      return relation && formatRelation(catalog, relation);
    }
    case TypeOid.regtype:
      return catalog.find('type', oid) && formatType(catalog, oid);
    case TypeOid.regproc:
    case TypeOid.regprocedure: {
      const routine = catalog.find('routine', oid);
      if (!routine) return undefined;
      if (typeOid === TypeOid.regprocedure) return formatRoutine(catalog, routine);
      const { name } = routine;
      return isAlone(routinesNamed(catalog, { name })) ? quoted(name) : qualified(catalog, routine);
    }
    case TypeOid.regoper:
    case TypeOid.regoperator: {
      const operator = catalog.find('operator', oid);
      if (!operator) return undefined;
      if (typeOid === TypeOid.regoperator) return formatOperator(catalog, operator);
      const { name } = operator;
      return isAlone(operatorsNamed(catalog, { name })) ? name : qualifiedOperator(catalog, operator);
    }
    case TypeOid.regnamespace:
      return quoted(catalog.find('schema', oid)?.name);
    case TypeOid.regrole:
      return quoted(session.cluster.roles.get(oid, session.transaction)?.name);
    case TypeOid.regcollation: {
      const collation = catalog.find('collation', oid);
      return collation && formatName(catalog, collation);
    }
    default: {
      const kind = typeOid === TypeOid.regconfig ? 'textSearchConfiguration' : 'textSearchDictionary';
      const object = catalog.find(kind, oid);
      return object && formatName(catalog, object);
    }
  }
}

export function formatObjectName(session: Session, typeOid: number, oid: number): string {
  if (oid === 0) return typeOid === TypeOid.regoper || typeOid === TypeOid.regoperator ? '0' : '-';
  return nameOf(session, typeOid, oid) ?? `${oid}`;
}
