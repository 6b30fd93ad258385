/**
 * Resolves indexes, constraints and statistics objects anew after the type of a column has changed.
 *
 * A stored expression names its functions and operators by OID, so `CHECK (n > 0)` holds the `>` of integers. When `n`
 * becomes numeric, the expression is printed as text, parsed, and analyzed again, which finds the `>` of numerics.
 * Printing must happen while the columns have their old types, and analysis when they have the new ones.
 */
import type { IndexElem, Node } from '@pgsql/types';
import { present } from '../../../../runtime/sql-error.ts';
import type { CatalogObject, Constraint, Index, IndexKey, SchemaMember, Statistics } from '../../../catalog/objects.ts';
import { parseExpression } from '../../../parser/parse.ts';
import { deparseOwnExpression } from '../../../system/deparse/index.ts';
import type { Expression } from '../../../tree/expression.ts';
import { defaultOperatorClass } from '../../../typing/operator-classes.ts';
import { constraintOf, layoutOf } from '../indexes/creation.ts';
import { analyzeIndex } from '../indexes/shapes.ts';
import { analyzeOver, conditionOver } from '../objects/expressions.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { equalitiesOf } from '../tables/foreign-keys.ts';
import { exclusionOperator } from '../tables/keys.ts';
import { domainCondition } from '../types/domains.ts';

/** Analyzes one object again, and stores the result. */
type Step = () => void;

function syntaxOf({ session, catalog }: SchemaContext, expression: Expression, subject: number): Node {
  return parseExpression(deparseOwnExpression(session, expression, catalog.findRelation(subject)?.oid));
}

function nameOf({ catalog }: SchemaContext, { schema, name }: SchemaMember): Node[] {
  return [catalog.get('schema', schema).name, name].map((sval) => ({ String: { sval } }));
}

/**
 * The syntax of an index key. A default collation or operator class is left out, so that the new type's default
 * applies.
 */
function elementOf(
  context: SchemaContext,
  index: Index,
  { expression, collation, operatorClass }: IndexKey,
): IndexElem {
  const { catalog } = context;
  const isDefault = defaultOperatorClass(catalog, expression.type, index.method)?.oid === operatorClass;
  return {
    expr: syntaxOf(context, expression, index.table),
    collation: collation === expression.collation ? undefined : nameOf(context, catalog.get('collation', collation)),
    opclass: isDefault ? undefined : nameOf(context, catalog.get('operatorClass', operatorClass)),
  };
}

function indexStep(context: SchemaContext, index: Index): Step {
  const { catalog } = context;
  const elements = index.keys.map((key) => elementOf(context, index, key));
  const where = index.predicate && syntaxOf(context, index.predicate, index.table);

  return () => {
    const table = catalog.get('table', index.table);
    const syntax = {
      method: index.method,
      keys: elements,
      included: [],
      where,
      options: undefined,
      unique: false,
      nullsDistinct: true,
    };
    const { keys: resolved, predicate } = analyzeIndex(context, table, syntax);
    const keys = index.keys.map((key, i) => {
      const { expression, collation, operatorClass } = present(resolved[i]);
      return { ...key, expression, collation, operatorClass };
    });

    const columnNames = index.columns.map(({ name }) => name);
    catalog.put({ ...index, keys, predicate, ...layoutOf(catalog, table, { ...index, keys, columnNames }) });

    const constraint = constraintOf(catalog, index);
    const operators = constraint?.operators?.map((oid, i) =>
      exclusionOperator(catalog, present(keys[i]), nameOf(context, catalog.get('operator', oid))),
    );
    if (constraint && operators) catalog.put({ ...constraint, operators });
  };
}

function constraintStep(context: SchemaContext, constraint: Constraint): Step | undefined {
  const { catalog } = context;
  if (constraint.form === 'foreignKey') {
    return () => catalog.put({ ...constraint, equalities: equalitiesOf(catalog, constraint) });
  }
  if (constraint.form !== 'check') return undefined;
  const node = syntaxOf(context, constraint.condition, constraint.subject);
  return () => {
    const table = catalog.findRelation(constraint.subject);
    const condition = table
      ? conditionOver(context, table, 'check constraints', node, 'CHECK')
      : domainCondition(context, catalog.type(constraint.subject), node);
    catalog.put({ ...constraint, condition });
  };
}

function statisticsStep(context: SchemaContext, statistics: Statistics): Step {
  const { catalog } = context;
  const nodes = statistics.expressions.map((expression) => syntaxOf(context, expression, statistics.table));
  return () => {
    const expressions = nodes.map((node) =>
      analyzeOver(context, catalog.relation(statistics.table), 'statistics expressions', node),
    );
    catalog.put({ ...statistics, expressions });
  };
}

/** Prints the objects while the columns have their old types. Call the result once they have the new ones. */
export function prepareReanalysis(context: SchemaContext, objects: readonly CatalogObject[]): Step {
  // A foreign key is resolved against its index, so indexes go first.
  const steps = [
    ...objects.filter((object) => object.kind === 'index').map((index) => indexStep(context, index)),
    ...objects
      .filter((object) => object.kind === 'constraint')
      .map((constraint) => constraintStep(context, constraint)),
    ...objects
      .filter((object) => object.kind === 'statistics')
      .map((statistics) => statisticsStep(context, statistics)),
  ];
  return () => {
    for (const step of steps) step?.();
  };
}
