/** Parses blocks and control structures, and chooses the parser of every other statement by its first word. */

import { stackDepthExceeded } from '../../runtime/runtime-limits.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { isOutput } from '../catalog/routines.ts';
import { parseCursorArguments, parseCursorVariable, parseFetch, parseOpen } from './cursor-parser.ts';
import { parseDeclarations } from './declaration-parser.ts';
import { EmbeddedExpression } from './embedded-sql.ts';
import { LoopBody } from './loop-body.ts';
import { parseDiagnostics, parseRaise } from './message-parser.ts';
import { findLabel } from './names.ts';
import { codesOfCondition, isWholeRow, type Parser } from './parser.ts';
import { parseAssignment, parseExecute, parsePerform, parseSqlStatement } from './sql-statement-parser.ts';
import type { Token } from './tokens.ts';
import type { Body, Branch, Handler, Place, Statement, StatementOf, Target } from './tree.ts';

const MAX_NESTING = 500;
const BODY_ENDS = ['end', 'else', 'elsif', 'elseif', 'when', 'exception'];
const STATEMENT_KEYWORDS = [
  'if',
  'case',
  'exit',
  'continue',
  'return',
  'raise',
  'assert',
  'execute',
  'get',
  'open',
  'fetch',
  'move',
  'close',
  'commit',
  'rollback',
] as const;

/** Makes the place of the current statement, once its kind is known. */
export type PlaceAt = (activity: string) => Place;

export function parseLabel({ tokens }: Parser): string | undefined {
  if (!tokens.accept('<<')) return undefined;
  const label = tokens.identifier();
  tokens.expect('>>');
  return label;
}

function parseEndLabel({ tokens }: Parser, label: string | undefined): void {
  const written = tokens.seesIdentifier() ? tokens.next().text : undefined;
  if (written === undefined || written === label) return;
  const problem = label === undefined ? 'specified for unlabeled block' : `differs from block's label "${label}"`;
  throw tokens.errorAt(tokens.last, 'syntax_error', `end label "${written}" ${problem}`);
}

export function parseBlock(parser: Parser, name: string | undefined): StatementOf<'block'> {
  const { tokens } = parser;
  return parser.within(name, false, ({ id: label }) => {
    const variables = tokens.sees('declare') ? parseDeclarations(parser) : [];
    const place = { line: tokens.expect('begin').line, activity: 'at statement block' };
    const body = parseBody(parser);
    const exception = tokens.accept('exception') && parseExceptionSection(parser);
    tokens.expect('end');
    parseEndLabel(parser, name);
    return { kind: 'block', place, label, variables, body, exception };
  });
}

function parseExceptionSection(parser: Parser): StatementOf<'block'>['exception'] {
  const { tokens } = parser;
  const sqlstate = parser.declare('sqlstate', parser.typed(TypeOid.text), { constant: true });
  const message = parser.declare('sqlerrm', parser.typed(TypeOid.text), { constant: true });

  const handlers: Handler[] = [];
  do {
    tokens.expect('when');
    const conditions: string[] = [];
    do {
      const name = tokens.identifier();
      if (name === 'sqlstate') conditions.push(parser.sqlstate());
      else if (name === 'others') conditions.push(name);
      else conditions.push(...codesOfCondition(name));
    } while (tokens.accept('or'));
    tokens.expect('then');
    handlers.push({ conditions, body: parseBody(parser) });
  } while (tokens.sees('when'));
  return { sqlstate, message, handlers };
}

/**
 * Whether an assignment follows. This is asked before the keywords, since an unreserved keyword can name a variable.
 */
function seesAssignment(parser: Parser): boolean {
  const { tokens } = parser;
  return tokens.seesIdentifier() && [':=', '=', '[', '.'].some((symbol) => tokens.sees(symbol, 1));
}

function parseBody(parser: Parser): Body {
  const { tokens } = parser;
  const body: Statement[] = [];
  if (++parser.depth > MAX_NESTING) throw stackDepthExceeded();
  while (!BODY_ENDS.some((word) => tokens.sees(word)) || seesAssignment(parser)) {
    if (!tokens.accept('null')) body.push(parseStatement(parser));
    tokens.expect(';');
  }
  parser.depth--;
  return body;
}

