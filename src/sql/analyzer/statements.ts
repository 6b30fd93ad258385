/** The analyzer's entry: from the syntax of a statement that reads or writes rows to its typed tree. */
import type { Node } from '@pgsql/types';
import { unwrap } from '../parser/nodes.ts';
import type { Statement } from '../tree/query.ts';
import type { Analysis } from './analysis.ts';
import { analyzeInsert } from './insert.ts';
import { analyzeMerge } from './merge.ts';
import { analyzeQuery } from './queries.ts';
import { Scope } from './scope.ts';
import { analyzeDelete, analyzeUpdate } from './writes.ts';

/** Whether a statement is analyzed and planned. All others are commands. */
export function isPlannable(node: Node): boolean {
  if (!('SelectStmt' in node)) {
    return 'InsertStmt' in node || 'UpdateStmt' in node || 'DeleteStmt' in node || 'MergeStmt' in node;
  }

  // SELECT INTO creates a table, and so is a command.
  let leftmost = node.SelectStmt;
  while (leftmost.larg) leftmost = leftmost.larg;
  return leftmost.intoClause === undefined;
}

export function analyzeStatement(analysis: Analysis, node: Node): Statement {
  const statement = analyzeStatementIn(new Scope(analysis), node);
  analysis.checkParametersTyped();
  return statement;
}

export function analyzeStatementIn(scope: Scope, node: Node): Statement {
  if ('SelectStmt' in node) return analyzeQuery(scope, node.SelectStmt);
  if ('InsertStmt' in node) return analyzeInsert(scope, node.InsertStmt);
  if ('UpdateStmt' in node) return analyzeUpdate(scope, node.UpdateStmt);
  if ('DeleteStmt' in node) return analyzeDelete(scope, node.DeleteStmt);
  return analyzeMerge(scope, unwrap(node, 'MergeStmt'));
}
