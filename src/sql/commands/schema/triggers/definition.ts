/** Checks CREATE TRIGGER against the relation, in PostgreSQL's order, and gives the trigger that it describes. */

import type { CreateTrigStmt, Node } from '@pgsql/types';
import { postgresRefuses, SqlError } from '../../../../runtime/sql-error.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import { Analysis } from '../../../analyzer/analysis.ts';
import { analyzeCondition } from '../../../analyzer/expressions.ts';
import { ownTableScope } from '../../../analyzer/scope-items.ts';
import { versionItem } from '../../../analyzer/writes.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { qualifiedName } from '../../../catalog/name-resolver.ts';
import type { Relation } from '../../../catalog/objects.ts';
import { isPlainTable } from '../../../catalog/objects.ts';
import { wrongKind } from '../../../catalog/relation-kinds.ts';
import type { Trigger, TriggerOperation } from '../../../catalog/triggers.ts';
import { relationName, strings, unwrapAll } from '../../../parser/nodes.ts';
import type { Session } from '../../../session/session.ts';
import { type ColumnReference, type Expression, WHOLE_ROW } from '../../../tree/expression.ts';
import { visitExpression } from '../../../tree/traversal.ts';
import { listedPositions } from '../../column-lists.ts';
import { wrongType } from '../objects/errors.ts';

type Firing = Pick<Trigger, 'timing' | 'level' | 'operations'>;

// The grammar encodes a trigger's timing and its events as these bits. AFTER has none.
const TIMINGS: Readonly<Record<number, Trigger['timing']>> = { 2: 'BEFORE', 64: 'INSTEAD OF' };
const OPERATION_BITS: Readonly<Record<TriggerOperation, number>> = {
  INSERT: 4,
  DELETE: 8,
  UPDATE: 16,
  TRUNCATE: 32,
};

function invalid(message: string, fields: SqlError['fields'] = {}): SqlError {
  return new SqlError('invalid_object_definition', message, fields);
}

export function defineTrigger(session: Session, relation: Relation, statement: CreateTrigStmt): Trigger {
  const { catalog } = session;
  const { trigname: name = '', timing = 0, events = 0, whenClause, constrrel } = statement;
  const firing: Firing = {
    timing: TIMINGS[timing] ?? 'AFTER',
    level: statement.row ? 'ROW' : 'STATEMENT',
    operations: (Object.keys(OPERATION_BITS) as TriggerOperation[]).filter((each) => events & OPERATION_BITS[each]),
  };

  checkRelation(catalog, relation, firing, statement);
  const referencedTable = constrrel && catalog.names.relation(relationName(constrrel)).oid;
  checkFiring(firing, statement);
  const transitions = transitionNames(relation, firing, statement);
  const condition = whenClause && analyzeWhen(session, relation, firing, whenClause);

  const constraint = statement.isconstraint
    ? {
        oid: catalog.newOid(),
        deferrable: statement.deferrable === true,
        initiallyDeferred: statement.initdeferred === true,
        referencedTable,
      }
    : undefined;
  return {
    kind: 'trigger',
    oid: catalog.newOid(),
    name,
    table: relation.oid,
    ...firing,
    ...transitions,
    condition,
    constraint,
    routine: triggerFunction(catalog, strings(statement.funcname)),
    arguments: strings(statement.args),
    columns: listedPositions(relation, strings(statement.columns)),
    state: 'origin',
    parent: undefined,
  };
}

function checkRelation(catalog: Catalog, relation: Relation, firing: Firing, statement: CreateTrigStmt): void {
  const { timing, level, operations } = firing;
  const { name } = relation;
  if (relation.kind === 'view') {
    const refuse = (kind: string): SqlError =>
      wrongType(`"${name}" is a view`, { detail: `Views cannot have ${kind} triggers.` });
    if (timing !== 'INSTEAD OF' && level === 'ROW') throw refuse('row-level BEFORE or AFTER');
    if (operations.includes('TRUNCATE')) throw refuse('TRUNCATE');
    return;
  }

  if (!isPlainTable(relation)) throw wrongKind(catalog, relation, `relation "${name}" cannot have triggers`);
  if (timing === 'INSTEAD OF') {
    throw wrongType(`"${name}" is a table`, { detail: 'Tables cannot have INSTEAD OF triggers.' });
  }
  if (relation.form === 'partitioned' && level === 'ROW' && statement.transitionRels) {
    throw postgresRefuses(`"${name}" is a partitioned table`, {
      detail: 'ROW triggers with transition tables are not supported on partitioned tables.',
    });
  }
}

function checkFiring({ timing, level, operations }: Firing, { whenClause, columns }: CreateTrigStmt): void {
  if (level === 'ROW' && operations.includes('TRUNCATE')) {
    throw postgresRefuses('TRUNCATE FOR EACH ROW triggers are not supported');
  }
  if (timing !== 'INSTEAD OF') return;
  if (level !== 'ROW') throw postgresRefuses('INSTEAD OF triggers must be FOR EACH ROW');
  if (whenClause) throw postgresRefuses('INSTEAD OF triggers cannot have WHEN conditions');
  if (columns) throw postgresRefuses('INSTEAD OF triggers cannot have column lists');
}

