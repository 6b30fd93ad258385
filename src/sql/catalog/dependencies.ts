/** The dependencies between objects. They are derived from the definitions, and found in reverse through keys. */

import { SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { type ColumnReference, type Expression, OWN_TABLE } from '../tree/expression.ts';
import type { Source, Statement } from '../tree/query.ts';
import { type Visitor, visitExpression, visitStatement } from '../tree/traversal.ts';
import { FIRST_USER_OID, PUBLIC_SCHEMA } from './objects.ts';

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
   * With `normal`, dropping the needed object takes CASCADE. With `automatic`, the dependent is dropped silently. With
   * `internal`, it is a part of the needed object. An object with `partition` dependencies can only be dropped together
   * with one of the objects that they point to.
   */
  readonly kind: 'normal' | 'automatic' | 'internal' | 'partition';
}

const NAMING_TYPES: ReadonlySet<number> = new Set([
  TypeOid.regclass,
  TypeOid.regtype,
  TypeOid.regproc,
  TypeOid.regprocedure,
  TypeOid.regoper,
  TypeOid.regoperator,
  TypeOid.regnamespace,
  TypeOid.regcollation,
  TypeOid.regconfig,
  TypeOid.regdictionary,
]);

/** Gathers the dependencies of one address. Built-in objects are left out, since they cannot be dropped. */
export class Needs {
  constructor(
    private readonly found: Dependency[],
    private readonly from: Address,
  ) {}

  object(oid: number | undefined, kind: Dependency['kind'] = 'normal', position?: number): void {
    if (oid === undefined || (oid < FIRST_USER_OID && oid !== PUBLIC_SCHEMA)) return;
    this.found.push({ from: this.from, on: { oid, position }, kind });
  }

  /** Notes a dependency on each of these columns, or on the whole relation if no position is that of a column. */
  columns(relation: number, positions: readonly number[], kind: Dependency['kind']): void {
    const columns = positions.filter((position) => position >= 0);
    if (columns.length === 0) this.object(relation, kind);
    for (const position of columns) this.object(relation, kind, position);
  }

  /** Notes the objects that an expression uses. OWN_TABLE stands for `table`, and `kind` applies to its columns. */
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
      statement: (statement) => this.clausesOf(statement),
      source: (source) => {
        sources.set(source.source, source);
        this.source(source);
      },
      expression: (node) => {
        if (node.kind !== 'column') this.node(node);
        else if (node.position >= 0) references.push(node);
      },
    });

    // A column can be visited before its source, so the columns are resolved last.
    for (const { source: id, position } of references) {
      const source = sources.get(id);
      if (id === OWN_TABLE) this.object(table, kind, position);
      else if (source) this.columnOf(source, position);
    }
  }

  private clausesOf(statement: Statement): void {
    if (statement.kind === 'select') {
      for (const key of statement.reliesOn ?? []) this.object(key);
    } else if (statement.kind === 'insert') {
      for (const index of statement.onConflict?.arbiters ?? []) this.object(index);
      this.columns(statement.target.relation, statement.positions, 'normal');
    } else if (statement.kind === 'update') {
      const written = statement.assignments.map(({ position }) => position);
      this.columns(statement.target.relation, written, 'normal');
    }
  }

  private source(source: Source): void {
    if (source.kind === 'supplied') {
      const message = `transition table "${source.name}" cannot be referenced in a persistent object`;
      throw new SqlError('feature_not_supported', message);
    }

    if (source.kind === 'relation') this.object(source.relation);
    if (source.kind !== 'function') return;

    // JSON_TABLE and column definition lists name types that no expression has.
    for (const { expression, fields = [], hasDefinitionList } of source.functions) {
      if (!hasDefinitionList && expression.kind !== 'json') continue;
      for (const { type } of fields) this.object(type);
    }
  }

  private columnOf(source: Source, position: number): void {
    if (source.kind === 'relation') this.object(source.relation, 'normal', position);
    if (source.kind !== 'function') return;

    // A column of a function's result may be a field of a composite type.
    const fields = source.functions.flatMap(({ expression, fields, positions }) =>
      fields ? positions.map((field) => ({ type: expression.type, field })) : [undefined],
    );
    this.object(fields[position]?.type, 'normal', fields[position]?.field);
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
