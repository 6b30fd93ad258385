/** Analyzes INSERT: its target columns, and the VALUES or the query that fills them. */
import type { InsertStmt, Node, ResTarget, SelectStmt } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { livePositions, type Relation } from '../catalog/objects.ts';
import { baseTypeAndTypmod, typed } from '../catalog/type-properties.ts';
import { match, unwrapAll } from '../parser/nodes.ts';
import { columnReference, constant } from '../tree/builders.ts';
import type { Expression } from '../tree/expression.ts';
import { type Insert, newTreeId, type SubquerySource } from '../tree/query.ts';
import { assignedPosition, assignToColumn } from './assignments.ts';
import { analyzeWith } from './common-tables.ts';
import { startOf } from './locations.ts';
import { analyzeOnConflict } from './on-conflict.ts';
import { analyzeQuery, analyzeValueRows } from './queries.ts';
import type { Scope } from './scope.ts';
import { analyzeValueOrDefault } from './target-list.ts';
import { analyzeReturning, analyzeWriteTarget } from './writes.ts';

interface InsertedColumn {
  readonly position: number;
  readonly written: ResTarget;
}

export function analyzeInsert(scope: Scope, statement: InsertStmt): Insert {
  const ctes = analyzeWith(scope, statement.withClause);
  const { target, item } = analyzeWriteTarget(scope, present(statement.relation));
  const relation = scope.catalog.relation(target.relation);

  const listed = insertedColumns(relation, statement.cols);
  const { given, from } = analyzeInput(scope, match(statement.selectStmt, 'SelectStmt'));
  const needsAll = statement.cols !== undefined && statement.selectStmt !== undefined;
  const assigned = given.map((values) => assignRow(scope, relation, listed, values, needsAll));

  // The target comes into scope only now, because the inserted values cannot read it.
  scope.items = [item];
  const onConflict = statement.onConflictClause && analyzeOnConflict(scope, target, statement.onConflictClause);
  return {
    kind: 'insert',
    target,
    positions: [...present(assigned[0]).keys()],
    rows: assigned.map((row) => [...row.values()]),
    from,
    overriding: overridingOf(statement.override),
    onConflict,
    ...analyzeReturning(scope, item, statement.returningClause),
    ctes: ctes(),
  };
}

export function overridingOf(override: InsertStmt['override']): Insert['overriding'] {
  if (override === 'OVERRIDING_SYSTEM_VALUE') return 'system';
  return override === 'OVERRIDING_USER_VALUE' ? 'user' : undefined;
}

export function insertedColumns(relation: Relation, nodes: readonly Node[] | undefined): InsertedColumn[] {
  if (!nodes) return livePositions(relation).map((position) => ({ position, written: {} }));

  const listed: InsertedColumn[] = [];
  for (const written of unwrapAll(nodes, 'ResTarget')) {
    const position = assignedPosition(relation, written);
    // A column may be listed again only if each mention is of a part of it.
    const isRepeated = listed.some(
      (other) => other.position === position && !(other.written.indirection && written.indirection),
    );
    if (isRepeated) {
      throw new SqlError('duplicate_column', `column "${written.name}" specified more than once`, {
        location: written.location,
      });
    }
    listed.push({ position, written });
  }
  return listed;
}

function analyzeInput(scope: Scope, input: SelectStmt | undefined): { given: Expression[][]; from?: SubquerySource } {
  if (!input) return { given: [[]] };

  const { valuesLists, sortClause, limitCount, limitOffset, lockingClause, withClause } = input;
  if (valuesLists && !(sortClause || limitCount || limitOffset || lockingClause || withClause)) {
    const clause = valuesLists.length === 1 ? 'single-row VALUES' : 'VALUES';
    return { given: analyzeValueRows(scope, valuesLists, clause, analyzeValueOrDefault) };
  }

  const query = analyzeQuery(scope.child(), input, true);
  const from: SubquerySource = {
    kind: 'subquery',
    source: newTreeId(),
    alias: undefined,
    columns: query.columns,
    query,
    lateral: false,
  };
  scope.analysis.sources.set(from.source, { source: from, scope });

  // An untyped literal in the select list is read as the type of the column that it goes to.
  const values = query.columns.map((column, position) => {
    const target = query.kind === 'select' ? query.targets[position] : undefined;
    const isLiteral = target?.type === TypeOid.unknown && (target.kind === 'constant' || target.kind === 'parameter');
    return isLiteral ? target : columnReference(column, from.source, position, startOf(target));
  });
  return { given: [values], from };
}

/**
 * Returns the value for each column that is given one, by position. With `needsAll`, every listed column must get one.
 */
export function assignRow(
  scope: Scope,
  relation: Relation,
  listed: readonly InsertedColumn[],
  values: readonly Expression[],
  needsAll: boolean,
): Map<number, Expression> {
  if (values.length > listed.length) {
    throw new SqlError('syntax_error', 'INSERT has more expressions than target columns', {
      location: startOf(values[listed.length]),
    });
  }
  if (needsAll && values.length < listed.length) {
    const isWrapped = values.length === 1 && values[0]?.kind === 'row' && values[0].arguments.length === listed.length;
    throw new SqlError('syntax_error', 'INSERT has more target columns than expressions', {
      hint: isWrapped
        ? 'The insertion source is a row expression containing the same number of columns expected by the INSERT. Did you accidentally use extra parentheses?'
        : undefined,
      location: listed[values.length]?.written.location,
    });
  }

  const { catalog } = scope;
  const row = new Map<number, Expression>();
  values.forEach((value, i) => {
    const { position, written } = present(listed[i]);
    const { type, typmod } = present(relation.columns[position]);
    const base = baseTypeAndTypmod(catalog, type, typmod);
    const current = row.get(position) ?? constant(typed(catalog, base.type, base.typmod), null);
    row.set(position, assignToColumn(scope, relation, position, written, current, value));
  });
  return row;
}
