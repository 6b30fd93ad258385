/** Prints the FROM clause: tables, subqueries, functions and joins, with the aliases that they need. */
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
  const texts = items.map((item) => printFromItem(printer, item));
  return printer.wrappedList(start, texts, false);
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

/** The name that a source goes by without an alias, if it has one. */
function impliedName({ catalog }: Printer, source: Source): string | undefined {
  if (source.kind === 'relation') return catalog.relation(source.relation).name;
  return source.kind === 'cte' || source.kind === 'supplied' ? source.name : undefined;
}

export function printAlias(printer: Printer, source: Source, keyword = ' '): string {
  const { name = '', needsColumnAliases } = namesOf(printer, source);
  const needsAlias = source.alias !== undefined || needsColumnAliases || name !== impliedName(printer, source);
  return needsAlias ? keyword + quoteIdentifier(name) : '';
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
  if (isUnnest) {
    const arrays = functions.flatMap(({ expression }) => expression.arguments);
    return `UNNEST(${printList(printer, arrays)})`;
  }

  const calls = functions.map(
    ({ expression, fields = [], hasDefinitionList }) =>
      printAsCall(printer, expression) + (hasDefinitionList ? ` AS ${columnDefinitions(printer, fields)}` : ''),
  );
  return `ROWS FROM(${calls.join(', ')})`;
}

function printFunctionSource(printer: Printer, source: FunctionSource, names: ItemNames): string {
  const { functions, ordinality } = source;
  const lateral = isLateral(printer, source) ? 'LATERAL ' : '';
  // A single function needs no ROWS FROM, unless it has both a definition list and WITH ORDINALITY.
  const lone = functions.length === 1 && !(ordinality && functions[0]?.hasDefinitionList) ? functions[0] : undefined;

  if (lone?.expression.kind === 'json' && lone.expression.returnsSet) {
    return lateral + printAsCall(printer, lone.expression) + jsonTableAlias(printer, source, names);
  }
  return [
    lateral,
    lone ? printAsCall(printer, lone.expression) : printRowsFrom(printer, source),
    ordinality ? ' WITH ORDINALITY' : '',
    printAlias(printer, source),
    lone?.hasDefinitionList ? columnDefinitions(printer, lone.fields ?? [], names) : columnAliases(names),
  ].join('');
}

/** JSON_TABLE names its own columns, so unlike other functions it can go without aliases. */
function jsonTableAlias(printer: Printer, source: FunctionSource, names: ItemNames): string {
  if (source.alias === undefined && names.name === 'json_table') return '';
  return printAlias(printer, source) + (source.aliasCount ? columnAliases(names) : '');
}

function printJoinCondition(printer: Printer, join: Join): string {
  const usingAlias = join.written?.usingAlias;
  const { using } = namesOf(printer, join);
  if (using.length > 0) return ` USING (${nameList(using)})${usingAlias ? ` AS ${quoteIdentifier(usingAlias)}` : ''}`;
  if (join.condition) return ` ON ${printer.enclose(printExpression(printer, join.condition, false))}`;
  return join.type === 'inner' ? '' : ' ON TRUE';
}

function joinKeyword({ type, condition }: Join): string {
  if (type !== 'inner') return ` ${type.toUpperCase()} JOIN `;
  return condition ? ' JOIN ' : ' CROSS JOIN ';
}

function printJoin(printer: Printer, join: Join): string {
  const { left, right } = join;
  let text = printFromItem(printer, left);
  text += printer.clause(joinKeyword(join), ITEM_INDENT);

  const rightText = printFromItem(printer, right);
  const isNested = printer.style.pretty && right.kind === 'join' && right.alias === undefined;
  text += isNested ? `(${rightText})` : rightText;
  text += printJoinCondition(printer, join);

  const names = namesOf(printer, join);
  if (names.name === undefined) return printer.enclose(text);
  return `(${text}) ${quoteIdentifier(names.name)}${columnAliases(names)}`;
}
