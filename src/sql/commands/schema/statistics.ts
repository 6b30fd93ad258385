/** Extended statistics. They only tune PostgreSQL's planner, so they are validated and stored. */
import type { AlterStatsStmt, CreateStatsStmt, Node, StatsElem } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import { SQLSTATES } from '../../../runtime/sqlstates.ts';
import type { Task } from '../../../runtime/task.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { matchingPositions, translateExpression } from '../../catalog/inheritance.ts';
import { nameText, type QualifiedName, qualifiedName } from '../../catalog/name-resolver.ts';
import { Key } from '../../catalog/object-keys.ts';
import { formatType } from '../../catalog/object-names.ts';
import { columnPosition, type Statistics, type Table } from '../../catalog/objects.ts';
import { wrongKind } from '../../catalog/relation-kinds.ts';
import { listItems, match, strings, unwrapAll } from '../../parser/nodes.ts';
import { columnReference } from '../../tree/builders.ts';
import { type Expression, isSystemColumn, OWN_TABLE } from '../../tree/expression.ts';
import { sameExpression } from '../../tree/traversal.ts';
import { defaultOperatorClass } from '../../typing/operator-classes.ts';
import { badDefinition, badParameter } from './objects/errors.ts';
import { analyzeOver, ownPositions } from './objects/expressions.ts';
import { createObject, failOrSkip, openObject, openRelation, type SchemaContext } from './objects/gates.ts';
import { chooseName } from './objects/names.ts';
import type { ObjectHandler } from './objects/object-handler.ts';
import { creationSchema, newMember } from './objects/placement.ts';

const KINDS = ['ndistinct', 'dependencies', 'mcv'] as const;
const MAX_PARTS = 8;
const MAX_TARGET = 10000;

const statisticsNamed = (catalog: Catalog, schema: number, name: string): Statistics | undefined =>
  catalog.withKey<Statistics>(Key.statistics(schema, name))[0];

function findStatistics(catalog: Catalog, name: QualifiedName): Statistics | undefined {
  return catalog.names.schemasFor(name).flatMap((schema) => statisticsNamed(catalog, schema, name.name) ?? [])[0];
}

function generatedName(catalog: Catalog, table: Table, columns: readonly string[]): string {
  return chooseName(table.name, columns, 'stat', (name) => statisticsNamed(catalog, table.schema, name) !== undefined);
}

/** Analyzes one column or expression that statistics are gathered on. */
function analyzePart(context: SchemaContext, table: Table, { name, expr }: StatsElem): Expression {
  const position = name === undefined ? -1 : columnPosition(table, name);
  const named = table.columns[position];
  if (name !== undefined && !named && !isSystemColumn(name)) {
    throw new SqlError('undefined_column', `column "${name}" does not exist`);
  }

  const part = named
    ? columnReference(named, OWN_TABLE, position)
    : expr && analyzeOver(context, table, 'statistics expressions', expr);
  if (!part || ownPositions(part).some((used) => used < 0)) {
    throw postgresRefuses('statistics creation on system columns is not supported');
  }
  if (ownPositions(part).some((used) => table.columns[used]?.generated === 'virtual')) {
    throw postgresRefuses('statistics creation on virtual generated columns is not supported');
  }
  return part;
}

function checkSortable(catalog: Catalog, table: Table, part: Expression): void {
  if (defaultOperatorClass(catalog, part.type, 'btree')) return;
  const refusal =
    part.kind === 'column'
      ? `column "${table.columns[part.position]?.name}" cannot be used in statistics`
      : 'expression cannot be used in multivariate statistics';
  throw postgresRefuses(
    `${refusal} because its type ${formatType(catalog, part.type)} has no default btree operator class`,
  );
}

function analyzeParts(context: SchemaContext, table: Table, elements: readonly StatsElem[]): Expression[] {
  if (elements.length > MAX_PARTS) {
    throw new SqlError('too_many_columns', `cannot have more than ${MAX_PARTS} columns in statistics`);
  }

  return elements.map((element) => {
    const part = analyzePart(context, table, element);
    // Statistics on a single expression are the only ones that need no sort order.
    if (part.kind === 'column' || elements.length > 1) checkSortable(context.catalog, table, part);
    return part;
  });
}

function checkDistinctParts(parts: readonly Expression[]): void {
  const repeated = parts.find((part, i) => parts.slice(0, i).some((other) => sameExpression(part, other)));
  if (!repeated) return;
  const what = repeated.kind === 'column' ? 'column name' : 'expression';
  throw new SqlError('duplicate_column', `duplicate ${what} in statistics definition`);
}

