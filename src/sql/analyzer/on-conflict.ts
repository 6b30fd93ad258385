/**
 * Analyzes ON CONFLICT. The conflict target selects the *arbiters*, which are the indexes whose conflicts the clause
 * handles. `ON CONFLICT (a, b) WHERE c` selects each unique index on exactly `a` and `b`, in any order, whose predicate
 * `c` implies.
 */
import type { IndexElem, InferClause, OnConflictClause } from '@pgsql/types';
import { SqlError } from '../../runtime/sql-error.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { qualifiedName } from '../catalog/name-resolver.ts';
import type { Index, IndexKey, Relation } from '../catalog/objects.ts';
import { asSimpleQuery, hasInsteadTrigger } from '../catalog/updatable-views.ts';
import { strings, unwrapAll } from '../parser/nodes.ts';
import { conjuncts, withoutRelabeling } from '../tree/builders.ts';
import { type Expression, OWN_TABLE } from '../tree/expression.ts';
import type { OnConflict, RelationSource } from '../tree/query.ts';
import { replaceNodes, sameExpression } from '../tree/traversal.ts';
import { implies } from '../typing/implication.ts';
import { analyzeSetList } from './assignments.ts';
import { analyzeCondition, analyzeExpression, analyzeWhere } from './expressions.ts';
import type { Scope } from './scope.ts';
import { ownTableScope, relationSource, sourceItem } from './scope-items.ts';

export function analyzeOnConflict(scope: Scope, target: RelationSource, clause: OnConflictClause): OnConflict {
  const relation = scope.catalog.relation(target.relation);
  const updates = clause.action === 'ONCONFLICT_UPDATE';
  const findArbiters = clause.infer && inferArbiters(scope, relation, target.alias, clause.infer, updates);
  if (!updates) return { arbiters: findArbiters?.(), update: undefined };

  if (!findArbiters) {
    throw new SqlError('syntax_error', 'ON CONFLICT DO UPDATE requires inference specification or constraint name', {
      hint: 'For example, ON CONFLICT (column_name).',
      location: clause.location,
    });
  }

  const excluded = relationSource(relation, { alias: { aliasname: 'excluded' } });
  scope.items.push(sourceItem(scope, excluded, 'excluded'));
  const update = {
    excluded: excluded.source,
    assignments: analyzeSetList(scope, target, clause.targetList),
    where: analyzeWhere(scope, clause.whereClause),
  };
  scope.items.pop();

  const arbiters = findArbiters();
  if (arbiters.some((oid) => isExclusion(scope.catalog, scope.catalog.get('index', oid)))) {
    throw new SqlError('wrong_object_type', 'ON CONFLICT DO UPDATE not supported with exclusion constraints');
  }
  return { arbiters, update };
}

function isExclusion(catalog: Catalog, index: Index): boolean {
  const constraint = index.constraint === undefined ? undefined : catalog.get('constraint', index.constraint);
  return constraint !== undefined && 'operators' in constraint && constraint.operators !== undefined;
}

/**
 * Finds the table that an updatable view writes to. `restate` turns an expression over the view into one over that
 * table.
 */
function tableBeneath(
  catalog: Catalog,
  relation: Relation,
  outerViews: readonly number[] = [],
): { readonly table: Relation; restate(expression: Expression): Expression } {
  const passesOn =
    relation.kind === 'view' && !outerViews.includes(relation.oid) && !hasInsteadTrigger(catalog, relation, 'INSERT');
  const simple = passesOn ? asSimpleQuery(catalog, relation.query, false) : undefined;
  if (typeof simple !== 'object') return { table: relation, restate: (expression) => expression };

  const base = catalog.relation(simple.base.relation);
  const { table, restate } = tableBeneath(catalog, base, [...outerViews, relation.oid]);
  const asOwn = (node: Expression): Expression | undefined =>
    node.kind === 'column' ? { ...node, source: OWN_TABLE } : undefined;
  const beneath = (node: Expression): Expression | undefined => {
    const target = node.kind === 'column' ? simple.select.targets[node.position] : undefined;
    return target && replaceNodes(target, asOwn);
  };
  return { table, restate: (expression) => restate(replaceNodes(expression, beneath)) };
}

