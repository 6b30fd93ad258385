/** Parses the DECLARE section of a block. */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { checkCollatable } from '../analyzer/expressions.ts';
import { resolveTypeName } from '../analyzer/type-names.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import { columnPosition } from '../catalog/objects.ts';
import { match } from '../parser/nodes.ts';
import { parseExpression } from '../parser/parse.ts';
import { withCollation } from '../routines/call-types.ts';
import { typeOf } from '../tree/builders.ts';
import type { Typed } from '../tree/expression.ts';
import { arrayTypeOf } from '../typing/polymorphism.ts';
import { findVariable } from './names.ts';
import type { Parser } from './parser.ts';
import { spells } from './tokens.ts';
import type { Variable } from './tree.ts';

/** The tokens that end the type in a declaration. */
const AFTER_TYPE = [';', 'collate', 'not', '=', ':=', 'default'];

export function parseDeclarations(parser: Parser): Variable[] {
  const { tokens } = parser;
  const variables: Variable[] = [];
  while (!tokens.sees('begin')) {
    if (tokens.accept('declare')) continue;
    if (tokens.sees('<<')) {
      throw tokens.errorAt(tokens.peek(), 'syntax_error', 'block label must be placed before DECLARE, not after');
    }
    const variable = parseDeclaration(parser);
    if (variable) variables.push(variable);
    tokens.expect(';');
  }
  return variables;
}

/** Reads the name of a new variable, and checks it against the names in scope. */
function newName(parser: Parser): string {
  const { tokens } = parser;
  const name = tokens.identifier();
  if (findVariable(parser.names, [name], true)) throw tokens.syntaxError('duplicate declaration', tokens.last);
  if (findVariable(parser.names, [name])) {
    const message = `variable "${name}" shadows a previously defined variable`;
    parser.extraCheck('shadowed_variables', () => tokens.errorAt(tokens.last, 'duplicate_alias', message));
  }
  return name;
}

function parseAlias(parser: Parser, name: string): void {
  const { tokens } = parser;
  tokens.expect('for');
  const parts = tokens.peekNames();
  const found = findVariable(parser.names, parts);
  if (parts.length === 0) throw tokens.syntaxError();
  if (!found) throw tokens.errorAt(tokens.peek(), 'undefined_object', `variable "${parts.join('.')}" does not exist`);

  tokens.skipNames(parts.length);
  parser.alias(name, found.variable);
}

/** Returns undefined for an alias, which declares no new variable. */
function parseDeclaration(parser: Parser): Variable | undefined {
  const { tokens } = parser;
  const name = newName(parser);
  const { line } = tokens.last;
  if (tokens.accept('alias')) {
    parseAlias(parser, name);
    return undefined;
  }
  if (['cursor', 'scroll', 'no'].some((word) => tokens.sees(word))) return parseCursor(parser, name, line);

  const constant = tokens.accept('constant') !== undefined;
  const type = parseCollation(parser, parseType(parser));
  const notNull = tokens.accept('not') && tokens.last;
  if (notNull) tokens.expect('null');

  const hasInitial = tokens.accept('=', ':=', 'default');
  if (notNull && !hasInitial) {
    const message = `variable "${name}" must have a default value, since it's declared NOT NULL`;
    throw tokens.errorAt(notNull, 'null_value_not_allowed', message);
  }
  const initial = hasInitial && parser.expression([';']);
  return parser.declare(name, type, { constant, notNull: notNull !== undefined, initial }, line);
}

/** Returns undefined if neither SCROLL nor NO SCROLL is written. */
export function parseScroll({ tokens }: Parser): boolean | undefined {
  if (!tokens.accept('no')) return tokens.accept('scroll') ? true : undefined;
  tokens.expect('scroll');
  return false;
}

function parseCursor(parser: Parser, name: string, line: number): Variable {
  const { tokens } = parser;
  const scroll = parseScroll(parser);
  tokens.expect('cursor');
  const cursor = parser.within(name, false, () => {
    const parameters: Variable[] = [];
    if (tokens.accept('(')) {
      do parameters.push(parser.declare(newName(parser), parseType(parser)));
      while (tokens.accept(','));
      tokens.expect(')');
    }
    if (!tokens.accept('is')) tokens.expect('for');
    return { parameters, scroll, query: parser.statement(';') };
  });
  return parser.declare(name, parser.typed(TypeOid.refcursor), { cursor }, line);
}

