/** The privileges that a statement needs on the relations that it names and the functions that it calls. */

import { optionValue, type Relation, type View } from '../catalog/objects.ts';
import type { Actor } from '../session/actor.ts';
import { checkColumnPrivilege, checkPrivilege } from '../session/privilege-checks.ts';
import { isSuperuser } from '../session/roles.ts';
import { type Expression, OWN_TABLE } from '../tree/expression.ts';
import { isQuery, type RelationSource, type Statement, type Write } from '../tree/query.ts';
import { type Visitor, visitExpression, visitStatement } from '../tree/traversal.ts';

export function viewOption({ options }: View, name: 'security_invoker' | 'security_barrier'): boolean {
  return /^(t|y|on|1)/i.test(optionValue(options, name) ?? '');
}

/** Returns the role whose privileges and policies count for the relations beneath a view. */
export function roleBeneath(actor: Actor, view: View): number {
  return viewOption(view, 'security_invoker') ? actor.currentUser : view.owner;
}

/** Maps the letter of each needed privilege to the positions of the columns that it is needed on. */
export type Needs = Map<string, readonly number[]>;

function checkNeeds(actor: Actor, relation: Relation, needs: Needs, role: number): void {
  for (const [letter, positions] of needs) {
    if (letter === 'd') checkPrivilege(actor, relation, letter, role);
    else checkColumnPrivilege(actor, relation, letter, positions, role);
  }
}

/** Functions are called with the privileges of the current user, even beneath a view. */
export function checkCalls(actor: Actor, expressions: readonly (Expression | undefined)[]): void {
  if (isSuperuser(actor)) return;
  for (const expression of expressions) visitExpression(expression, { expression: (node) => checkCall(actor, node) });
}

function checkCall(actor: Actor, node: Expression): void {
  if ('routine' in node) checkPrivilege(actor, actor.catalog.get('routine', node.routine), 'X');
}

/** Collects the relations that a tree names, the columns that it reads, its writes and its calls. */
class Uses implements Visitor {
  readonly relations: RelationSource[] = [];
  readonly calls: Expression[] = [];
  readonly writes = new Map<number, Write>();
  private readonly reads = new Map<number, Set<number>>();

  source: Visitor['source'] = (source) => {
    if (source.kind === 'relation') this.relations.push(source);
  };

  statement(statement: Statement): void {
    if (!isQuery(statement)) this.writes.set(statement.target.source, statement);
  }

  expression(node: Expression): void {
    if (node.kind === 'column') {
      const positions = this.reads.get(node.source) ?? new Set();
      positions.add(node.position);
      this.reads.set(node.source, positions);
    } else if ('routine' in node) {
      this.calls.push(node);
    }
  }

  columnsRead(source: number | undefined): number[] {
    return source === undefined ? [] : [...(this.reads.get(source) ?? [])];
  }
}

function arbiterColumns({ catalog }: Actor, write: Write): number[] {
  if (catalog.relation(write.target.relation).kind === 'view') return [];

  const uses = new Uses();
  const arbiters = write.kind === 'insert' ? write.onConflict?.arbiters : undefined;
  for (const oid of arbiters ?? []) {
    const index = catalog.get('index', oid);
    for (const { expression } of index.keys) visitExpression(expression, uses);
    visitExpression(index.predicate, uses);
  }
  return uses.columnsRead(OWN_TABLE);
}

const MERGE_PRIVILEGES = { insert: 'a', update: 'w', delete: 'd', nothing: 'r' };

/** A write needs SELECT only if it reads a column of its target. */
export function needsOfWrite(actor: Actor, write: Write): Needs {
  const uses = new Uses();
  visitStatement(write, uses);

  const conflictUpdate = write.kind === 'insert' ? write.onConflict?.update : undefined;
  const update = write.kind === 'update' ? write : conflictUpdate;
  const excluded = update && 'excluded' in update ? update.excluded : undefined;
  const read = [
    ...uses.columnsRead(write.target.source),
    ...uses.columnsRead(excluded),
    ...arbiterColumns(actor, write),
  ];

  const needs: Needs = new Map();
  if (read.length > 0) needs.set('r', read);
  if (write.kind === 'insert') needs.set('a', write.positions);
  if (write.kind === 'delete') needs.set('d', []);
  for (const { action, assignments } of write.kind === 'merge' ? write.clauses : []) {
    const letter = MERGE_PRIVILEGES[action];
    const positions = letter === 'r' ? read : assignments.map(({ position }) => position);
    needs.set(letter, [...(needs.get(letter) ?? []), ...positions]);
  }
  if (update) {
    const assigned = update.assignments.map(({ position }) => position);
    needs.set('w', assigned);
  }
  return needs;
}

/** The source in a view's query that a statement writes to, and the privileges that the write needs. */
export interface WrittenSource {
  readonly source: number;
  readonly needs: Needs;
}

/** Checks a tree's calls now, and returns a function that checks its relations. It does not look beneath views. */
export function checkTree(
  actor: Actor,
  role: number,
  tree: Statement | Expression,
  written?: WrittenSource,
): () => void {
  const uses = new Uses();
  if ('arguments' in tree) visitExpression(tree, uses);
  else visitStatement(tree, uses);
  for (const call of uses.calls) checkCall(actor, call);

  return () => {
    for (const { source, relation } of uses.relations) {
      const write = uses.writes.get(source);
      const given = source === written?.source ? written.needs : undefined;
      const needs: Needs = write ? needsOfWrite(actor, write) : new Map(given);
      if (!write && (!given || given.has('r'))) needs.set('r', uses.columnsRead(source));
      checkNeeds(actor, actor.catalog.relation(relation), needs, role);
    }
  };
}