function parseStatement(parser: Parser): Statement {
  const { tokens } = parser;
  const label = parseLabel(parser);
  const first = tokens.peek();
  const at: PlaceAt = (activity) => ({ line: first.line, activity: `at ${activity}` });

  if (tokens.sees('declare') || tokens.sees('begin')) return parseBlock(parser, label);
  const loop = tokens.accept('loop', 'while', 'for', 'foreach');
  if (loop) {
    return parser.within(label, true, ({ id }) => parseLoop(parser, loop, at, () => parseLoopBody(parser, id, label)));
  }
  if (label !== undefined) throw tokens.syntaxError();

  if (seesAssignment(parser)) return parseAssignment(parser, at('assignment'));
  if (tokens.sees('call') || tokens.sees('do')) {
    return { kind: 'call', place: at(first.text.toUpperCase()), query: parser.statement(';') };
  }
  if (tokens.sees('perform')) return parsePerform(parser, at('PERFORM'));

  const keyword = tokens.accept(...STATEMENT_KEYWORDS);
  const place = at(keyword?.toUpperCase() ?? 'SQL statement');
  switch (keyword) {
    case 'if':
      return parseIf(parser, place);
    case 'case':
      return parseCase(parser, place);
    case 'exit':
    case 'continue':
      return parseExit(parser, place, keyword === 'continue');
    case 'return':
      return parseReturn(parser, at);
    case 'raise':
      return parseRaise(parser, place);
    case 'assert': {
      const condition = parser.expression([',', ';'], TypeOid.bool);
      return { kind: 'assert', place, condition, message: tokens.accept(',') && parser.expression([';']) };
    }
    case 'execute':
      return parseExecute(parser, place);
    case 'get':
      return parseDiagnostics(parser, at);
    case 'open':
      return parseOpen(parser, place);
    case 'fetch':
    case 'move':
      return parseFetch(parser, place, keyword === 'move');
    case 'close':
      return { kind: 'close', place, cursor: parseCursorVariable(parser) };
    case 'commit':
    case 'rollback':
      return { kind: 'endTransaction', place, commit: keyword === 'commit', chain: parseChain(parser) };
    case undefined:
      return parseSqlStatement(parser, place);
  }
}

function parseChain({ tokens }: Parser): boolean {
  if (!tokens.accept('and')) return false;
  const chains = !tokens.accept('no');
  tokens.expect('chain');
  return chains;
}

function parseIf(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  const branches: Branch[] = [];
  do branches.push({ condition: parser.condition('then'), body: parseBody(parser) });
  while (tokens.accept('elsif', 'elseif'));
  const otherwise = tokens.accept('else') ? parseBody(parser) : [];
  tokens.expect('end');
  tokens.expect('if');
  return { kind: 'if', place, branches, otherwise };
}

function parseCase(parser: Parser, place: Place): Statement {
  const { tokens } = parser;
  const value = tokens.sees('when') ? undefined : parser.expression(['when']);
  // The operand is kept in a hidden variable, and each WHEN list becomes `variable IN (list)`.
  const name = `__Case__Variable_${parser.slotCount}__`;
  const operand = value && { value, variable: parser.declare(name, parser.typed(TypeOid.int4), { form: 'operand' }) };

  const branches: Branch[] = [];
  do {
    tokens.expect('when');
    let condition = parser.condition('then');
    if (operand) {
      const text = `"${name}" IN (${condition.text})`;
      condition = new EmbeddedExpression(text, parser.names, { type: parser.typed(TypeOid.bool) });
    }
    branches.push({ condition, body: parseBody(parser) });
  } while (tokens.sees('when'));

  const otherwise = tokens.accept('else') && parseBody(parser);
  tokens.expect('end');
  tokens.expect('case');
  return { kind: 'case', place, operand, branches, otherwise };
}

/** Parses the rest of a loop after its header. */
type LoopRest = () => { readonly label: number; readonly body: LoopBody };