/** The index of the constraint in ON CONFLICT ON CONSTRAINT. */
function constraintIndex(catalog: Catalog, relation: Relation, name: string): number {
  const constraint = catalog.constraintsOf(relation.oid).find((candidate) => candidate.name === name);
  if (!constraint) {
    throw new SqlError('undefined_object', `constraint "${name}" for table "${relation.name}" does not exist`);
  }
  if (!('index' in constraint) || constraint.form === 'foreignKey') {
    throw new SqlError('wrong_object_type', 'constraint in ON CONFLICT clause has no associated index');
  }
  return constraint.index;
}

/** Says whether a key of an index is the one that an element of the conflict target names. */
type KeyTest = (key: IndexKey) => boolean;

function analyzeElement(
  scope: Scope,
  { name = '', expr, collation, opclass, ordering, nulls_ordering }: IndexElem,
  restate: (expression: Expression) => Expression,
  location: number | undefined,
): KeyTest {
  const { catalog } = scope;
  const refuse = (what: string): SqlError =>
    new SqlError('invalid_column_reference', `${what} is not allowed in ON CONFLICT clause`, { location });
  if (ordering !== 'SORTBY_DEFAULT') throw refuse('ASC/DESC');
  if (nulls_ordering !== 'SORTBY_NULLS_DEFAULT') throw refuse('NULLS FIRST/LAST');

  const node = expr ?? { ColumnRef: { fields: [{ String: { sval: name } }], location: location ?? -1 } };
  const expression = restate(analyzeExpression(scope, node));
  const collationOid = collation && catalog.names.collation(qualifiedName(strings(collation))).oid;

  return (key) =>
    sameExpression(withoutRelabeling(key.expression), withoutRelabeling(expression)) &&
    (collationOid === undefined || collationOid === key.collation) &&
    (!opclass || strings(opclass).at(-1) === catalog.get('operatorClass', key.operatorClass).name);
}

function isArbiter(
  catalog: Catalog,
  index: Index,
  elements: readonly KeyTest[],
  known: readonly Expression[],
): boolean {
  const { unique, structure, invalid, keys, predicate } = index;
  if (!unique || structure !== 'btree' || invalid) return false;

  const hasSameKeys =
    keys.every((key) => elements.some((matches) => matches(key))) && elements.every((matches) => keys.some(matches));
  return hasSameKeys && conjuncts(predicate).every((part) => implies(catalog, known, part));
}

/**
 * Analyzes the conflict target. The result gives its indexes, which PostgreSQL looks for only after the rest is
 * analyzed.
 */
function inferArbiters(
  { analysis, catalog }: Scope,
  relation: Relation,
  alias: string | undefined,
  infer: InferClause,
  updates: boolean,
): () => number[] {
  const { conname, whereClause, location } = infer;
  if (conname !== undefined) {
    const index = constraintIndex(catalog, relation, conname);
    return () => [index];
  }

  const { table, restate } = tableBeneath(catalog, relation);
  const scope = ownTableScope(analysis, relation, 'index expressions');
  scope.items = scope.items.map((item) => ({ ...item, name: alias ?? item.name }));
  // The row `excluded` cannot be referenced here, but the hints of errors name it.
  if (updates) sourceItem(scope, relationSource(relation, { alias: { aliasname: 'excluded' } }), 'excluded');

  const elements = unwrapAll(infer.indexElems, 'IndexElem').map((element) =>
    analyzeElement(scope, element, restate, location),
  );
  const known = conjuncts(whereClause && restate(analyzeCondition(scope, 'index predicates', whereClause, 'WHERE')));
  const arbiters = catalog.indexesOf(table.oid).filter((index) => isArbiter(catalog, index, elements, known));

  return () => {
    if (arbiters.length > 0) return arbiters.map(({ oid }) => oid);
    const message = 'there is no unique or exclusion constraint matching the ON CONFLICT specification';
    throw new SqlError('invalid_column_reference', message);
  };
}
