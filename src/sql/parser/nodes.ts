/** Reads the library's syntax tree, in which a node is an object with one key, and zero and false are left out. */
import type { DefElem, Node, RangeVar } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';

type TagsOf<N> = N extends unknown ? keyof N : never;
export type Tag = TagsOf<Node>;
export type NodeOf<T extends Tag> = Extract<Node, Record<T, unknown>>[T];

export function tagOf(node: Node): Tag | undefined {
  for (const tag in node) return tag as Tag;
  return undefined;
}

/** The content of a node, if it has that tag. */
export function match<T extends Tag>(node: Node | undefined, tag: T): NodeOf<T> | undefined {
  return (node as Partial<Record<T, NodeOf<T>>> | undefined)?.[tag];
}

/** The content of a node that the grammar guarantees to have that tag. */
export function unwrap<T extends Tag>(node: Node | undefined, tag: T): NodeOf<T> {
  const content = match(node, tag);
  if (content === undefined) throw new Error(`expected a ${tag} node`);
  return content;
}

export function unwrapAll<T extends Tag>(nodes: readonly Node[] | undefined, tag: T): NodeOf<T>[] {
  return (nodes ?? []).map((node) => unwrap(node, tag));
}

export function listItems(node: Node | undefined): Node[] {
  return match(node, 'List')?.items ?? [];
}

export function strings(nodes: readonly Node[] | undefined): string[] {
  return unwrapAll(nodes, 'String').map(({ sval = '' }) => sval);
}

/** Where a node starts, as errors report it: an operator's or a cast's left operand comes first. */
export function locationOf(node: Node | undefined): number | undefined {
  const tag = node && tagOf(node);
  if (!tag) return undefined;

  const content = match(node, tag) as unknown as {
    location?: number;
    lexpr?: Node;
    arg?: Node;
    args?: Node[];
    testexpr?: Node;
  };

  const inner = locationOf(content.lexpr ?? content.arg ?? content.testexpr ?? content.args?.[0]);
  const own = content.location !== undefined && content.location >= 0 ? content.location : undefined;
  if (inner === undefined) return own;
  return own === undefined ? inner : Math.min(own, inner);
}

export function relationName({ catalogname, schemaname, relname = '', location }: RangeVar): {
  readonly database: string | undefined;
  readonly schema: string | undefined;
  readonly name: string;
  readonly location: number | undefined;
} {
  return { database: catalogname, schema: schemaname, name: relname, location };
}

/** The value of an option as text, or undefined if it has none. */
export function optionText({ arg }: DefElem): string | undefined {
  if (arg === undefined) return undefined;
  if ('String' in arg) return arg.String.sval ?? '';
  if ('Integer' in arg) return String(arg.Integer.ival ?? 0);
  if ('Float' in arg) return arg.Float.fval;
  if ('Boolean' in arg) return String(arg.Boolean.boolval ?? false);
  if ('TypeName' in arg) return strings(arg.TypeName.names).join('.');
  return 'A_Star' in arg ? '*' : strings(listItems(arg)).join('.');
}

export function requiredOptionText(option: DefElem): string {
  const text = optionText(option);
  if (text === undefined) throw new SqlError('syntax_error', `${option.defname} requires a parameter`);
  return text;
}

export function optionBoolean(option: DefElem): boolean {
  const text = optionText(option)?.toLowerCase() ?? 'true';
  if (['true', 'on', '1'].includes(text)) return true;
  if (['false', 'off', '0'].includes(text)) return false;
  throw new SqlError('syntax_error', `${option.defname} requires a Boolean value`);
}

/** A list of options by name, none of which may be given twice. */
export function optionsByName(nodes: readonly Node[] | undefined): Map<string, DefElem> {
  const options = new Map<string, DefElem>();
  for (const option of unwrapAll(nodes, 'DefElem')) {
    const { defname = '', location } = option;
    if (options.has(defname)) throw new SqlError('syntax_error', 'conflicting or redundant options', { location });
    options.set(defname, option);
  }
  return options;
}

/** Calls `visit` on every node beneath a part of a tree. Returning false skips what lies beneath that node. */
export function visitSyntax(tree: unknown, visit: (node: Node) => boolean | undefined | void): void {
  // A chain of UNIONs is as deep as it is long, so the parts that are left wait in a list and not on the stack.
  const pending = [tree];
  while (pending.length > 0) {
    const part = pending.pop();
    if (typeof part !== 'object' || part === null) continue;

    // A tag starts with a capital letter, and the name of a field does not.
    const tag = Array.isArray(part) ? undefined : tagOf(part as Node);
    if (tag !== undefined && tag < 'a' && visit(part as Node) === false) continue;
    for (const child of Object.values(part).reverse()) pending.push(child);
  }
}
