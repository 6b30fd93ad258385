/** Prints EXPLAIN's document as JSON, XML or YAML. */

/** A number that is printed with a fixed count of decimal places. */
export class Decimal {
  constructor(
    private readonly value: number,
    private readonly places: number,
  ) {}

  toString(): string {
    return this.value.toFixed(this.places);
  }
}

type Scalar = string | number | boolean | Decimal;
type Entry = Scalar | readonly (string | Group)[] | Group;

export interface Group {
  readonly [name: string]: Entry | undefined;
}

const isScalar = (entry: Entry): entry is Scalar => typeof entry !== 'object' || entry instanceof Decimal;
const isList = (entry: Entry): entry is readonly (string | Group)[] => Array.isArray(entry);
const quoted = (scalar: Scalar): string => (typeof scalar === 'string' ? JSON.stringify(scalar) : String(scalar));
const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

function members(group: Group): [string, Entry][] {
  return Object.entries(group).flatMap(([name, entry]) => (entry === undefined ? [] : [[name, entry]]));
}

function json(entry: Entry, margin: string): string {
  if (isScalar(entry)) return quoted(entry);

  // A list of texts, such as the sort keys, stays on one line.
  if (isList(entry) && margin !== '' && typeof entry[0] === 'string') {
    return `[${entry.map((each) => json(each, '')).join(', ')}]`;
  }

  const inner = `${margin}  `;
  const parts = isList(entry)
    ? entry.map((each) => json(each, inner))
    : members(entry).map(([name, each]) => `${quoted(name)}: ${json(each, inner)}`);
  const lines = parts.map((part) => `\n${inner}${part}`).join(',');
  return isList(entry) ? `[${lines}\n${margin}]` : `{${lines}\n${margin}}`;
}

const XML_ESCAPES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '\r': '&#x0d;',
};

const xmlTag = (name: string): string => name.replace(/[^\w.-]/g, '-');

function xmlLines(name: string, entry: Entry): string[] {
  const tag = xmlTag(name);
  if (isScalar(entry)) {
    const text = String(entry).replace(/[&<>\r]/g, (character) => XML_ESCAPES[character] ?? character);
    return [`<${tag}>${text}</${tag}>`];
  }

  const content = isList(entry)
    ? entry.flatMap((each) => xmlLines(typeof each === 'string' ? 'Item' : 'Plan', each))
    : members(entry).flatMap((member) => xmlLines(...member));
  return [`<${tag}>`, ...indented(content), `</${tag}>`];
}

function yamlLines(entry: Entry): string[] {
  if (isScalar(entry)) return [quoted(entry)];
  if (isList(entry)) return entry.flatMap((each) => yamlLines(each).map((line, i) => (i === 0 ? '- ' : '  ') + line));
  return members(entry).flatMap(([name, each]) =>
    isScalar(each) ? `${name}: ${quoted(each)}` : [`${name}: `, ...indented(yamlLines(each))],
  );
}

/** Each format takes the report on a query, or the name of a statement that has no plan. */
export const DOCUMENT_FORMATS = {
  json: (query: Group | string): string => json([query], ''),
  yaml: (query: Group | string): string => yamlLines([query]).join('\n'),
  xml(query: Group | string): string {
    const lines = typeof query === 'string' ? [`<${xmlTag(query)} />`] : xmlLines('Query', query);
    return ['<explain xmlns="http://www.postgresql.org/2009/explain">', ...indented(lines), '</explain>'].join('\n');
  },
} as const;
