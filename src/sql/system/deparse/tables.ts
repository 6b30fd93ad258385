/** The definitions of indexes, constraints, views, partitions and statistics objects. */

import { present } from '../../../runtime/sql-error.ts';
import type { Value } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { formatRelation, qualified } from '../../catalog/object-names.ts';
import {
  type ForeignKey,
  type Index,
  type IndexKey,
  isMaterializedView,
  type KeyConstraint,
  type Options,
  type PartitionKey,
  type PartitionKeyPart,
  partitionKeyOf,
  type RangeLimit,
  type Relation,
  type Statistics,
  type Table,
} from '../../catalog/objects.ts';
import { quoteIdentifier } from '../../catalog/quoting.ts';
import { formatName } from '../../catalog/visible-names.ts';
import type { Session } from '../../session/session.ts';
import { constant } from '../../tree/builders.ts';
import type { Query } from '../../tree/query.ts';
import { defaultOperatorClass } from '../../typing/operator-classes.ts';
import type { ListedConstraint } from '../relation-details.ts';
import { operatorName } from './calls.ts';
import { collateClause, printConstant } from './constants.ts';
import { printExpression } from './expressions.ts';
import { deparseOwnExpression, deparseStatement, printKeyExpression, tablePrinter } from './index.ts';
import { finish, Printer, type Style } from './printer.ts';
import { directionWords, keywordsOf } from './select-clauses.ts';

export function columnNames({ columns }: Relation, positions: readonly number[]): string[] {
  return positions.map((position) => quoteIdentifier(present(columns[position]).name));
}

export function splitOption(option: string): [name: string, value: string | undefined] {
  const at = option.indexOf('=');
  return at < 0 ? [option, undefined] : [option.slice(0, at), option.slice(at + 1)];
}

function printOptions(printer: Printer, options: Options): string {
  const parts = options.map(splitOption).map(([name, value = '']) => {
    return `${quoteIdentifier(name)}=${quoteIdentifier(value) === value ? value : printer.literal(value)}`;
  });
  return `(${parts.join(', ')})`;
}

/** Whether the class is the one that a key of this type gets when it names none. */
function isImpliedClass(catalog: Catalog, { operatorClass, expression }: PartitionKeyPart): boolean {
  const { method } = catalog.get('operatorClass', operatorClass);
  return defaultOperatorClass(catalog, expression.type, method)?.oid === operatorClass;
}

function printKeyPart(printer: Printer, key: PartitionKeyPart, options: Options = []): string {
  const { catalog } = printer;
  const { expression, collation, operatorClass } = key;
  const namesClass = options.length > 0 || !isImpliedClass(catalog, key);
  return [
    printKeyExpression(printer, expression),
    collation > 0 && collation !== expression.collation ? collateClause(catalog, collation) : '',
    namesClass ? ` ${formatName(catalog, catalog.get('operatorClass', operatorClass))}` : '',
    options.length > 0 ? ` ${printOptions(printer, options)}` : '',
  ].join('');
}

function includeClause(catalog: Catalog, { table, included }: Index): string {
  return included.length > 0 ? ` INCLUDE (${columnNames(catalog.relation(table), included).join(', ')})` : '';
}

/** Prints an index from USING on. `operators` is given for the index of an exclusion constraint. */
function printIndexBody(printer: Printer, index: Index, operators?: readonly number[]): string {
  const { catalog } = printer;
  const printKey = (key: IndexKey, i: number): string => {
    const operator = operators ? ` WITH ${operatorName(catalog, present(operators[i]))}` : '';
    return printKeyPart(printer, key, key.options) + directionWords(key) + operator;
  };
  const keys = index.keys.map(printKey).join(', ');

  let text = `USING ${quoteIdentifier(index.method)} (${keys})${includeClause(catalog, index)}`;
  if (!index.nullsDistinct) text += ' NULLS NOT DISTINCT';
  if (index.options.length > 0) text += ` WITH ${printOptions(printer, index.options)}`;
  if (index.predicate) {
    const predicate = finish(printExpression(printer, index.predicate, false));
    text += operators ? ` WHERE (${predicate})` : ` WHERE ${predicate}`;
  }
  return text;
}

/** The plain style is for dumps, and names the schema whatever the search path is. */
export function relationText(catalog: Catalog, relation: Relation, pretty: boolean): string {
  return pretty ? formatRelation(catalog, relation) : qualified(catalog, relation);
}

export function indexDefinition(session: Session, index: Index, pretty = false): string {
  const table = session.catalog.get('table', index.table);
  const target = (table.form === 'partitioned' ? 'ONLY ' : '') + relationText(session.catalog, table, pretty);
  const body = finish(printIndexBody(tablePrinter(session, table.oid, { pretty }), index));
  return `CREATE ${index.unique ? 'UNIQUE ' : ''}INDEX ${quoteIdentifier(index.name)} ON ${target} ${body}`;
}

/** Prints one column of an index. The text is empty if the index has no column at that position. */
export function indexColumnText(session: Session, index: Index, position: number, pretty: boolean): string {
  const key = index.keys[position];
  if (key) return finish(printKeyExpression(tablePrinter(session, index.table, { pretty }), key.expression));
  return columnNames(session.catalog.relation(index.table), index.included)[position - index.keys.length] ?? '';
}

