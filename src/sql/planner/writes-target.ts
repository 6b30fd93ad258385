/**
 * Finds the relation that a statement really writes to, and the automatically updatable views on the way there.
 *
 * Each such view is a layer. With `CREATE VIEW v AS SELECT a AS x FROM t WHERE a > 0`, the statement `UPDATE v SET x =
 * 1` becomes `UPDATE t SET a = 1 WHERE a > 0`. Assignments and needed privileges go down through the layers, and the
 * bindings of columns come up through them.
 */

import { present, SqlError } from '../../runtime/sql-error.ts';
import { type Needs, needsOfWrite, roleBeneath, viewOption } from '../authorization/statement-privileges.ts';
import type { Catalog } from '../catalog/catalog.ts';
import { isPlainTable, optionValue, type View } from '../catalog/objects.ts';
import { asSimpleQuery, basePosition, hasInsteadTrigger, type SimpleQuery } from '../catalog/updatable-views.ts';
import { constant } from '../tree/builders.ts';
import { type Expression, WHOLE_ROW } from '../tree/expression.ts';
import type { Assignment, RelationSource, Write } from '../tree/query.ts';
import { Bindings, type ColumnBinding } from './bindings.ts';
import { lower, lowerCondition } from './lower-expressions.ts';
import { rowOf, slotBinding } from './lower-tables.ts';
import { type ColumnSlots, filtered, type Plan } from './plan.ts';
import type { Planning } from './planning.ts';
import { asRole, barrier, checkPrivileges } from './security.ts';
import type { RowCondition, WritePlan } from './writes-plan.ts';
import { checkTableCalls, WritePolicies } from './writes-security.ts';

interface Layer extends SimpleQuery {
  readonly view: View;
  /** Whether new rows must meet the view's WHERE. */
  readonly isChecked: boolean;
  /** The role whose privileges and policies count beneath the view. */
  readonly role: number;
}

const WORDS = {
  insert: { operation: 'INSERT', verb: 'insert into', gerund: 'inserting into' },
  update: { operation: 'UPDATE', verb: 'update', gerund: 'updating' },
  delete: { operation: 'DELETE', verb: 'delete from', gerund: 'deleting from' },
} as const;

type Kind = keyof typeof WORDS;

function kindsOf(write: Write): Kind[] {
  if (write.kind !== 'merge') return [write.kind];
  return write.clauses.flatMap(({ action }) => (action === 'nothing' ? [] : action));
}

function notUpdatable(view: View, write: Write, kind: Kind, detail: string): SqlError {
  const { operation, verb, gerund } = WORDS[kind];
  const trigger = `provide an INSTEAD OF ${operation} trigger`;
  return new SqlError('object_not_in_prerequisite_state', `cannot ${verb} view "${view.name}"`, {
    detail,
    hint:
      write.kind === 'merge'
        ? `To enable ${gerund} the view using MERGE, ${trigger}.`
        : `To enable ${gerund} the view, ${trigger} or an unconditional ON ${operation} DO INSTEAD rule.`,
  });
}

/** Returns the view's query as a layer needs it, or undefined if the view's triggers do the writing. */
function simpleQueryOf(catalog: Catalog, view: View, write: Write): SimpleQuery | undefined {
  const kinds = kindsOf(write);
  const untriggered = kinds.filter((kind) => !hasInsteadTrigger(catalog, view, WORDS[kind].operation));
  const [first] = untriggered;
  if (!first) return undefined;

  const needsColumns = kinds.some((kind) => kind !== 'delete');
  const simple = asSimpleQuery(catalog, view.query, needsColumns);
  if (typeof simple === 'string') throw notUpdatable(view, write, first, simple);
  if (untriggered.length === kinds.length) return simple;

  throw new SqlError('feature_not_supported', `cannot merge into view "${view.name}"`, {
    detail: 'MERGE is not supported for views with INSTEAD OF triggers for some actions but not all.',
    hint: 'To enable merging into the view, either provide a full set of INSTEAD OF triggers or drop the existing INSTEAD OF triggers.',
  });
}

