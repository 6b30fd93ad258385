/** The parser's entry: turns text into syntax trees, by PostgreSQL's own grammar. */

import type { Node, ParseResult } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import { characterCount, characterOffset, offsetOfByte } from '../../types/text.ts';
import { GrammarError, loadGrammar, parseText } from './grammar.ts';
import { conditionOfGrammarError } from './grammar-errors.ts';
import { parseWithJsonClauses } from './json-clauses.ts';
import { match, visitSyntax } from './nodes.ts';

export interface ParsedStatement {
  readonly node: Node;
  /** The whole text that was parsed. Locations in the tree are byte offsets into it. */
  readonly source: string;
  readonly startByte: number;
}

export function loadParser(): Promise<void> {
  return loadGrammar();
}

function parseTree(source: string): ParseResult {
  try {
    return parseText(source);
  } catch (error) {
    if (!(error instanceof GrammarError)) throw error;

    const { message, routine } = error;
    const { condition, hint, detail } = conditionOfGrammarError(message, routine);
    const location = Buffer.byteLength(source.slice(0, characterOffset(source, error.characterOffset)));
    const refusal = new SqlError(condition, message, { location, hint, detail });

    const extended = parseWithJsonClauses(source, refusal, parseText);
    if (extended) return extended;
    throw refusal;
  }
}

/** The library reads `$1a` as a parameter and a name, where PostgreSQL reports an error. */
function refuseJunkAfterParameters(source: string, tree: ParseResult): void {
  if (!/\$\d+[A-Za-z_\P{ASCII}]/u.test(source)) return;

  const bytes = Buffer.from(source).toString('latin1');
  const junk = /\$\d+[A-Za-z_\x80-\xff][\w$\x80-\xff]*/y;
  visitSyntax(tree, (node) => {
    const location = match(node, 'ParamRef')?.location;
    if (location === undefined) return;

    junk.lastIndex = location;
    const [found] = junk.exec(bytes) ?? [];
    if (!found) return;
    const message = `trailing junk after parameter at or near "${Buffer.from(found, 'latin1')}"`;
    throw new SqlError('syntax_error', message, { location });
  });
}

export function parseStatements(source: string): ParsedStatement[] {
  if (source === '') return [];
  const tree = parseTree(source);
  refuseJunkAfterParameters(source, tree);
  return (tree.stmts ?? []).flatMap(({ stmt, stmt_location: startByte = 0 }) =>
    stmt ? { node: stmt, source, startByte } : [],
  );
}

/** Parses a lone expression. The text must come from tusklet itself, or have been checked to be one. */
export function parseExpression(text: string): Node {
  const node = parseStatements(`SELECT ${text}`)[0]?.node;
  const target = match(node, 'SelectStmt')?.targetList?.[0];
  const value = match(target, 'ResTarget')?.val;
  if (!value) throw new SqlError('syntax_error', `invalid expression "${text}"`);
  return value;
}

/** The position that the protocol reports for a location: characters, counted from 1. */
export function characterPosition(source: string, location: number): number {
  return characterCount(source, offsetOfByte(source, location)) + 1;
}
