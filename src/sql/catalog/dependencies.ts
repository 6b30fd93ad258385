/** The dependencies between objects. They are derived from the definitions, and found in reverse through keys. */

import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { type ColumnReference, type Expression, OWN_TABLE } from '../tree/expression.ts';
import type { Source, Statement } from '../tree/query.ts';
import { type Visitor, visitExpression, visitStatement } from '../tree/traversal.ts';
import {
  type CatalogObject,
  type Constraint,
  FIRST_USER_OID,
  type Index,
  PUBLIC_SCHEMA,
  partitionKeyParts,
  type Relation,
  type Table,
  type TypeDefinition,
} from './objects.ts';
import type { AggregateParts } from './routines.ts';
import type { Trigger } from './triggers.ts';

/** An object, one of its columns, or that column's default. */
export interface Address {
  readonly oid: number;
  readonly position?: number | undefined;
  readonly isDefault?: boolean | undefined;
}

export interface Dependency {
  readonly from: Address;
  /** With a position, the OID may also be that of the relation's row type. */
  readonly on: Address;
  /**
   * `normal` needs CASCADE, and `automatic` goes silently. An `internal` one is a part of what it depends on. One with
   * `partition` dependencies can only go together with one of them.
   */
  readonly kind: 'normal' | 'automatic' | 'internal' | 'partition';
}

const NAMING_TYPES: ReadonlySet<number> = new Set([
  ...[TypeOid.regclass, TypeOid.regtype, TypeOid.regproc, TypeOid.regprocedure],
  ...[TypeOid.regoper, TypeOid.regoperator, TypeOid.regnamespace, TypeOid.regcollation],
  ...[TypeOid.regconfig, TypeOid.regdictionary],
]);

/** Gathers the dependencies of one address. Those on built-in objects are left out, as these cannot be dropped. */
class Needs {
  constructor(
    private readonly found: Dependency[],
    private readonly from: Address,
  ) {}

  object(oid: number | undefined, kind: Dependency['kind'] = 'normal', position?: number): void {
    if (oid === undefined || (oid < FIRST_USER_OID && oid !== PUBLIC_SCHEMA)) return;
    this.found.push({ from: this.from, on: { oid, position }, kind });
  }

  /** The relation as a whole, if none of the positions is a column's. */
  columns(relation: number, positions: readonly number[], kind: Dependency['kind']): void {
    const columns = positions.filter((position) => position >= 0);
    if (columns.length === 0) this.object(relation, kind);
    for (const position of columns) this.object(relation, kind, position);
  }

  /** `table` is what OWN_TABLE stands for, and `kind` applies to its columns. */
  expression(expression: Expression | undefined, table?: number, kind: Dependency['kind'] = 'normal'): void {
    if (!expression) return;
    this.tree((visitor) => visitExpression(expression, visitor), table, kind);
  }

  statement(statement: Statement): void {
    this.tree((visitor) => visitStatement(statement, visitor), undefined, 'normal');
  }

  part(position: number, isDefault?: boolean): Needs {
    return new Needs(this.found, { oid: this.from.oid, position, isDefault });
  }