function writableRelation({ catalog, context }: Planning, oid: number, write: Write): WritePlan['table'] {
  const relation = catalog.relation(oid);
  if (relation.kind === 'view' || isPlainTable(relation)) return relation;
  if (relation.kind === 'systemRelation') {
    context.checkCatalogWrite(relation, write);
    return relation;
  }

  const kind = relation.kind === 'table' ? 'materialized view' : relation.kind;
  throw new SqlError('wrong_object_type', `cannot change ${kind} "${relation.name}"`);
}

interface ResolvedTarget {
  readonly relation: WritePlan['table'];
  readonly source: RelationSource;
  readonly layers: readonly Layer[];
}

/** Follows the statement's target down through updatable views, and locks each relation on the way. */
function resolveTarget(planning: Planning, write: Write): ResolvedTarget {
  const layers: Layer[] = [];
  let source = write.target;
  let isCascaded = false;

  while (true) {
    const relation = writableRelation(planning, source.relation, write);
    if (relation.kind !== 'systemRelation') planning.lock(relation.oid, 'RowExclusive');
    if (relation.kind !== 'view') return { relation, source, layers };

    planning.firstViewName ??= relation.name;
    const simple = simpleQueryOf(planning.catalog, relation, write);
    if (!simple) return { relation, source, layers };
    if (layers.some(({ view }) => view === relation)) {
      const message = `infinite recursion detected in rules for relation "${relation.name}"`;
      throw new SqlError('invalid_object_definition', message);
    }

    const option = optionValue(relation.options, 'check_option')?.toLowerCase();
    const role = roleBeneath(planning.actor, relation);
    layers.push({ ...simple, role, view: relation, isChecked: isCascaded || option !== undefined });
    isCascaded ||= option === 'cascaded';
    source = simple.base;
  }
}

export class WriteTarget {
  /** A table, a view with INSTEAD OF triggers, or a system catalog. */
  readonly relation: WritePlan['table'];
  /** The reference to the relation in the innermost view, or else in the statement. */
  readonly source: RelationSource;
  readonly alias: string;
  /** The policies are undefined if row security does not apply. */
  readonly policies: WritePolicies | undefined;
  /** The views above the relation, outermost first. */
  private readonly layers: readonly Layer[];

  constructor(
    private readonly planning: Planning,
    private readonly write: Write,
  ) {
    const { actor } = planning;
    const { relation, source, layers } = resolveTarget(planning, write);
    this.relation = relation;
    this.source = source;
    this.layers = layers;
    this.alias = source.alias ?? relation.name;

    const needs = this.layers.reduce((above, layer) => this.checkedBeneath(layer, above), needsOfWrite(actor, write));
    planning.givenColumns.set(relation.oid, [...(needs.get('a') ?? []), ...(needs.get('w') ?? [])]);
    if (relation.kind === 'table' && (needs.has('a') || needs.has('w'))) checkTableCalls(actor, relation);

    const role = this.layers.at(-1)?.role ?? planning.role;
    this.policies = relation.kind === 'table' ? WritePolicies.of(planning, relation, role, write, needs) : undefined;
  }

  /** Turns a binding of the relation's columns into one of the columns that the statement sees. */
  seenThroughViews(stored: ColumnBinding): ColumnBinding {
    return this.layers.reduceRight((beneath, layer) => this.viewBinding(layer, beneath), stored);
  }

  /** Binds the columns that the statement sees to a row whose stored columns are in `slots`. */
  bindingIn(slots: ColumnSlots, alias = this.alias): ColumnBinding {
    return this.seenThroughViews(this.storedIn(slots, alias));
  }

  /**
   * Keeps the rows that the statement can reach. `filters` gives the conditions that a newer version of a row must
   * meet.
   */
  restrict(scan: Plan, stored: ColumnBinding): { readonly plan: Plan; filters(): Expression[] } {
    const secured = this.policies?.restrict(scan, stored) ?? { plan: scan, conditions: [] };
    const ofViews = (): RowCondition[] => this.conditionsOf(stored, () => true);
    const plan = ofViews().reduce((input, { view, conditions }) => {
      const rows = filtered(input, conditions);
      return viewOption(view, 'security_barrier') ? barrier(rows) : rows;
    }, secured.plan);
    return { plan, filters: () => [...secured.conditions, ...ofViews().flatMap(({ conditions }) => conditions)] };
  }

