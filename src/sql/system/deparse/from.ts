import { present } from '../../../runtime/sql-error.ts';
import { formatRelation, formatType, qualified } from '../../catalog/object-names.ts';
import { PG_CATALOG } from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import type { Expression } from '../../tree/expression.ts';
import type { FromItem, FunctionSource, Join, OutputColumn, RelationSource, Source } from '../../tree/query.ts';
import { visitExpression } from '../../tree/traversal.ts';
import { collateClause } from './constants.ts';
import { looksLikeCall, printExpression, printList } from './expressions.ts';
import { ITEM_INDENT, nameList, type Printer } from './printer.ts';
import { printStatement, printValues } from './queries.ts';
import type { ItemNames } from './query-names.ts';

const namesOf = (printer: Printer, item: FromItem): ItemNames => present(printer.names).of(item);

export function printFrom(printer: Printer, items: readonly FromItem[], keyword = ' FROM '): string {
  if (items.length === 0) return '';
  const start = printer.clause(keyword, 2);
  return printer.wrappedList(
    start,
    items.map((item) => printFromItem(printer, item)),
    false,
  );
}

function printFromItem(printer: Printer, item: FromItem): string {
  if (item.kind === 'join') return printJoin(printer, item);
  const names = namesOf(printer, item);
  const tail = (): string => printAlias(printer, item) + columnAliases(names);
  switch (item.kind) {
    case 'relation':
      return printRelationName(printer, item) + tail() + printSample(printer, item);
    case 'subquery': {
      const { query, alias, lateral } = item;
      const isBare = query.kind === 'values' && alias === '*VALUES*';
      const body = isBare ? printValues(printer, query.rows) : printStatement(printer, query, { namesMatter: true });
      return `${lateral ? 'LATERAL ' : ''}(${body})${tail()}`;
    }
    case 'function':
      return printFunctionSource(printer, item, names);
    default:
      return quoteIdentifier(item.name) + tail();
  }
}

export function printRelationName({ catalog, names }: Printer, source: RelationSource, showsOnly = true): string {
  const relation = catalog.relation(source.relation);
  const name = names?.hasCommonTable(relation.name) ? qualified(catalog, relation) : formatRelation(catalog, relation);
  return showsOnly && !source.withDescendants ? `ONLY ${name}` : name;
}

export function printAlias(printer: Printer, source: Source, keyword = ' '): string {
  const { name = '', needsColumnAliases } = namesOf(printer, source);
  const implied = source.kind === 'relation' ? printer.catalog.relation(source.relation).name : undefined;
  const isImplied = name === (source.kind === 'cte' || source.kind === 'supplied' ? source.name : implied);
  return source.alias === undefined && !needsColumnAliases && isImplied ? '' : keyword + quoteIdentifier(name);
}

function columnAliases({ needsColumnAliases, visible }: ItemNames): string {
  return needsColumnAliases && visible.length > 0 ? `(${nameList(visible.map(({ name }) => name))})` : '';
}

function printSample(printer: Printer, { sample }: RelationSource): string {
  if (!sample) return '';
  const seed = sample.seed ? ` REPEATABLE (${printExpression(printer, sample.seed, false)})` : '';
  return ` TABLESAMPLE ${sample.method} (${printExpression(printer, sample.percent, false)})${seed}`;
}

function columnDefinitions({ catalog }: Printer, fields: readonly OutputColumn[], names?: ItemNames): string {
  const definitions = fields.map(({ name, type, typmod, collation }, i) => {
    const collate =
      collation > 0 && collation !== catalog.type(type).collation ? collateClause(catalog, collation) : '';
    return `${quoteIdentifier(names?.columns[i] ?? name)} ${formatType(catalog, type, typmod)}${collate}`;
  });
  return `(${definitions.join(', ')})`;
}

function printAsCall(printer: Printer, node: Expression): string {
  if (looksLikeCall(node)) return printExpression(printer, node, true);
  return `CAST(${printExpression(printer, node, false)} AS ${formatType(printer.catalog, node.type, node.typmod)})`;
}

/** A function that reads an earlier item of its FROM list is lateral without saying so. */
function isLateral({ names }: Printer, { functions, lateral }: FunctionSource): boolean {
  let readsSibling = false;
  const expression = (node: Expression): void => {
    readsSibling ||= node.kind === 'column' && names?.find(node.source) !== names?.parent?.find(node.source);
  };
  for (const each of functions) visitExpression(each.expression, { expression });
  return lateral || readsSibling;
}

function printRowsFrom(printer: Printer, { functions }: FunctionSource): string {
  const isUnnest = functions.every(({ expression, hasDefinitionList }) => {
    const routine = expression.kind === 'call' ? printer.catalog.get('routine', expression.routine) : undefined;
    return !hasDefinitionList && routine?.name === 'unnest' && routine.schema === PG_CATALOG;
  });
  const arrays = functions.flatMap(({ expression }) => expression.arguments);
  if (isUnnest) return `UNNEST(${printList(printer, arrays)})`;
  const calls = functions.map(
    ({ expression, fields = [], hasDefinitionList }) =>
      printAsCall(printer, expression) + (hasDefinitionList ? ` AS ${columnDefinitions(printer, fields)}` : ''),
  );
  return `ROWS FROM(${calls.join(', ')})`;
}

function printFunctionSource(printer: Printer, source: FunctionSource, names: ItemNames): string {
  const { functions, ordinality } = source;
  const lone = functions.length === 1 && !(ordinality && functions[0]?.hasDefinitionList) ? functions[0] : undefined;
  if (lone?.expression.kind === 'json' && lone.expression.returnsSet) {
    const isNamed = source.alias !== undefined || names.name !== 'json_table';
    const alias = isNamed ? printAlias(printer, source) + (source.aliasCount ? columnAliases(names) : '') : '';
    return (isLateral(printer, source) ? 'LATERAL ' : '') + printAsCall(printer, lone.expression) + alias;
  }
  return [
    isLateral(printer, source) ? 'LATERAL ' : '',
    lone ? printAsCall(printer, lone.expression) : printRowsFrom(printer, source),
    ordinality ? ' WITH ORDINALITY' : '',
    printAlias(printer, source),
    lone?.hasDefinitionList ? columnDefinitions(printer, lone.fields ?? [], names) : columnAliases(names),
  ].join('');
}

function printJoinCondition(printer: Printer, join: Join): string {
  const usingAlias = join.written?.usingAlias;
  const { using } = namesOf(printer, join);
  if (using.length > 0) return ` USING (${nameList(using)})${usingAlias ? ` AS ${quoteIdentifier(usingAlias)}` : ''}`;
  if (join.condition) return ` ON ${printer.enclose(printExpression(printer, join.condition, false))}`;
  return join.type === 'inner' ? '' : ' ON TRUE';
}

function printJoin(printer: Printer, join: Join): string {
  const { type, left, right, condition } = join;
  const word = type === 'inner' ? (condition ? '' : ' CROSS') : ` ${type.toUpperCase()}`;
  const start = printFromItem(printer, left) + printer.clause(`${word} JOIN `, ITEM_INDENT);
  const second = printFromItem(printer, right);
  const isNested = printer.style.pretty && right.kind === 'join' && right.alias === undefined;
  const text = start + (isNested ? `(${second})` : second) + printJoinCondition(printer, join);
  const names = namesOf(printer, join);
  return names.name === undefined
    ? printer.enclose(text)
    : `(${text}) ${quoteIdentifier(names.name)}${columnAliases(names)}`;
}
