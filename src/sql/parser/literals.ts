/**
 * Finds the literals of a statement without parsing it, so that statements which differ only in those can share a plan.
 *
 * The scan is rough: for example, it takes a quote in a comment for the start of a string. That is safe, because a
 * literal becomes a parameter only where the real syntax tree has a constant with the same place and value. Any other
 * piece that the scan took for one must be the same text in every statement that shares the plan.
 *
 * `SELECT * FROM t WHERE id = 7` and `… WHERE id = 8` have one shape, and are both run as `… WHERE id = $1`.
 */
import type { A_Const, Node, SelectStmt } from '@pgsql/types';
import { listItems, match, strings } from './nodes.ts';

export interface Literal {
  readonly kind: 'integer' | 'decimal' | 'string';
  readonly start: number;
  /** The number as it was written, or the value of the string. */
  readonly text: string;
}

interface Template {
  /** The statement with a mark for each literal. */
  readonly shape: string;
  readonly literals: readonly Literal[];
}

const MARKS = { integer: '\0i', decimal: '\0d', string: '\0s' } as const;
/** More digits may need a wider type. */
const MAX_INTEGER_DIGITS = 9;
const SPACE = 32;
const DOLLAR = 36;
const QUOTE = 39;
const OPENING_PARENTHESIS = 40;
const COMMA = 44;
const MINUS = 45;
const POINT = 46;
const DIGIT_0 = 48;
const DIGIT_9 = 57;
const LETTER_A = 65;

const isDigit = (unit: number): boolean => unit >= DIGIT_0 && unit <= DIGIT_9;
const isWordPart = (unit: number): boolean => unit >= LETTER_A || unit === DOLLAR || isDigit(unit);
/** Only after one of these characters is a minus sign sure to be a token of its own. */
const isSeparator = (unit: number): boolean => unit === SPACE || unit === OPENING_PARENTHESIS || unit === COMMA;

function endOfDigits(text: string, start: number): number {
  let end = start;
  while (isDigit(text.charCodeAt(end))) end++;
  return end;
}

/** Returns the offset after the quote that closes a string, or -1 if none does. */
function endOfString(text: string, start: number): number {
  let end = text.indexOf("'", start + 1);
  while (end >= 0 && text.charCodeAt(end + 1) === QUOTE) end = text.indexOf("'", end + 2);
  return end < 0 ? -1 : end + 1;
}

export function templateOf(text: string): Template {
  const literals: Literal[] = [];
  let shape = '';
  let copied = 0;

  for (let at = 0; at < text.length; at++) {
    const unit = text.charCodeAt(at);
    let literal: Literal;
    let end: number;
    if (unit === QUOTE) {
      end = endOfString(text, at);
      if (end < 0) break;
      literal = { kind: 'string', start: at, text: text.slice(at + 1, end - 1).replaceAll("''", "'") };
    } else if (isDigit(unit) && !isWordPart(text.charCodeAt(at - 1))) {
      const start = text.charCodeAt(at - 1) === MINUS && isSeparator(text.charCodeAt(at - 2)) ? at - 1 : at;
      const whole = endOfDigits(text, at);
      end = text.charCodeAt(whole) === POINT ? endOfDigits(text, whole + 1) : whole;
      if (end === whole && whole - at > MAX_INTEGER_DIGITS) continue;
      literal = { kind: end === whole ? 'integer' : 'decimal', start, text: text.slice(start, end) };
    } else {
      continue;
    }

    literals.push(literal);
    shape += text.slice(copied, literal.start) + MARKS[literal.kind];
    copied = end;
    at = end - 1;
  }
  return { shape: shape + text.slice(copied), literals };
}

const PLAIN_OPERATORS = new Set(['=', '<>', '<', '<=', '>', '>=', '+', '-', '*', '@>', '?']);
const MAX_LIST_ITEMS = 32;