  /** The conditions that CHECK OPTION puts on a new row. */
  checks(slots: ColumnSlots): RowCondition[] {
    const checked = this.conditionsOf(this.storedIn(slots), ({ isChecked }) => isChecked);
    return checked.filter(({ conditions }) => conditions.length > 0);
  }

  storedIn(slots: ColumnSlots, alias = this.alias): ColumnBinding {
    return slotBinding(this.planning, this.relation, alias, slots);
  }

  /**
   * Restates assignments for the relation's columns. A view's defaults take precedence over those of its base relation.
   */
  assignmentsOf(given: readonly Assignment[], isInsert: boolean): readonly Assignment[] {
    return this.layers.reduce((assignments, layer) => {
      const beneath = this.withDefaults(layer.view, assignments, isInsert).map(({ position, value }) => ({
        position: this.positionBeneath(layer, position),
        value,
      }));

      const twice = beneath.find(({ position }, i) => beneath.findIndex((other) => other.position === position) < i);
      if (!twice) return beneath;
      const column = this.planning.catalog.relation(layer.base.relation).columns[twice.position];
      throw new SqlError('syntax_error', `multiple assignments to same column "${column?.name}"`);
    }, given);
  }

  /** Checks that a view's owner has the privileges on its base relation that the write needs on the view. */
  private checkedBeneath(layer: Layer, above: Needs): Needs {
    const { planning } = this;
    const mapped = (positions: readonly number[]): number[] =>
      positions.map((position) => basePosition(layer, position)).filter((position) => typeof position === 'number');
    const needs = new Map([...above].map(([letter, positions]) => [letter, letter === 'r' ? [] : mapped(positions)]));
    asRole(planning, layer.role, () => checkPrivileges(planning, layer.select, { source: layer.base.source, needs }));
    return needs;
  }

  private withDefaults({ columns }: View, assignments: readonly Assignment[], isInsert: boolean): Assignment[] {
    return columns.flatMap((column, position) => {
      const given = assignments.find((assignment) => assignment.position === position);
      const wantsDefault = given ? given.value.kind === 'default' : isInsert;
      if (!wantsDefault) return given ?? [];

      // Without a default of the view, INSERT leaves the column to the base relation, and UPDATE sets it to null.
      const value = column.default ?? this.planning.catalog.type(column.type).default;
      if (!value && isInsert) return given ?? [];
      return { position, value: value ?? constant(column, null) };
    });
  }

  private positionBeneath(layer: Layer, position: number): number {
    const beneath = basePosition(layer, position);
    if (typeof beneath === 'number') return beneath;

    const { kind } = this.write;
    const { name, columns } = layer.view;
    const verb = kind === 'merge' ? 'merge into' : WORDS[kind].verb;
    const message = `cannot ${verb} column "${columns[position]?.name}" of view "${name}"`;
    throw new SqlError('feature_not_supported', message, { detail: beneath });
  }

  private bindingsOf({ base }: Layer, beneath: ColumnBinding): Bindings {
    const bindings = new Bindings(this.planning);
    bindings.sources.set(base.source, beneath);
    return bindings;
  }

  private viewBinding(layer: Layer, beneath: ColumnBinding): ColumnBinding {
    const { view, select } = layer;
    const valueAt = (position: number): Expression =>
      asRole(this.planning, layer.role, () =>
        lower(this.bindingsOf(layer, beneath), present(select.targets[position])),
      );
    const names = view.columns.map(({ name }) => name);
    return ({ position }) =>
      position === WHOLE_ROW ? rowOf(view.rowType, names, [...names.keys()].map(valueAt)) : valueAt(position);
  }

  /** The WHERE clauses of the chosen views, innermost first. */
  private conditionsOf(stored: ColumnBinding, isChosen: (layer: Layer) => boolean): RowCondition[] {
    const found: RowCondition[] = [];
    let beneath = stored;
    for (const layer of this.layers.toReversed()) {
      const lowerWhere = (): Expression[] => lowerCondition(this.bindingsOf(layer, beneath), layer.select.where);
      if (isChosen(layer)) found.push({ view: layer.view, conditions: asRole(this.planning, layer.role, lowerWhere) });
      beneath = this.viewBinding(layer, beneath);
    }
    return found;
  }
}
