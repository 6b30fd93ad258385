/**
 * Finds the literals of a statement without parsing it, so that statements which differ only in those can share a plan.
 *
 * The scan is rough: it takes a quote in a comment for the start of a string, for one. That is safe, because a literal
 * becomes a parameter only where the real syntax tree has a constant with the same place and value. Any other piece
 * that the scan took for one must be the same text in every statement that shares the plan.
 */
import type { A_Const, Node } from '@pgsql/types';
import { listItems, match, strings } from './nodes.ts';

export interface Literal {
  readonly kind: 'integer' | 'decimal' | 'string';
  readonly start: number;
  /** For a string, its value. */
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
const QUOTE = 39;
const MINUS = 45;
const POINT = 46;

const isDigit = (unit: number): boolean => unit >= 48 && unit <= 57;
const isWordPart = (unit: number): boolean => unit >= 65 || unit === 36 || isDigit(unit);
/** Only after these is a minus sign sure to be a token of its own. */
const isSeparator = (unit: number): boolean => unit === 32 || unit === 40 || unit === 44;

function endOfDigits(text: string, start: number): number {
  let end = start;
  while (isDigit(text.charCodeAt(end))) end++;
  return end;
}

function endOfString(text: string, start: number): number {
  let end = text.indexOf("'", start + 1);
  while (end >= 0 && text.charCodeAt(end + 1) === QUOTE) end = text.indexOf("'", end + 2);
  return end < 0 ? text.length : end + 1;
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
      if (
        end - at < 2 ||
        text.charCodeAt(end - 1) !== QUOTE ||
        text
          .slice(at + 1, end - 1)
          .replaceAll("''", '')
          .includes("'")
      )
        break;
      literal = { kind: 'string', start: at, text: text.slice(at + 1, end - 1).replaceAll("''", "'") };
    } else if (isDigit(unit) && !isWordPart(text.charCodeAt(at - 1))) {
      const start = text.charCodeAt(at - 1) === MINUS && isSeparator(text.charCodeAt(at - 2)) ? at - 1 : at;
      const whole = endOfDigits(text, at);
      end = text.charCodeAt(whole) === POINT ? endOfDigits(text, whole + 1) : whole;
      if (end === whole && whole - at > MAX_INTEGER_DIGITS) continue;
      literal = { kind: end === whole ? 'integer' : 'decimal', start, text: text.slice(start, end) };
    } else continue;
    literals.push(literal);
    shape += text.slice(copied, literal.start) + MARKS[literal.kind];
    copied = end;
    at = end - 1;
  }
  return { shape: shape + text.slice(copied), literals };
}

const PLAIN_OPERATORS = new Set(['=', '<>', '<', '<=', '>', '>=', '+', '-', '*', '@>', '?']);
const MAX_LIST_ITEMS = 32;

/** The constants whose value matters to nothing but the rows: those assigned to columns or compared in WHERE or ON. */
function valueConstants(statement: Node): Node[] {
  const inValue = (node: Node | undefined): Node[] => (node && 'A_Const' in node ? [node] : inCondition(node));
  const inCondition = (node: Node | undefined): Node[] => {
    const { kind, name, lexpr, rexpr } = match(node, 'A_Expr') ?? {};
    if (!kind || !lexpr) return match(node, 'BoolExpr')?.args?.flatMap(inCondition) ?? [];
    if ('A_Const' in lexpr) return [];
    if (kind === 'AEXPR_OP')
      return PLAIN_OPERATORS.has(strings(name).join('.')) ? [...inCondition(lexpr), ...inValue(rexpr)] : [];
    const items = kind === 'AEXPR_BETWEEN' || kind === 'AEXPR_IN' ? listItems(rexpr) : [];
    return items.length <= MAX_LIST_ITEMS ? items.flatMap(inValue) : [];
  };
  const inFromItem = (node: Node | undefined): Node[] => {
    const join = match(node, 'JoinExpr');
    if (join) return [...inFromItem(join.larg), ...inFromItem(join.rarg), ...inCondition(join.quals)];
    const subquery = match(node, 'RangeSubselect')?.subquery;
    return subquery ? valueConstants(subquery) : [];
  };
  const update = match(statement, 'UpdateStmt');
  const rows = match(match(statement, 'InsertStmt')?.selectStmt, 'SelectStmt');
  const isPlainValues =
    rows?.valuesLists && Object.keys(rows).every((key) => ['valuesLists', 'op', 'limitOption'].includes(key));
  return [
    ...inCondition((update ?? match(statement, 'SelectStmt') ?? match(statement, 'DeleteStmt'))?.whereClause),
    ...(match(statement, 'SelectStmt')?.fromClause ?? []).flatMap(inFromItem),
    ...(update?.targetList ?? []).flatMap((target) => inValue(match(target, 'ResTarget')?.val)),
    ...(isPlainValues ? (rows.valuesLists ?? []).flatMap(listItems).flatMap(inValue) : []),
  ];
}

function isWrittenAs({ ival, fval, sval }: A_Const, { kind, text }: Literal): boolean {
  if (kind === 'integer') return ival !== undefined && (ival.ival ?? 0) === Number(text);
  return kind === 'decimal' ? fval?.fval === text : sval !== undefined && (sval.sval ?? '') === text;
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
    Reflect.deleteProperty(node, 'A_Const');
    Object.assign(node, { ParamRef: { number: lifted.push(position), location: -1 } });
  }
  return lifted;
}