function checkTransitionsAllowed(relation: Relation, { timing, level, operations }: Firing, hasColumns: boolean): void {
  if (relation.kind !== 'table') {
    throw wrongType(`"${relation.name}" is a view`, { detail: 'Triggers on views cannot have transition tables.' });
  }
  if (level === 'ROW' && relation.parents.length > 0) {
    const children = relation.partitionBound ? 'partitions' : 'inheritance children';
    throw postgresRefuses(`ROW triggers with transition tables are not supported on ${children}`);
  }

  if (timing !== 'AFTER') throw invalid('transition table name can only be specified for an AFTER trigger');
  if (operations.includes('TRUNCATE')) {
    throw postgresRefuses('TRUNCATE triggers with transition tables are not supported');
  }
  if (operations.length > 1) {
    throw postgresRefuses('transition tables cannot be specified for triggers with more than one event');
  }
  if (hasColumns) throw postgresRefuses('transition tables cannot be specified for triggers with column lists');
}

function transitionNames(
  relation: Relation,
  firing: Firing,
  statement: CreateTrigStmt,
): Pick<Trigger, 'oldTable' | 'newTable'> {
  const names: { OLD?: string; NEW?: string } = {};
  for (const { name = '', isNew, isTable } of unwrapAll(statement.transitionRels, 'TriggerTransition')) {
    if (!isTable) {
      throw postgresRefuses('ROW variable naming in the REFERENCING clause is not supported', {
        hint: 'Use OLD TABLE or NEW TABLE for naming transition tables.',
      });
    }

    checkTransitionsAllowed(relation, firing, statement.columns !== undefined);
    const version = isNew ? 'NEW' : 'OLD';
    if (firing.operations.includes(isNew ? 'DELETE' : 'INSERT')) {
      throw invalid(`${version} TABLE can only be specified for ${isNew ? 'an INSERT' : 'a DELETE'} or UPDATE trigger`);
    }
    if (version in names) throw invalid(`${version} TABLE cannot be specified multiple times`);
    names[version] = name;
  }

  if (names.OLD !== undefined && names.OLD === names.NEW) {
    throw invalid('OLD TABLE name and NEW TABLE name cannot be the same');
  }
  return { oldTable: names.OLD, newTable: names.NEW };
}

/** Analyzes a condition that may read the OLD and the NEW row of a relation. */
export function analyzeOverVersions(session: Session, relation: Relation, node: Node): Expression {
  const clause = 'trigger WHEN conditions';
  const scope = ownTableScope(new Analysis(session), relation, clause);
  scope.items = scope.items.flatMap((item) =>
    (['old', 'new'] as const).map((version) => ({ ...versionItem(item, version, version), columnsHidden: false })),
  );
  return analyzeCondition(scope, clause, node, 'WHEN');
}

function analyzeWhen(session: Session, relation: Relation, firing: Firing, node: Node): Expression {
  const condition = analyzeOverVersions(session, relation, node);
  visitExpression(condition, {
    expression(part) {
      if (part.kind === 'column') checkReference(relation, firing, part);
    },
  });
  return condition;
}

/** Refuses a column in a WHEN condition that has no value when the trigger fires. */
function checkReference({ columns }: Relation, firing: Firing, { version, position, location }: ColumnReference): void {
  const refusal = (trigger: string, what: string): string =>
    `${trigger} trigger's WHEN condition cannot reference ${what}`;
  if (firing.level !== 'ROW') throw invalid(refusal('statement', 'column values'), { location });
  const lacking = version === 'old' ? 'INSERT' : 'DELETE';
  if (firing.operations.includes(lacking)) {
    throw invalid(refusal(lacking, `${version?.toUpperCase()} values`), { location });
  }

  // System columns and generated columns of the NEW row are not yet computed when a BEFORE trigger fires.
  if (version === 'old' || firing.timing !== 'BEFORE') return;
  if (position < 0 && position !== WHOLE_ROW) {
    throw postgresRefuses(refusal('BEFORE', 'NEW system columns'), { location });
  }

  const refuseGenerated = (detail: string): SqlError =>
    invalid(refusal('BEFORE', 'NEW generated columns'), { detail, location });
  if (position === WHOLE_ROW && columns.some(({ generated }) => generated)) {
    throw refuseGenerated('A whole-row reference is used and the table contains generated columns.');
  }
  const column = columns[position];
  if (column?.generated) throw refuseGenerated(`Column "${column.name}" is a generated column.`);
}

function triggerFunction(catalog: Catalog, parts: readonly string[]): number {
  const routine = catalog.names.routines(qualifiedName(parts)).find(({ argumentTypes }) => argumentTypes.length === 0);
  if (!routine) throw new SqlError('undefined_function', `function ${parts.join('.')}() does not exist`);
  if (routine.resultType !== TypeOid.trigger) throw invalid(`function ${parts.join('.')} must return type trigger`);
  return routine.oid;
}