function parseLoopBody(parser: Parser, label: number, name: string | undefined): ReturnType<LoopRest> {
  const body = parseBody(parser);
  parser.tokens.expect('end');
  parser.tokens.expect('loop');
  parseEndLabel(parser, name);
  return { label, body: new LoopBody(body) };
}

function parseLoop(parser: Parser, keyword: string, at: PlaceAt, loopBody: LoopRest): Statement {
  if (keyword === 'for') return parseFor(parser, at, loopBody);
  if (keyword === 'foreach') return parseForEach(parser, at, loopBody);

  const condition = keyword === 'while' ? parser.condition('loop') : undefined;
  return { kind: 'loop', place: at(keyword.toUpperCase()), condition, ...loopBody() };
}

function parseForEach(parser: Parser, at: PlaceAt, loopBody: LoopRest): Statement {
  const { tokens } = parser;
  if (!parser.peekTarget()) {
    const message = 'loop variable of FOREACH must be a known variable or list of variables';
    throw tokens.errorAt(tokens.peek(), 'syntax_error', message);
  }
  const targets = parser.targets();

  if (tokens.accept('slice') && tokens.next().kind !== 'number') throw tokens.syntaxError('syntax error', tokens.last);
  const slice = tokens.last.kind === 'number' ? Number(tokens.last.text) : 0;

  tokens.expect('in');
  tokens.expect('array');
  const array = parser.expression(['loop']);
  tokens.next();
  return { kind: 'forEach', place: at('FOREACH over array'), targets, slice, array, ...loopBody() };
}

/** The names between FOR and IN. Only the rest of the header tells whether they declare a variable or refer to some. */
interface LoopVariables {
  readonly first: Token;
  /** The variable or field that the first name already stands for. */
  readonly known: Target | undefined;
  /** All targets, if more than one name is written. */
  readonly list: readonly Target[] | undefined;
}

function parseLoopVariables(parser: Parser): LoopVariables {
  const { tokens } = parser;
  const first = tokens.peek();
  const known = parser.peekTarget();
  const isList = known ? tokens.sees(',', 2 * known.length - 1) : tokens.sees(',', 1) || tokens.sees('.', 1);
  if (isList) return { first, known, list: parser.targets() };

  if (known) tokens.skipNames(known.length);
  else tokens.identifier();
  return { first, known, list: undefined };
}

/** The targets of a loop over a query, which must be existing variables. */
function rowTargets(parser: Parser, { first, known, list }: LoopVariables): readonly Target[] {
  if (!known) {
    const message = 'loop variable of loop over rows must be a record variable or list of scalar variables';
    throw parser.tokens.errorAt(first, 'datatype_mismatch', message);
  }
  parser.requireAssignable(known.variable, first);
  return list ?? [{ variable: known.variable, field: known.field }];
}

function parseFor(parser: Parser, at: PlaceAt, loopBody: LoopRest): Statement {
  const { tokens } = parser;
  const variables = parseLoopVariables(parser);
  const { first, list } = variables;
  tokens.expect('in');

  const refuse = (message: string): Error => tokens.errorAt(first, 'syntax_error', message);
  const rest = (): ReturnType<LoopRest> => {
    tokens.expect('loop');
    return loopBody();
  };

  if (tokens.accept('execute')) {
    const place = at('FOR over EXECUTE statement');
    const targets = rowTargets(parser, variables);
    return { kind: 'forQuery', place, targets, query: parser.dynamicQuery('loop'), ...rest() };
  }

  const source = parser.peekTarget();
  if (source?.variable.type.type === TypeOid.refcursor) {
    if (list) throw refuse('cursor FOR loop must have only one target variable');
    if (!source.variable.cursor) {
      throw tokens.errorAt(tokens.peek(), 'syntax_error', 'cursor FOR loop must use a bound cursor variable');
    }
    const cursor = parseCursorVariable(parser);
    const values = parseCursorArguments(parser, cursor);
    const record = parser.declare(first.text, parser.typed(TypeOid.record));
    return { kind: 'forCursor', place: at('FOR over cursor'), cursor, arguments: values, record, ...rest() };
  }

  // A query and the lower bound of a range look alike, until `..` or LOOP follows.
  const reverse = tokens.accept('reverse') !== undefined;
  const piece = parser.piece(['..', 'loop'], 'expression', 'LOOP');
  if (!tokens.accept('..')) {
    if (reverse) throw refuse('cannot specify REVERSE in query FOR loop');
    return {
      kind: 'forQuery',
      place: at('FOR over SELECT rows'),
      query: parser.statementOf(piece),
      targets: rowTargets(parser, variables),
      ...rest(),
    };
  }

  const from = parser.expressionOf(piece, { type: parser.typed(TypeOid.int4) });
  const to = parser.expression(['loop', 'by'], TypeOid.int4, 'LOOP');
  const step = tokens.accept('by') && parser.expression(['loop'], TypeOid.int4);
  if (list) throw refuse('integer FOR loop must have only one target variable');
  const variable = parser.declare(first.text, parser.typed(TypeOid.int4));
  return {
    kind: 'forRange',
    place: at('FOR with integer loop variable'),
    variable,
    from,
    to,
    step,
    reverse,
    ...rest(),
  };
}