function foreignKeyText(catalog: Catalog, key: ForeignKey): string {
  const table = catalog.relation(key.subject);
  const referenced = catalog.relation(key.referencedTable);
  const list = (relation: Relation, positions: readonly number[]): string =>
    columnNames(relation, positions)
      .map((name, i) => (key.period && i === positions.length - 1 ? `PERIOD ${name}` : name))
      .join(', ');

  return [
    `FOREIGN KEY (${list(table, key.columns)}) `,
    `REFERENCES ${formatRelation(catalog, referenced)}(${list(referenced, key.referencedColumns)})`,
    key.matchFull ? ' MATCH FULL' : '',
    key.onUpdate === 'noAction' ? '' : ` ON UPDATE ${keywordsOf(key.onUpdate)}`,
    key.onDelete === 'noAction' ? '' : ` ON DELETE ${keywordsOf(key.onDelete)}`,
    key.onDeleteColumns ? ` (${columnNames(table, key.onDeleteColumns).join(', ')})` : '',
  ].join('');
}

function keyText(catalog: Catalog, key: KeyConstraint): string {
  const index = catalog.get('index', key.index);
  const names = columnNames(catalog.relation(key.subject), key.columns).join(', ');
  const words = keywordsOf(key.form) + (index.nullsDistinct ? '' : ' NULLS NOT DISTINCT');
  return `${words} (${names}${key.operators ? ' WITHOUT OVERLAPS' : ''})${includeClause(catalog, index)}`;
}

function constraintBody(session: Session, constraint: ListedConstraint, pretty: boolean): string {
  const { catalog } = session;
  const table = catalog.findRelation(constraint.subject);
  const noInherit = constraint.noInherit ? ' NO INHERIT' : '';
  switch (constraint.form) {
    case 'check':
      return `CHECK (${deparseOwnExpression(session, constraint.condition, table?.oid, pretty)})${noInherit}`;
    case 'notNull':
      return table ? `NOT NULL ${columnNames(table, constraint.columns)}${noInherit}` : 'NOT NULL';
    case 'trigger':
      return 'TRIGGER';
    case 'foreignKey':
      return foreignKeyText(catalog, constraint);
    case 'exclusion': {
      const printer = tablePrinter(session, constraint.subject, { pretty });
      return `EXCLUDE ${finish(printIndexBody(printer, catalog.get('index', constraint.index), constraint.operators))}`;
    }
    default:
      return keyText(catalog, constraint);
  }
}

export function constraintDefinition(session: Session, constraint: ListedConstraint, pretty = false): string {
  let text = constraintBody(session, constraint, pretty);
  if (constraint.deferrable) text += ' DEFERRABLE';
  if (constraint.initiallyDeferred) text += ' INITIALLY DEFERRED';
  if (constraint.notEnforced) text += ' NOT ENFORCED';
  else if (constraint.notValid) text += ' NOT VALID';
  return text;
}

/** Returns the query that defines a view or a materialized view. Other relations have none. */
export function queryOf(relation: Relation | undefined): Query | undefined {
  return relation?.kind === 'view' || isMaterializedView(relation) ? relation.query : undefined;
}

export function viewDefinition(session: Session, relation: Relation, style: Style = {}): string | undefined {
  const query = queryOf(relation);
  const names = relation.columns.map(({ name }) => name);
  return query && `${deparseStatement(session, query, { namesMatter: true, names }, style)};`;
}

export function partitionKeyDefinition(session: Session, table: Table): string | undefined {
  if (table.form !== 'partitioned') return undefined;

  const { oid, partitionKey } = table;
  const printer = tablePrinter(session, oid, {});
  const parts = partitionKey.parts.map((part) => printKeyPart(printer, part));
  return finish(`${partitionKey.strategy.toUpperCase()} (${parts.join(', ')})`);
}

function boundValueText(session: Session, { parts }: PartitionKey, value: Value, part: number): string {
  return printConstant(new Printer(session, {}), constant(present(parts[part]).expression, value), 'never');
}

export function rangeLimitsText(session: Session, key: PartitionKey, limits: readonly RangeLimit[]): string {
  const texts = limits.map((limit, i) => {
    if (typeof limit === 'object') return boundValueText(session, key, limit.value, i);
    return limit === 'minimum' ? 'MINVALUE' : 'MAXVALUE';
  });
  return `(${texts.join(', ')})`;
}

export function partitionBoundText(session: Session, { partitionBound: bound, parents }: Table): string | undefined {
  if (!bound) return undefined;
  const key = partitionKeyOf(session.catalog.get('table', present(parents[0])));
  switch (bound.kind) {
    case 'default':
      return 'DEFAULT';
    case 'hash':
      return `FOR VALUES WITH (modulus ${bound.modulus}, remainder ${bound.remainder})`;
    case 'list':
      return `FOR VALUES IN (${bound.values.map((value) => boundValueText(session, key, value, 0)).join(', ')})`;
    case 'range': {
      const from = rangeLimitsText(session, key, bound.from);
      const to = rangeLimitsText(session, key, bound.to);
      return `FOR VALUES FROM ${from} TO ${to}`;
    }
  }
}

export function statisticsColumns(session: Session, { table, positions, expressions }: Statistics): string {
  const printer = tablePrinter(session, table, { pretty: true, singleLine: true });
  const computed = expressions.map((expression) => printKeyExpression(printer, expression));
  return [...columnNames(session.catalog.relation(table), positions), ...computed].join(', ');
}

export function statisticsDefinition(session: Session, statistics: Statistics): string {
  const { catalog } = session;
  const { kinds, positions, expressions, table } = statistics;
  const chosen = (['ndistinct', 'dependencies', 'mcv'] as const).filter((kind) => kinds.includes(kind));
  // The kinds are left out if all are chosen, or if there is only one expression, which has no choice of kinds.
  const listed = chosen.length < 3 && positions.length + expressions.length > 1 ? ` (${chosen.join(', ')})` : '';

  const columns = statisticsColumns(session, statistics);
  const source = formatRelation(catalog, catalog.relation(table));
  return `CREATE STATISTICS ${qualified(catalog, statistics)}${listed} ON ${columns} FROM ${source}`;
}
