/** The constructs of SQL/JSON. */
import { printJsonPath } from '../../../jsonb/path/print.ts';
import type { JsonPath } from '../../../jsonb/path/tree.ts';
import { present } from '../../../runtime/sql-error.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { formatType } from '../../catalog/object-names.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { CallBase, Expression, Typed } from '../../tree/expression.ts';
import {
  type JsonBehavior,
  type JsonBuildConstruct,
  type JsonExpression,
  type JsonQueryClauses,
  type JsonTableConstruct,
  type JsonTablePath,
  type JsonTablePlan,
  pathsOf,
} from '../../tree/json.ts';
import { printExpression, printOperand } from './expressions.ts';
import { ITEM_INDENT, type Printer } from './printer.ts';

const WRAPPERS = { none: 'WITHOUT', conditional: 'WITH CONDITIONAL', unconditional: 'WITH UNCONDITIONAL' };

function argumentAt(printer: Printer, node: Expression, position: number): string {
  return printExpression(printer, present(node.arguments[position]), true);
}

function typeName({ catalog }: Printer, { type, typmod }: Typed): string {
  return formatType(catalog, type, typmod);
}

function pathLiteral(printer: Printer, path: JsonPath): string {
  return printer.literal(printJsonPath(path));
}

export function printJson(printer: Printer, node: JsonExpression): string {
  const { construct } = node;
  switch (construct.kind) {
    case 'conversion': {
      // The expression that the user wrote lies beneath the calls that convert it.
      let written = present(node.arguments[0]);
      for (let i = 0; i < construct.depth; i++) written = written.arguments[0] ?? written;
      return printExpression(printer, written, true) + construct.clause;
    }
    case 'is': {
      let text = `${printOperand(printer, present(node.arguments[0]), true, node)} IS JSON`;
      if (construct.itemType !== 'value') text += ` ${construct.itemType.toUpperCase()}`;
      if (construct.uniqueKeys) text += ' WITH UNIQUE KEYS';
      return printer.enclose(text);
    }
    case 'query':
      return printQueryFunction(printer, node, construct);
    case 'table':
      return new TablePrinter(printer, node, construct).print();
    default:
      return printConstructor(printer, node, construct);
  }
}

type JsonQueryFunction = Extract<JsonExpression['construct'], { kind: 'query' }>;

/** Prints JSON_EXISTS, JSON_QUERY or JSON_VALUE. The node's arguments are the document, the path and the variables. */
function printQueryFunction(printer: Printer, node: JsonExpression, construct: JsonQueryFunction): string {
  const { operation, passing, returning } = construct;
  const variables = passing.map((name, i) => `${argumentAt(printer, node, i + 2)} AS ${quoteIdentifier(name)}`);
  const path = node.arguments[1];

  let text = `JSON_${operation.toUpperCase()}(${argumentAt(printer, node, 0)}, `;
  if (path?.kind === 'constant' && path.value) text += pathLiteral(printer, path.value as JsonPath);
  else text += argumentAt(printer, node, 1);
  if (passing.length > 0) text += ` PASSING ${variables.join(', ')}`;
  if (operation !== 'exists') text += ` RETURNING ${typeName(printer, returning)}`;
  return `${text}${printClauses(printer, node, construct)})`;
}

function printConstructor(printer: Printer, node: JsonExpression, construct: JsonBuildConstruct): string {
  const name = construct.kind === 'parse' ? 'JSON' : `JSON_${construct.kind.toUpperCase()}`;
  return `${name}(${printParts(printer, node.arguments, construct)})`;
}

/** `order` is the ORDER BY clause, with a space before it. */
export function printJsonAggregate(printer: Printer, call: CallBase, syntax: JsonBuildConstruct, order = ''): string {
  const values = call.arguments.slice(0, syntax.kind === 'object' ? 2 : 1);
  return `JSON_${syntax.kind.toUpperCase()}AGG(${printParts(printer, values, syntax, order)})`;
}

function printParts(
  printer: Printer,
  values: readonly Expression[],
  { kind, absentOnNull, uniqueKeys, returning }: JsonBuildConstruct,
  order = '',
): string {
  const separator = (i: number): string => {
    if (i === 0) return '';
    return kind === 'object' && i % 2 === 1 ? ' : ' : ', ';
  };
  const impliesType = (kind === 'parse' || kind === 'scalar') && returning.type === TypeOid.json;
  return [
    ...values.map((value, i) => separator(i) + printExpression(printer, value, true)),
    order,
    kind === 'object' && absentOnNull ? ' ABSENT ON NULL' : '',
    kind === 'array' && !absentOnNull && values.length > 0 ? ' NULL ON NULL' : '',
    uniqueKeys ? ' WITH UNIQUE KEYS' : '',
    impliesType ? '' : ` RETURNING ${typeName(printer, returning)}`,
  ].join('');
}