function parseExit(parser: Parser, place: Place, continues: boolean): Statement {
  const { tokens } = parser;
  const name = tokens.seesIdentifier() ? tokens.next().text : undefined;
  const refuse = (message: string): Error => tokens.errorAt(tokens.last, 'syntax_error', message);

  const label = findLabel(parser.names, (each) => (name === undefined ? each.isLoop : each.name === name));
  if (!label && name !== undefined) {
    throw refuse(`there is no label "${name}" attached to any block or loop enclosing this statement`);
  }
  if (!label) {
    throw refuse(
      continues
        ? 'CONTINUE cannot be used outside a loop'
        : 'EXIT cannot be used outside a loop, unless it has a label',
    );
  }
  if (continues && !label.isLoop) throw refuse(`block label "${name}" cannot be used in CONTINUE`);

  const condition = tokens.accept('when') && parser.expression([';'], TypeOid.bool);
  return { kind: 'exit', place, label: label.id, continues, condition };
}

function parseReturn(parser: Parser, at: PlaceAt): Statement {
  const { tokens, routine } = parser;
  const keyword = tokens.last;
  const form = parser.peekTarget() ? undefined : tokens.accept('next', 'query');
  const name = form ? `RETURN ${form.toUpperCase()}` : 'RETURN';
  const place = at(name);
  if (form && !routine?.returnsSet) {
    throw tokens.errorAt(keyword, 'datatype_mismatch', `cannot use ${name} in a non-SETOF function`);
  }

  if (form === 'query') {
    return {
      kind: 'returnQuery',
      place,
      query: tokens.accept('execute') ? parser.dynamicQuery(';') : parser.statement(';'),
    };
  }

  const kind = form ? 'returnNext' : 'return';
  const reason = reasonForNoValue(parser, form !== undefined);
  if (reason === undefined) {
    // A row variable is returned as it is, with its current shape. Anything else is an expression.
    const found = parser.peekTarget();
    if (!found || !isWholeRow(found) || !tokens.sees(';', 2 * found.length - 1)) {
      return { kind, place, value: parser.expression([';']) };
    }
    tokens.skipNames(found.length);
    return { kind, place, value: found.variable };
  }

  if (tokens.sees(';')) return { kind, place, value: undefined };
  const condition = reason === 'a procedure' ? 'syntax_error' : 'datatype_mismatch';
  const hint = reason.endsWith('set') ? 'Use RETURN NEXT or RETURN QUERY.' : undefined;
  throw tokens.errorAt(tokens.peek(), condition, `${name} cannot have a parameter in ${reason}`, { hint });
}

/** Names the kind of routine, for an error message, if its RETURN or RETURN NEXT must not have a value. */
function reasonForNoValue({ routine }: Parser, isNext: boolean): string | undefined {
  if (!isNext && routine?.returnsSet) return 'function returning set';
  if (routine?.parameters.some(isOutput)) return 'function with OUT parameters';
  if (isNext || (routine && routine.resultType !== TypeOid.void)) return undefined;
  return routine?.form === 'procedure' ? 'a procedure' : 'function returning void';
}
