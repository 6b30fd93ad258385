/** The state of one deparsing: its style, its indentation and the names that are in scope. */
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

/** Starts a line, and takes away the spaces that end the one before. No SQL text holds a zero. */
const LINE_BREAK = '\0\n';

export interface Style {
  /** Leaves out the parentheses that precedence makes needless. */
  readonly pretty?: boolean | undefined;
  /** Never starts a new line, as in EXPLAIN. */
  readonly singleLine?: boolean | undefined;
  /** Items of a select list or FROM share a line up to this width. By default each has its own; if negative, all share. */
  readonly wrapColumn?: number | undefined;
  /** Prints what refers to nothing inside the tree. */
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

  /** A new line that starts with `text`. The indentation changes before and after it, and it alone gets `extra`. */
  line(text: string, before = 0, after = 0, extra = 0): string {
    if (this.style.singleLine) return text;
    const level = this.indent + before;
    const beyond = Math.trunc((level - INDENT_LIMIT) / ITEM_INDENT);
    const width = level < INDENT_LIMIT ? Math.max(level, 0) : (INDENT_LIMIT + beyond) % INDENT_LIMIT;
    this.indent = Math.max(level + after, 0);
    return LINE_BREAK + ' '.repeat(width + extra) + text;
  }

  /** A keyword that starts a clause, which stands to the left of the clause's content. */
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
    let text = start;
    items.forEach((item, i) => {
      if (i > 0) text += ', ';
      if (i > 0 && !singleLine && wrapColumn >= 0 && !item.startsWith(LINE_BREAK)) {
        const isFull = wrapColumn === 0 || text.length - text.lastIndexOf('\n') - 1 + item.length > wrapColumn;
        if (isFull || (breaksAfterLongItems && items[i - 1]?.includes('\n', LINE_BREAK.length))) {
          text += this.clause('', ITEM_INDENT);
        }
      }
      text += item;
    });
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

export function finish(text: string): string {
  const lines = text.split(LINE_BREAK);
  return lines.map((line, i) => (i < lines.length - 1 ? withoutTrailingSpaces(line) : line)).join('\n');
}

function withoutTrailingSpaces(line: string): string {
  let end = line.length;
  while (line[end - 1] === ' ') end--;
  return line.slice(0, end);
}

/** Never with E, so that it is read back under the same `standard_conforming_strings`. */
export function stringLiteral({ settings }: Session, text: string): string {
  return `'${text.replace(settings.isOn('standard_conforming_strings') ? /'/g : /['\\]/g, '$&$&')}'`;
}

export function nameList(names: readonly string[]): string {
  return names.map(quoteIdentifier).join(', ');
}
