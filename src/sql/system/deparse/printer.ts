/** The state of one deparsing: its style, its indentation and the names that are in scope. */
import { present } from '../../../runtime/sql-error.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Routine } from '../../catalog/routines.ts';
import type { Session } from '../../session/session.ts';
import type { ColumnReference, Slot, Subplan } from '../../tree/expression.ts';
import type { QueryNames } from './query-names.ts';

export const CLAUSE_INDENT = 8;
export const ITEM_INDENT = 4;
/** Deeper than this, indentation grows more slowly and then wraps around. */
const INDENT_LIMIT = 40;

/**
 * Marks a line break of the layout, before which `finish` removes trailing spaces. The zero tells it apart from a line
 * break inside a literal, since no SQL text can hold one.
 */
const LINE_BREAK = '\0\n';

export interface Style {
  /** Leaves out the parentheses that precedence makes needless. */
  readonly pretty?: boolean | undefined;
  /** Never starts a new line, as in EXPLAIN. */
  readonly singleLine?: boolean | undefined;
  /**
   * The items of a select list or of FROM share a line up to this width. By default each item has its own line.
   * With a negative width they all share one.
   */
  readonly wrapColumn?: number | undefined;
  /** Prints a leaf whose name the tree does not hold, such as a slot of a plan. */
  readonly nameOf?: ((leaf: ColumnReference | Slot | Subplan) => string) | undefined;
  /** The routine whose parameters the tree refers to. */
  readonly routine?: Routine | undefined;
}

/** Text is built from left to right, since each part's layout depends on the indentation that the earlier ones left. */
export class Printer {
  readonly catalog: Catalog;
  indent = 0;
  names: QueryNames | undefined = undefined;

  constructor(
    readonly session: Session,
    readonly style: Style,
  ) {
    this.catalog = session.catalog;
  }

  /**
   * Starts a new line with `text`. The indentation changes by `before` ahead of that line, and by `after` behind it.
   * `extra` indents this one line further.
   */
  line(text: string, before = 0, after = 0, extra = 0): string {
    if (this.style.singleLine) return text;

    const level = this.indent + before;
    const beyond = Math.trunc((level - INDENT_LIMIT) / ITEM_INDENT);
    const width = level < INDENT_LIMIT ? Math.max(level, 0) : (INDENT_LIMIT + beyond) % INDENT_LIMIT;
    this.indent = Math.max(level + after, 0);
    return LINE_BREAK + ' '.repeat(width + extra) + text;
  }

  /** Starts a new line with the keyword of a clause, which stands to the left of the clause's content. */
  clause(keyword: string, extra: number): string {
    return this.line(keyword, -CLAUSE_INDENT, CLAUSE_INDENT, extra);
  }

  /** Enters a statement, whose first word is then set off by a space. */
  beginStatement(): string {
    if (this.style.singleLine) return '';
    this.indent += CLAUSE_INDENT;
    return ' ';
  }

  /** Continues `start` with a list whose items go on new lines as `wrapColumn` asks. */
  wrappedList(start: string, items: readonly string[], breaksAfterLongItems: boolean): string {
    const { singleLine, wrapColumn = 0 } = this.style;
    const mayWrap = !singleLine && wrapColumn >= 0;

    let text = start + (items[0] ?? '');
    for (let i = 1; i < items.length; i++) {
      const item = present(items[i]);
      text += ', ';
      if (mayWrap && !item.startsWith(LINE_BREAK)) {
        const isFull = wrapColumn === 0 || lastLineLength(text) + item.length > wrapColumn;
        const followsLongItem = breaksAfterLongItems && present(items[i - 1]).includes('\n', LINE_BREAK.length);
        if (isFull || followsLongItem) text += this.clause('', ITEM_INDENT);
      }
      text += item;
    }
    return text;
  }

  /** Puts the text in the parentheses that only the plain style has. */
  enclose(text: string): string {
    return this.style.pretty ? text : `(${text})`;
  }

  literal(text: string): string {
    return stringLiteral(this.session, text);
  }
}

function lastLineLength(text: string): number {
  return text.length - text.lastIndexOf('\n') - 1;
}

/** Turns the marked line breaks of a printer's text into plain ones. */
export function finish(text: string): string {
  const lines = text.split(LINE_BREAK);
  return lines.map((line, i) => (i < lines.length - 1 ? withoutTrailingSpaces(line) : line)).join('\n');
}

function withoutTrailingSpaces(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ') end--;
  return line.slice(0, end);
}

/** Quotes a string. It never has the prefix E, and is read back under the same `standard_conforming_strings`. */
export function stringLiteral({ settings }: Session, text: string): string {
  const doubled = settings.isOn('standard_conforming_strings') ? /'/g : /['\\]/g;
  return `'${text.replace(doubled, '$&$&')}'`;
}

export function nameList(names: readonly string[]): string {
  return names.map(quoteIdentifier).join(', ');
}