/** The constants in a condition that are the right operand of a plain operator, or in a short IN or BETWEEN. */
function constantsInCondition(node: Node | undefined): Node[] {
  const subquery = match(node, 'SubLink')?.subselect;
  if (subquery) return valueConstants(subquery);

  const { kind, name, lexpr, rexpr } = match(node, 'A_Expr') ?? {};
  if (!kind || !lexpr) return match(node, 'BoolExpr')?.args?.flatMap(constantsInCondition) ?? [];
  if ('A_Const' in lexpr) return [];

  if (kind === 'AEXPR_OP') {
    if (!PLAIN_OPERATORS.has(strings(name).join('.'))) return [];
    return [...constantsInCondition(lexpr), ...constantsInValue(rexpr)];
  }

  const items = kind === 'AEXPR_BETWEEN' || kind === 'AEXPR_IN' ? listItems(rexpr) : [];
  return items.length <= MAX_LIST_ITEMS ? items.flatMap(constantsInValue) : [];
}

function constantsInValue(node: Node | undefined): Node[] {
  if (node && 'A_Const' in node) return [node];

  // A string with a cast is read as that type, and so is a parameter. A modifier would be applied only later.
  const cast = match(node, 'TypeCast');
  if (cast?.arg && match(cast.arg, 'A_Const')?.sval && !cast.typeName?.typmods) return [cast.arg];
  return constantsInCondition(node);
}

function constantsInFromItem(node: Node | undefined): Node[] {
  const join = match(node, 'JoinExpr');
  if (join)
    return [...constantsInFromItem(join.larg), ...constantsInFromItem(join.rarg), ...constantsInCondition(join.quals)];

  const subquery = match(node, 'RangeSubselect')?.subquery;
  return subquery ? valueConstants(subquery) : [];
}

/** The constants that an INSERT takes from a VALUES list that has no other clause. */
function constantsInValues(rows: SelectStmt | undefined): Node[] {
  if (!rows?.valuesLists) return [];
  const isPlain = Object.keys(rows).every((key) => key === 'valuesLists' || key === 'op' || key === 'limitOption');
  return isPlain ? rows.valuesLists.flatMap(listItems).flatMap(constantsInValue) : [];
}

/** The constants whose value affects only the rows, because they are assigned to columns or compared in WHERE or ON. */
function valueConstants(statement: Node): Node[] {
  const select = match(statement, 'SelectStmt');
  const update = match(statement, 'UpdateStmt');
  const insert = match(statement, 'InsertStmt');
  const where = (update ?? select ?? match(statement, 'DeleteStmt'))?.whereClause;

  return [
    ...constantsInCondition(where),
    ...(select?.fromClause ?? []).flatMap(constantsInFromItem),
    ...(update?.targetList ?? []).flatMap((target) => constantsInValue(match(target, 'ResTarget')?.val)),
    ...constantsInValues(match(insert?.selectStmt, 'SelectStmt')),
  ];
}

function isWrittenAs({ ival, fval, sval }: A_Const, { kind, text }: Literal): boolean {
  if (kind === 'integer') return ival !== undefined && (ival.ival ?? 0) === Number(text);
  if (kind === 'decimal') return fval?.fval === text;
  return sval !== undefined && (sval.sval ?? '') === text;
}

/** Changes literals in the tree into `$1`, `$2` and so on, and returns their positions in `literals`. */
export function liftLiterals(statement: Node, text: string, literals: readonly Literal[]): number[] {
  const byLocation = new Map(literals.map(({ start }, i) => [Buffer.byteLength(text.slice(0, start)), i]));
  const lifted: number[] = [];
  for (const node of valueConstants(statement)) {
    const constant = match(node, 'A_Const');
    const position = byLocation.get(constant?.location ?? -1) ?? -1;
    const literal = literals[position];
    if (!constant || !literal || !isWrittenAs(constant, literal)) continue;

    lifted.push(position);
    Reflect.deleteProperty(node, 'A_Const');
    Object.assign(node, { ParamRef: { number: lifted.length, location: -1 } });
  }
  return lifted;
}
