/**
 * `pg_trigger`. PostgreSQL enforces foreign keys and deferrable keys with internal triggers. tusklet needs none, but
 * lists them all the same, with OIDs that are derived from the constraint's.
 */

import type { Catalog } from '../../catalog/catalog.ts';
import type { Constraint, ForeignKey } from '../../catalog/objects.ts';
import { type Trigger, type TriggerOperation, triggersOf } from '../../catalog/triggers.ts';
import type { Session } from '../../session/session.ts';
import { storedTree } from '../stored-trees.ts';
import { ALL_COLUMNS, type Definition, define, name, oid } from './definition.ts';
import { columnNumber, expand } from './finders.ts';

const FIRST_DERIVED_OID = 2 ** 31;
const MAX_DUTIES = 4;

const TYPE_BITS = {
  ROW: 1,
  STATEMENT: 0,
  BEFORE: 2,
  AFTER: 0,
  INSERT: 4,
  DELETE: 8,
  UPDATE: 16,
  TRUNCATE: 32,
  'INSTEAD OF': 64,
};

/** A row of `pg_trigger`. Only an internal trigger has `index`, which is the index of its constraint. */
type ListedTrigger = Trigger & { readonly index?: number };

const ACTION_NAMES = {
  noAction: 'noaction',
  restrict: 'restrict',
  cascade: 'cascade',
  setNull: 'setnull',
  setDefault: 'setdefault',
};

/** The job of one of a constraint's internal triggers. */
interface Duty {
  readonly prefix: string;
  readonly table: number;
  readonly otherTable?: number;
  readonly operations: readonly TriggerOperation[];
  readonly routine: string;
  readonly canWait: boolean;
}

function foreignKeyDuties({ subject, referencedTable, partitionSide, onDelete, onUpdate }: ForeignKey): Duty[] {
  const actionDuty = (operation: TriggerOperation, action: ForeignKey['onDelete'], suffix: string): Duty => ({
    prefix: 'RI_ConstraintTrigger_a',
    table: referencedTable,
    otherTable: subject,
    operations: [operation],
    routine: `RI_FKey_${ACTION_NAMES[action]}_${suffix}`,
    canWait: action === 'noAction',
  });
  const checkDuty = (operation: TriggerOperation, suffix: string): Duty => ({
    prefix: 'RI_ConstraintTrigger_c',
    table: subject,
    otherTable: referencedTable,
    operations: [operation],
    routine: `RI_FKey_check_${suffix}`,
    canWait: true,
  });

  // A key that was cloned for a partition has triggers only on that partition's side.
  const duties: Duty[] = [];
  if (partitionSide !== 'referencing')
    duties.push(actionDuty('DELETE', onDelete, 'del'), actionDuty('UPDATE', onUpdate, 'upd'));
  if (partitionSide !== 'referenced') duties.push(checkDuty('INSERT', 'ins'), checkDuty('UPDATE', 'upd'));
  return duties;
}

function dutiesOf(key: Constraint): Duty[] {
  if (key.form === 'foreignKey') return key.notEnforced ? [] : foreignKeyDuties(key);
  if (!key.deferrable) return [];
  const prefix = `${key.form === 'primaryKey' ? 'PK' : 'Unique'}_ConstraintTrigger`;
  return [
    { prefix, table: key.subject, operations: ['INSERT', 'UPDATE'], routine: 'unique_key_recheck', canWait: true },
  ];
}

function enforcingTriggers(catalog: Catalog, key: Constraint): ListedTrigger[] {
  return dutiesOf(key).map(({ prefix, table, otherTable, operations, routine, canWait }, i) => {
    const oid = FIRST_DERIVED_OID + ((key.oid * MAX_DUTIES + i) % FIRST_DERIVED_OID);
    return {
      kind: 'trigger',
      oid,
      name: `${prefix}_${oid}`,
      table,
      operations,
      timing: 'AFTER',
      level: 'ROW',
      arguments: [],
      columns: [],
      condition: undefined,
      oldTable: undefined,
      newTable: undefined,
      parent: undefined,
      index: 'index' in key ? key.index : 0,
      state: catalog.get('table', table).constraintTriggersDisabled ? 'disabled' : 'origin',
      routine: catalog.routinesNamed(routine)[0]?.oid ?? 0,
      constraint: {
        oid: key.oid,
        referencedTable: otherTable,
        deferrable: canWait && key.deferrable === true,
        initiallyDeferred: canWait && key.initiallyDeferred === true,
      },
    };
  });
}

/** The objects that have rows in `pg_trigger`. */
type TriggerSource = Trigger | Constraint;

function sourcesOn({ catalog }: Session, table: number): TriggerSource[] {
  return [
    ...triggersOf(catalog, table),
    ...new Set([...catalog.constraintsOf(table), ...catalog.foreignKeysTo(table)]),
  ];
}

const listedTriggers = expand(
  { all: ({ catalog }): TriggerSource[] => [...catalog.all('trigger'), ...catalog.all('constraint')] },
  (source, { catalog }): ListedTrigger[] => (source.kind === 'trigger' ? [source] : enforcingTriggers(catalog, source)),
);

const pgTrigger = (): Definition =>
  define(
    'pg_trigger',
    { of: listedTriggers, by: { tgrelid: { wholes: sourcesOn } }, keeps: ALL_COLUMNS },
    {
      oid,
      tgname: name,
      tgisinternal: ({ index }) => index !== undefined,
      tgconstrindid: ({ index }) => index ?? 0,
      tgrelid: ({ table }) => table,
      tgparentid: ({ parent }) => parent ?? 0,
      tgfoid: ({ routine }) => routine,
      tgtype: ({ level, timing, operations }) =>
        [level, timing, ...operations].reduce((bits, word) => bits | TYPE_BITS[word], 0),
      tgenabled: ({ state }) => state.charAt(0).toUpperCase(),
      tgconstrrelid: ({ constraint }) => constraint?.referencedTable ?? 0,
      tgconstraint: ({ constraint }) => constraint?.oid ?? 0,
      tgdeferrable: ({ constraint }) => constraint?.deferrable === true,
      tginitdeferred: ({ constraint }) => constraint?.initiallyDeferred === true,
      tgnargs: (trigger) => trigger.arguments.length,
      tgattr: ({ columns }) => columns.map(columnNumber),
      tgargs: (trigger) => Buffer.from(trigger.arguments.map((argument) => `${argument}\0`).join('')),
      tgqual: ({ oid, condition }) => condition && storedTree('condition', oid),
      tgoldtable: ({ oldTable }) => oldTable,
      tgnewtable: ({ newTable }) => newTable,
    },
  );

export const triggerCatalogs = [pgTrigger];