  private tree(visit: (visitor: Visitor) => void, table: number | undefined, kind: Dependency['kind']): void {
    const sources = new Map<number, Source>();
    const references: ColumnReference[] = [];
    visit({
      statement: (statement) => {
        if (statement.kind === 'select') for (const key of statement.reliesOn ?? []) this.object(key);
        if (statement.kind === 'insert') for (const index of statement.onConflict?.arbiters ?? []) this.object(index);
        if (statement.kind !== 'insert' && statement.kind !== 'update') return;
        const written =
          statement.kind === 'insert' ? statement.positions : statement.assignments.map(({ position }) => position);
        this.columns(statement.target.relation, written, 'normal');
      },
      source: (source) => {
        if (source.kind === 'supplied') {
          throw new SqlError(
            'feature_not_supported',
            `transition table "${source.name}" cannot be referenced in a persistent object`,
          );
        }
        sources.set(source.source, source);
        if (source.kind === 'relation') this.object(source.relation);
        // JSON_TABLE and column definition lists name types that no expression has.
        for (const { expression, fields = [], hasDefinitionList } of source.kind === 'function'
          ? source.functions
          : []) {
          if (hasDefinitionList || expression.kind === 'json') for (const { type } of fields) this.object(type);
        }
      },
      expression: (node) => {
        if (node.kind !== 'column') this.node(node);
        else if (node.position >= 0) references.push(node);
      },
    });
    for (const { source: id, position } of references) {
      const source = sources.get(id);
      if (id === OWN_TABLE) this.object(table, kind, position);
      else if (source?.kind === 'relation') this.object(source.relation, 'normal', position);
      else if (source?.kind === 'function') {
        const fields = source.functions.flatMap(({ expression, fields, positions }) =>
          fields ? positions.map((field) => ({ type: expression.type, field })) : [undefined],
        );
        this.object(fields[position]?.type, 'normal', fields[position]?.field);
      }
    }
  }

  private node(node: Expression): void {
    if ('operator' in node && node.operator !== undefined) this.object(node.operator);
    else if ('routine' in node) this.object(node.routine);
    else if (node.kind === 'nextValue') this.object(node.sequence);
    else if (node.kind === 'field') this.object(node.arguments[0].type, 'normal', node.position);
    else if (node.kind === 'collate') this.object(node.collation);
    else if (node.kind !== 'placeholder') this.object(node.type);
    if (node.kind === 'constant' && NAMING_TYPES.has(node.type) && typeof node.value === 'number') {
      this.object(node.value);
    }
  }
}

function gatherColumns(needs: Needs, relation: Relation): void {
  relation.columns.forEach((column, position) => {
    if (column.dropped) return;
    const ofColumn = needs.part(position);
    ofColumn.object(column.type);
    ofColumn.object(column.collation);
    if (column.generated) ofColumn.expression(column.default, relation.oid);
    else if (column.default) needs.part(position, true).expression(column.default);
  });
}

function gatherTable(needs: Needs, table: Table): void {
  gatherColumns(needs, table);
  for (const parent of table.parents) needs.object(parent, table.partitionBound ? 'automatic' : 'normal');
  needs.object(table.ofType);
  if (table.form === 'materializedView') needs.statement(table.query);
  for (const { expression, collation } of partitionKeyParts(table)) {
    needs.expression(expression);
    needs.object(collation);
    visitExpression(expression, {
      expression(node) {
        if (node.kind === 'column' && node.position >= 0) needs.part(node.position).object(table.oid, 'internal');
      },
    });
  }
}

function gatherIndex(needs: Needs, index: Index): void {
  needs.object(index.constraint, 'internal');
  needs.columns(index.table, index.included, 'automatic');
  for (const { expression, collation, operatorClass } of index.keys) {
    needs.expression(expression, index.table, 'automatic');
    needs.object(collation);
    needs.object(operatorClass);
  }
  needs.expression(index.predicate, index.table, 'automatic');
  if (index.parent === undefined) return;
  needs.object(index.parent, 'partition');
  needs.object(index.table, 'partition');
}

function gatherConstraint(needs: Needs, constraint: Constraint): void {
  const { subject, parent } = constraint;
  needs.columns(subject, constraint.columns, 'automatic');
  if (constraint.form === 'check') needs.expression(constraint.condition, subject, 'automatic');
  if (constraint.form === 'foreignKey') {
    needs.columns(constraint.referencedTable, constraint.referencedColumns, 'normal');
    needs.object(constraint.index);
  }
  if (constraint.form === 'foreignKey' && constraint.partitionSide === 'referenced') needs.object(parent, 'internal');
  else if (parent !== undefined) for (const oid of [parent, subject]) needs.object(oid, 'partition');
}