function parseCollation(parser: Parser, type: Typed): Typed {
  const { tokens, session } = parser;
  if (!tokens.accept('collate')) return withCollation(session.catalog, type, parser.collation);

  const location = tokens.locationOf(tokens.last);
  const parts = tokens.peekNames();
  if (parts.length === 0) throw tokens.syntaxError();
  tokens.skipNames(parts.length);
  const { oid } = session.catalog.names.collation(qualifiedName(parts));
  checkCollatable(session, type.type, location);
  return { ...type, collation: oid };
}

/** Parses a type name, `name%TYPE` or `table%ROWTYPE`. The last two can be followed by array brackets. */
function parseType(parser: Parser): Typed {
  const { tokens, session } = parser;
  const parts = tokens.peekNames();
  const after = 2 * parts.length - 1; // The number of tokens in the dotted name.
  const copies =
    parts.length > 0 && tokens.sees('%', after) && ['type', 'rowtype'].find((word) => tokens.sees(word, after + 1));
  if (!copies) return parseTypeName(parser);

  tokens.skipNames(parts.length + 1);
  const type = copies === 'type' ? copiedType(parser, parts) : rowTypeOf(parser, parts);

  let isArray = tokens.accept('array') !== undefined;
  while (tokens.accept('[')) {
    if (tokens.peek().kind === 'number') tokens.next();
    tokens.expect(']', 'syntax error, expected "]"');
    isArray = true;
  }
  if (!isArray || session.catalog.type(type.type).element !== 0) return type;
  return { ...type, type: arrayTypeOf(session.catalog, type.type) };
}

/** Resolves `variable%TYPE` or `table.column%TYPE`. */
function copiedType({ names, session }: Parser, parts: readonly string[]): Typed {
  const found = parts.length <= 2 ? findVariable(names, parts) : undefined;
  if (found?.used === parts.length) return found.variable.type;
  const name = present(parts.at(-1));
  if (parts.length === 1) throw new SqlError('undefined_object', `variable "${name}" does not exist`);

  const table = qualifiedName(parts.slice(0, -1));
  session.catalog.names.checkDatabaseOf(table);
  session.catalog.names.schemasFor(table);
  const relation = session.catalog.names.relation(table);
  const column = relation.columns[columnPosition(relation, name)];
  if (column) return typeOf(column);
  throw new SqlError('undefined_column', `column "${name}" of relation "${relation.name}" does not exist`);
}

function rowTypeOf(parser: Parser, parts: readonly string[]): Typed {
  const { names } = parser.session.catalog;
  names.checkDatabaseOf(qualifiedName(parts));
  names.schemasFor(qualifiedName(parts));
  const relation = names.relation(qualifiedName(parts));
  if ('rowType' in relation) return parser.typed(relation.rowType);
  throw new SqlError('wrong_object_type', `relation "${relation.name}" does not have a composite type`);
}

/** Finds where a type name ends, and has the SQL grammar parse it as the type of a cast. */
function parseTypeName({ tokens, session }: Parser): Typed {
  const first = tokens.peek();
  for (let depth = 0; !AFTER_TYPE.some((word) => tokens.sees(word)); tokens.next()) {
    const token = tokens.peek();
    if (token.kind === 'end') {
      throw tokens.syntaxError(depth > 0 ? 'mismatched parentheses' : 'incomplete data type declaration');
    }
    if (depth === 0 && (spells(token, ',') || spells(token, ')'))) break;
    if (spells(token, '(')) depth++;
    else if (spells(token, ')')) depth--;
  }
  if (tokens.peek() === first) throw tokens.syntaxError('missing data type declaration');

  const prefix = 'CAST(NULL AS ';
  const text = tokens.source.slice(first.start, tokens.last.end);
  try {
    const name = match(parseExpression(`${prefix}${text})`), 'TypeCast')?.typeName;
    if (!name || name.setof) throw new SqlError('syntax_error', `invalid type name "${text}"`);
    return resolveTypeName(session, name);
  } catch (error) {
    if (error instanceof SqlError && error.fields.location !== undefined) {
      error.fields.location += tokens.locationOf(first) - `SELECT ${prefix}`.length;
    }
    throw error;
  }
}
