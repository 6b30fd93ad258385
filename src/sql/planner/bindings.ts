/** Maps the columns and common tables that a typed tree refers to onto the slots and plans that stand for them. */
import { present } from '../../runtime/sql-error.ts';
import type { ColumnReference, Expression } from '../tree/expression.ts';
import type { CommonTableBinding } from './lower-common-tables.ts';
import type { Planning } from './planning.ts';

/** Gives the lowered value of a source's column. */
export type ColumnBinding = (column: Pick<ColumnReference, 'position' | 'version' | 'type'>) => Expression;

/** The meaning of the references in one part of the typed tree. A view gets new bindings each time that it is used. */
export class Bindings {
  readonly sources = new Map<number, ColumnBinding>();
  readonly ctes = new Map<number, CommonTableBinding>();

  /**
   * `computed` gives the slot of a node that an operator below has computed. It is told if the node is in a subquery.
   */
  constructor(
    readonly planning: Planning,
    private readonly parent?: Bindings,
    private readonly computed?: (node: Expression, nested: boolean) => Expression | undefined,
  ) {}

  /** Returns the bindings for a query inside this one. */
  nested(): Bindings {
    return new Bindings(this.planning, this);
  }

  /** Returns the bindings for this query's expressions above an operator that computes some of their nodes. */
  above(computed: (node: Expression, nested: boolean) => Expression | undefined): Bindings {
    return new Bindings(this.planning, this, computed);
  }

  /** The replacement for a column, an aggregate or any other node that is computed elsewhere. */
  resolve(node: Expression, nested = false): Expression | undefined {
    let own = this.computed?.(node, nested);
    if (!own && node.kind === 'column') own = this.sources.get(node.source)?.(node);

    // Bindings without `computed` are those of a whole query, so their parent belongs to an enclosing query.
    return own ?? this.parent?.resolve(node, nested || !this.computed);
  }

  cte(id: number): CommonTableBinding {
    return this.ctes.get(id) ?? present(this.parent, 'common table').cte(id);
  }
}
