/** The relation that a statement really writes to, and the automatically updatable views on the way there. */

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
  /** Whether new rows must meet its WHERE. */
  readonly isChecked: boolean;
  /** Whose privileges and policies count beneath it. */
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

/** Undefined if the view's triggers do the writing. */
function simpleQueryOf(catalog: Catalog, view: View, write: Write): SimpleQuery | undefined {
  const kinds = kindsOf(write);
  const untriggered = kinds.filter((kind) => !hasInsteadTrigger(catalog, view, WORDS[kind].operation));
  const [first] = untriggered;
  if (!first) return undefined;
  const simple = asSimpleQuery(
    catalog,
    view.query,
    kinds.some((kind) => kind !== 'delete'),
  );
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

export class WriteTarget {
  /** A table, a view with INSTEAD OF triggers, or a system catalog. */
  readonly relation: WritePlan['table'];
  /** How the innermost view, or else the statement, names it. */
  readonly source: RelationSource;
  readonly alias: string;
  /** Undefined without row security. */
  readonly policies: WritePolicies | undefined;
  /** Outermost first. */
  private readonly layers: Layer[] = [];

  constructor(
    private readonly planning: Planning,
    private readonly write: Write,
  ) {
    const { actor, catalog } = planning;
    let isCascaded = false;
    for (this.source = write.target; ; ) {
      const relation = writableRelation(planning, this.source.relation, write);
      if (relation.kind !== 'systemRelation') planning.lock(relation.oid, 'RowExclusive');
      this.relation = relation;
      if (relation.kind === 'view') planning.firstViewName ??= relation.name;
      const simple = relation.kind === 'view' && simpleQueryOf(catalog, relation, write);
      if (!simple) break;
      if (this.layers.some(({ view }) => view === relation)) {
        const message = `infinite recursion detected in rules for relation "${relation.name}"`;
        throw new SqlError('invalid_object_definition', message);
      }
      const option = optionValue(relation.options, 'check_option')?.toLowerCase();
      const role = roleBeneath(actor, relation);
      this.layers.push({ ...simple, role, view: relation, isChecked: isCascaded || option !== undefined });
      isCascaded ||= option === 'cascaded';
      this.source = simple.base;
    }
    this.alias = this.source.alias ?? this.relation.name;
    const { relation } = this;
    const needs = this.layers.reduce((above, layer) => this.checkedBeneath(layer, above), needsOfWrite(actor, write));
    planning.givenColumns.set(relation.oid, [...(needs.get('a') ?? []), ...(needs.get('w') ?? [])]);
    if (relation.kind === 'table' && (needs.has('a') || needs.has('w'))) checkTableCalls(actor, relation);
    const role = this.layers.at(-1)?.role ?? planning.role;
    this.policies = relation.kind === 'table' ? WritePolicies.of(planning, relation, role, write, needs) : undefined;
  }

  /** From the columns of the relation to those that the statement sees. */
  seenThroughViews(stored: ColumnBinding): ColumnBinding {
    return this.layers.reduceRight((beneath, layer) => this.viewBinding(layer, beneath), stored);
  }

  /** The statement's view of a row whose stored columns are in `slots`. */
  bindingIn(slots: ColumnSlots, alias = this.alias): ColumnBinding {
    return this.seenThroughViews(this.storedIn(slots, alias));
  }

  /** The rows that the statement can reach, and what a newer version of one must meet. */
  restrict(scan: Plan, stored: ColumnBinding): { readonly plan: Plan; filters(): Expression[] } {
    const secured = this.policies?.restrict(scan, stored) ?? { plan: scan, conditions: [] };
    const ofViews = (): RowCondition[] => this.conditionsOf(stored, () => true);
    const plan = ofViews().reduce((input, { view, conditions }) => {
      const rows = filtered(input, conditions);
      return viewOption(view, 'security_barrier') ? barrier(rows) : rows;
    }, secured.plan);
    return { plan, filters: () => [...secured.conditions, ...ofViews().flatMap(({ conditions }) => conditions)] };
  }

  /** What a new row must meet. */
  checks(slots: ColumnSlots): RowCondition[] {
    return this.conditionsOf(this.storedIn(slots), ({ isChecked }) => isChecked).filter(
      ({ conditions }) => conditions.length > 0,
    );
  }

  storedIn(slots: ColumnSlots, alias = this.alias): ColumnBinding {
    return slotBinding(this.planning, this.relation, alias, slots);
  }

  /** Restates assignments for the relation's columns. The defaults of a view come before those of what is beneath it. */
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

  /** What a write needs on a view, its owner needs on the relation beneath. */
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
      if (given ? given.value.kind !== 'default' : !isInsert) return given ?? [];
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
    const message = `cannot ${kind === 'merge' ? 'merge into' : WORDS[kind].verb} column "${columns[position]?.name}" of view "${name}"`;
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