function gatherTrigger(needs: Needs, { table, routine, columns, condition, constraint, parent }: Trigger): void {
  needs.object(routine);
  for (const oid of [table, constraint?.referencedTable]) needs.object(oid, 'automatic');
  for (const position of columns) needs.object(table, 'normal', position);
  needs.expression(condition, table);
  if (parent !== undefined) for (const oid of [parent, table]) needs.object(oid, 'partition');
}

function gatherType(needs: Needs, type: TypeDefinition): void {
  const whole = type.element || (type.standalone ? undefined : (type.relation ?? type.rangeType));
  needs.object(whole, 'internal');
  if (whole === undefined) needs.object(type.schema);
  for (const oid of [type.base?.type, type.range?.subtype, type.range?.collation, type.range?.difference]) {
    needs.object(oid);
  }
  if (type.base) needs.object(type.collation);
  needs.expression(type.default);
}

function gatherAggregate(needs: Needs, { plain, moving, ...shortcuts }: AggregateParts): void {
  for (const steps of [plain, moving]) {
    for (const oid of [steps?.transition, steps?.inverse, steps?.final]) needs.object(oid);
  }
  for (const oid of Object.values(shortcuts)) needs.object(oid);
}

function gather(needs: Needs, object: CatalogObject): void {
  needs.object(object.extension, 'internal');
  if ('schema' in object && !['index', 'type', 'composite'].includes(object.kind)) needs.object(object.schema);
  switch (object.kind) {
    case 'table':
      gatherTable(needs, object);
      break;
    case 'view':
      gatherColumns(needs, object);
      needs.statement(object.query);
      break;
    case 'composite':
      needs.object(object.rowType, 'internal');
      gatherColumns(needs, object);
      break;
    case 'index':
      gatherIndex(needs, object);
      break;
    case 'sequence':
      needs.object(object.ownedBy?.table, object.forIdentity ? 'internal' : 'automatic', object.ownedBy?.position);
      break;
    case 'constraint':
      gatherConstraint(needs, object);
      break;
    case 'type':
      gatherType(needs, object);
      break;
    case 'trigger':
      gatherTrigger(needs, object);
      break;
    case 'policy':
      needs.object(object.table, 'automatic');
      for (const condition of [object.using, object.check]) needs.expression(condition, object.table);
      break;
    case 'defaultPrivileges':
      needs.object(object.inSchema, 'automatic');
      break;
    case 'statistics':
      needs.columns(object.table, object.positions, 'automatic');
      for (const expression of object.expressions) needs.expression(expression, object.table, 'automatic');
      break;
    case 'routine':
      needs.object(object.partOf, 'internal');
      for (const { type } of [...object.parameters, { type: object.resultType }]) needs.object(type);
      for (const value of object.defaults) if (typeof value !== 'string') needs.expression(value);
      for (const statement of object.definition?.body?.statements ?? []) needs.statement(statement);
      if (object.aggregation?.parts) gatherAggregate(needs, object.aggregation.parts);
      break;
    case 'extension':
      for (const oid of object.requires) needs.object(oid);
      break;
    case 'textSearchDictionary':
      needs.object(object.template);
      break;
    case 'textSearchConfiguration':
      for (const oid of object.mappings.flatMap(({ dictionaries }) => dictionaries)) needs.object(oid);
      break;
    case 'operatorClass':
      needs.object(object.inputType);
      break;
    case 'operator':
      for (const oid of [object.left, object.right, object.routine]) needs.object(oid);
      break;
    case 'cast':
      needs.object(object.partOf, 'internal');
      for (const oid of [object.source, object.target, object.routine]) needs.object(oid);
      break;
  }
}

const known = new WeakMap<CatalogObject, readonly Dependency[]>();

/** The same dependency may be listed more than once. */
export function dependenciesOf(object: CatalogObject): readonly Dependency[] {
  const earlier = known.get(object);
  if (earlier) return earlier;
  const found: Dependency[] = [];
  gather(new Needs(found, { oid: object.oid }), object);
  known.set(object, found);
  return found;
}