function kindsOf(nodes: readonly Node[] | undefined, partCount: number): Statistics['kinds'] {
  const words = strings(nodes);
  if (partCount === 1 && words.length > 0) {
    throw postgresRefuses('when building statistics on a single expression, statistics kinds may not be specified');
  }
  const unknown = words.find((word) => !KINDS.some((kind) => kind === word));
  if (unknown) throw new SqlError('syntax_error', `unrecognized statistics kind "${unknown}"`);
  return KINDS.filter((kind) => partCount > 1 && (words.length === 0 || words.includes(kind)));
}

export function* createStatistics(context: SchemaContext, statement: CreateStatsStmt): Task<void> {
  const { catalog } = context;
  const relation = statement.relations?.length === 1 ? match(statement.relations[0], 'RangeVar') : undefined;
  if (!relation) throw postgresRefuses('CREATE STATISTICS only supports relation names in the FROM clause');
  const table = yield* openRelation(context, relation, 'ShareUpdateExclusive');
  if (table.kind !== 'table') throw wrongKind(catalog, table, `cannot define statistics for relation "${table.name}"`);

  const written = statement.defnames && qualifiedName(strings(statement.defnames));
  const schema = written ? creationSchema(context, written) : table.schema;
  const elements = unwrapAll(statement.exprs, 'StatsElem');
  const partNames = elements.map((element) => element.name ?? 'expr');
  const name = written?.name ?? generatedName(catalog, table, partNames);
  if (statisticsNamed(catalog, schema, name)) {
    const message = `statistics object "${name}" already exists`;
    return failOrSkip(context, statement.if_not_exists, 'duplicate_object', message);
  }

  const parts = analyzeParts(context, table, elements);
  const kinds = kindsOf(statement.stat_types, parts.length);
  const expressions = parts.filter(({ kind }) => kind !== 'column');
  if (parts.length < 2 && expressions.length === 0) {
    throw badDefinition('extended statistics require at least 2 columns');
  }
  checkDistinctParts(parts);

  const positions = parts.flatMap((part) => (part.kind === 'column' ? part.position : [])).sort((a, b) => a - b);
  createObject<Statistics>(context, {
    kind: 'statistics',
    ...newMember(context, schema, name),
    table: table.oid,
    positions,
    expressions,
    kinds,
  });
}

/** Copies the statistics objects of `source` to a table that was made LIKE it. */
export function copyStatistics(context: SchemaContext, source: Table, table: Table, withComments: boolean): void {
  const { catalog } = context;
  const matching = matchingPositions(source, table);
  for (const model of catalog.withKey<Statistics>(Key.statisticsOf(source.oid))) {
    const columns = [
      ...model.positions.map((position) => present(source.columns[position]).name),
      ...model.expressions.map(() => 'expr'),
    ];
    createObject<Statistics>(context, {
      kind: 'statistics',
      ...newMember(context, table.schema, generatedName(catalog, table, columns)),
      table: table.oid,
      kinds: model.kinds,
      comment: withComments ? model.comment : undefined,
      positions: model.positions.map((position) => present(matching[position])),
      expressions: model.expressions.map((expression) => translateExpression(expression, source, table)),
    });
  }
}

/** The target that SET STATISTICS gives, or undefined for the default, which is written as DEFAULT or -1. */
export function statisticsTarget({ session }: SchemaContext, node: Node | undefined): number | undefined {
  const target = node ? (match(node, 'Integer')?.ival ?? 0) : -1;
  if (target < -1) throw badParameter(`statistics target ${target} is too low`);
  if (target > MAX_TARGET) {
    session.warn(`lowering statistics target to ${MAX_TARGET}`, SQLSTATES.invalid_parameter_value);
  }
  return target === -1 ? undefined : Math.min(target, MAX_TARGET);
}

export function alterStatistics(context: SchemaContext, statement: AlterStatsStmt): void {
  const target = statisticsTarget(context, statement.stxstattarget);
  const name = qualifiedName(strings(statement.defnames));
  const statistics = findStatistics(context.catalog, name);
  if (!statistics) {
    const message = `statistics object "${nameText(name)}" does not exist`;
    failOrSkip(context, statement.missing_ok, 'undefined_object', message);
    return;
  }
  context.catalog.put({ ...openObject(context, statistics), target });
}

export const statisticsHandler: ObjectHandler<Statistics> = {
  find({ catalog }, node) {
    const name = qualifiedName(strings(listItems(node)));
    const statistics = findStatistics(catalog, name);
    if (!statistics) throw new SqlError('undefined_object', `statistics object "${nameText(name)}" does not exist`);
    return statistics;
  },
  checkNameFree({ catalog }, { schema, name }) {
    if (!statisticsNamed(catalog, schema, name)) return;
    throw new SqlError(
      'duplicate_object',
      `statistics object "${name}" already exists in schema "${catalog.get('schema', schema).name}"`,
    );
  },
};
