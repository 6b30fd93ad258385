/**
 * Cuts a script into statements and backslash commands where psql would. It is given one line at a time, because COPY
 * data and a change of encoding can follow any statement.
 *
 * A semicolon ends a statement unless it is inside quotes, a comment, parentheses or a BEGIN ATOMIC block. So this is
 * one statement:
 *
 *     CREATE FUNCTION f() RETURNS text BEGIN ATOMIC SELECT ';'; END;
 *
 * The splitter finds no syntax errors. Text that is left open at the end goes to the parser, which reports it.
 */
import { MAX_MESSAGE_BYTES } from '../message-reader.ts';

export interface ScriptItem {
  readonly kind: 'statement' | 'command';
  readonly text: string;
  /** The line on which the item starts. */
  readonly line: number;
}

const TOKEN =
  /[ \t\n\r\f\v]+|--[^\r\n]*|\/\*|[eE]'|\$(?:[a-zA-Z_\x80-\uffff][\w\x80-\uffff]*)?\$|[a-zA-Z_\x80-\uffff][\w$\x80-\uffff]*|\d+|./sy;
const BLANK = /^([ \t\n\r\f\v]|--|\/\*)/;
const COMMENT_MARK = /\/\*|\*\//g;
const ESCAPED_STRING_MARK = /\\.|''|'/gs;
const ROUTINE_START = /^create (or replace )?(function|procedure) /;

export class Splitter {
  /** The statement's earlier lines. */
  private text = '';
  /** The line on which the current statement starts. It is undefined between statements. */
  private startLine: number | undefined = undefined;
  /** The token that opened the string, the name or the comment which the scan is in. */
  private opener: string | undefined = undefined;
  private openerLine = 0;
  private commentDepth = 0;
  private parentheses = 0;
  /** The number of open blocks that END will close: BEGIN ATOMIC, and each CASE inside it. */
  private blocks = 0;
  /** The statement's first tokens in lower case, which show whether it creates a routine. */
  private firstTokens = '';
  private lastToken = '';

  get isInQuotes(): boolean {
    return this.opener !== undefined && this.opener !== '/*';
  }

  get isBetweenStatements(): boolean {
    return this.startLine === undefined;
  }

  /** The items that end on this line. */
  *split(line: string, lineNumber: number): Generator<ScriptItem> {
    let start = 0;
    for (let at = 0; at < line.length; ) {
      if (this.opener !== undefined) {
        at = this.skipEnclosed(line, at, this.opener);
        continue;
      }

      TOKEN.lastIndex = at;
      const [token = ''] = TOKEN.exec(line) ?? [];
      if (token === '\\') {
        yield { kind: 'command', text: line.slice(at).trim(), line: lineNumber };
        if (this.startLine !== undefined) this.text += `${line.slice(start, at)}\n`;
        return;
      }

      if (this.startLine === undefined && !BLANK.test(token)) {
        this.startLine = lineNumber;
        start = at;
      }
      at += token.length;
      if (token === ';' && this.parentheses === 0 && this.blocks === 0) yield* this.take(line.slice(start, at));
      else this.note(token, lineNumber);
    }

    if (this.startLine === undefined) return;
    if (this.text.length + line.length > MAX_MESSAGE_BYTES) throw new Error('the statement is longer than 500 MB');
    this.text += line.slice(start);
  }

  /**
   * Yields the last statement, which needs no semicolon. An open quote or comment goes to the parser for its error.
   */
  *finish(): Generator<ScriptItem> {
    if (this.startLine === undefined && this.opener) yield { kind: 'statement', text: '/*', line: this.openerLine };
    else yield* this.take('');
  }

  private *take(end: string): Generator<ScriptItem> {
    const { text, startLine } = this;
    this.text = '';
    this.firstTokens = '';
    this.lastToken = '';
    this.startLine = undefined;
    if (startLine !== undefined) yield { kind: 'statement', text: text + end, line: startLine };
  }

  private note(token: string, lineNumber: number): void {
    const isDollarQuote = token.length > 1 && token.startsWith('$');
    if (token === '/*' || token === '"' || token.endsWith("'") || isDollarQuote) {
      this.opener = token;
      this.openerLine = lineNumber;
      this.commentDepth = 1;
    }
    if (BLANK.test(token)) return;

    const word = token.toLowerCase();
    if (this.firstTokens.length < 32) this.firstTokens += `${word} `;
    if (word === '(') this.parentheses++;
    else if (word === ')') this.parentheses = Math.max(0, this.parentheses - 1);
    else if (this.parentheses === 0 && this.lastToken !== '.' && this.lastToken !== 'as') this.noteBlocks(word);
    this.lastToken = word;
  }

  private noteBlocks(word: string): void {
    if (this.blocks > 0) {
      if (word === 'case') this.blocks++;
      else if (word === 'end') this.blocks--;
    } else if (word === 'atomic' && this.lastToken === 'begin' && ROUTINE_START.test(this.firstTokens)) {
      this.blocks = 1;
    }
  }

  /** Returns the position after the closing mark, or the line's end. A doubled quote simply closes and opens again. */
  private skipEnclosed(line: string, from: number, opener: string): number {
    const isComment = opener === '/*';
    const isEscapeString = opener === "e'" || opener === "E'";
    if (!isComment && !isEscapeString) {
      const found = line.indexOf(opener, from);
      if (found < 0) return line.length;
      this.opener = undefined;
      return found + opener.length;
    }

    const marks = isComment ? COMMENT_MARK : ESCAPED_STRING_MARK;
    marks.lastIndex = from;
    for (let found = marks.exec(line); found; found = marks.exec(line)) {
      const [mark] = found;
      if (mark === '/*') this.commentDepth++;
      else if (mark === "'" || (mark === '*/' && --this.commentDepth === 0)) {
        this.opener = undefined;
        return marks.lastIndex;
      }
    }
    return line.length;
  }
}