function printClauses(
  printer: Printer,
  node: JsonExpression,
  { operation, wrapper, omitQuotes, onEmpty, onError }: JsonQueryClauses,
): string {
  const behavior = (given: JsonBehavior, event: string): string => {
    if (given.kind === (operation === 'exists' ? 'FALSE' : 'NULL')) return '';
    if (given.kind !== 'DEFAULT') return ` ${given.kind} ON ${event}`;
    return ` DEFAULT ${printExpression(printer, present(node.arguments[given.argument]), false)} ON ${event}`;
  };

  const shape = operation === 'query' ? ` ${WRAPPERS[wrapper]} WRAPPER ${omitQuotes ? 'OMIT' : 'KEEP'} QUOTES` : '';
  return shape + behavior(onEmpty, 'EMPTY') + behavior(onError, 'ERROR');
}

function firstColumn(path: JsonTablePath): number {
  return path.columns[0] ?? Math.min(...pathsOf(path.nested).map(firstColumn));
}

function printPlan(plan: JsonTablePlan): string {
  const operand = (part: JsonTablePlan): string =>
    part.kind === 'path' && !part.nested ? printPlan(part) : `(${printPlan(part)})`;
  if (plan.kind !== 'path') return plan.parts.map(operand).join(` ${plan.kind.toUpperCase()} `);
  if (!plan.nested) return quoteIdentifier(plan.name);
  return `${quoteIdentifier(plan.name)} ${plan.inner ? 'INNER' : 'OUTER'} ${operand(plan.nested)}`;
}

/** Prints one JSON_TABLE, with each column on a line of its own. */
class TablePrinter {
  constructor(
    private readonly printer: Printer,
    private readonly node: JsonExpression,
    private readonly table: JsonTableConstruct,
  ) {}

  print(): string {
    const { printer, node, table } = this;
    printer.indent += ITEM_INDENT;
    let text = `JSON_TABLE(${printer.line('')}${argumentAt(printer, node, 0)}, ${this.namedPath(table.plan)}`;

    if (table.passing.length > 0) {
      text += ` ${printer.line('PASSING ', 0, ITEM_INDENT)}`;
      text += table.passing
        .map((name, i) => `${printer.line('')}${argumentAt(printer, node, i + 1)} AS ${quoteIdentifier(name)}`)
        .join(', ');
      printer.indent -= ITEM_INDENT;
    }

    text += this.columns(table.plan);
    if (table.hasPlanClause) text += ` ${printer.line(`PLAN (${printPlan(table.plan)})`)}`;
    return text + (table.errorOnError ? ' ERROR ON ERROR' : '') + printer.line(')', -ITEM_INDENT);
  }

  private namedPath({ path, name }: JsonTablePath): string {
    return `${pathLiteral(this.printer, path)} AS ${quoteIdentifier(name)}`;
  }

  private columns({ columns, nested }: JsonTablePath): string {
    const { printer } = this;
    const start = printer.line('COLUMNS (', 0, ITEM_INDENT);
    const own = columns.map((position) => printer.line('') + this.column(position));
    // A plan may name the paths in another order than the columns do.
    const children = pathsOf(nested).sort((a, b) => firstColumn(a) - firstColumn(b));
    const others = children.map((child) => printer.line('NESTED PATH ') + this.namedPath(child) + this.columns(child));
    return ` ${start}${[...own, ...others].join(', ')}${printer.line(')', -ITEM_INDENT)}`;
  }

  private column(position: number): string {
    const { printer } = this;
    const { name, query } = present(this.table.columns[position]);
    if (!query) return `${quoteIdentifier(name)} FOR ORDINALITY`;

    const { operation, returning } = query.clauses;
    let mode = '';
    if (operation === 'exists') mode = ' EXISTS';
    if (operation === 'query' && printer.catalog.type(returning.type).category === 'S') mode = ' FORMAT JSON';

    const head = `${quoteIdentifier(name)} ${typeName(printer, returning)}${mode}`;
    return `${head} PATH ${pathLiteral(printer, query.path)}${printClauses(printer, this.node, query.clauses)}`;
  }
}
