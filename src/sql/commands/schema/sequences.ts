/** CREATE SEQUENCE and ALTER SEQUENCE, whose steps also serve the sequences of serial and identity columns. */

import type { AlterSeqStmt, CreateSeqStmt, DefElem, Node } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { SequenceState } from '../../../storage/sequence-state.ts';
import { parseInt8 } from '../../../types/integer.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { canonicalInt8 } from '../../../types/value.ts';
import { resolveTypeName } from '../../analyzer/type-names.ts';
import { qualifiedName } from '../../catalog/name-resolver.ts';
import { Key } from '../../catalog/object-keys.ts';
import { formatType } from '../../catalog/object-names.ts';
import { columnPosition, isPlainTable, type Sequence } from '../../catalog/objects.ts';
import { wrongKind } from '../../catalog/relation-kinds.ts';
import { listItems, optionBoolean, optionsByName, requiredOptionText, strings, unwrap } from '../../parser/nodes.ts';
import { plainType } from '../../tree/builders.ts';
import { badParameter, wrongState } from './objects/errors.ts';
import { createObject, openRelationIfExists, type SchemaContext } from './objects/gates.ts';
import { checkRelationNameFree } from './objects/names.ts';
import { alreadyExists, newMember, placeRelation, type RelationPlace } from './objects/placement.ts';

type SequenceOptions = ReadonlyMap<string, DefElem>;
type SequenceParameters = Pick<Sequence, 'type' | 'start' | 'increment' | 'minimum' | 'maximum' | 'cache' | 'cycle'>;

interface TypeLimits {
  readonly least: bigint;
  readonly greatest: bigint;
}

/** The types that a sequence can have, with their number of bits besides the sign. */
const BITS: Readonly<Record<number, bigint>> = {
  [TypeOid.int2]: 15n,
  [TypeOid.int4]: 31n,
  [TypeOid.int8]: 63n,
};

/** The columns that a query on a sequence sees. */
const COLUMN_TYPES = {
  last_value: TypeOid.int8,
  log_cnt: TypeOid.int8,
  is_called: TypeOid.bool,
};

function numberOf(option: DefElem | undefined): bigint | undefined {
  return option?.arg && BigInt(parseInt8(requiredOptionText(option)));
}

function typeLimits(type: number, forIdentity: boolean): TypeLimits {
  const bits = BITS[type];
  if (bits === undefined) {
    throw badParameter(`${forIdentity ? 'identity column' : 'sequence'} type must be smallint, integer, or bigint`);
  }
  return { least: -(1n << bits), greatest: (1n << bits) - 1n };
}

function checkWithin(what: string, value: bigint, { minimum, maximum }: SequenceParameters): void {
  if (value < minimum) throw badParameter(`${what} value (${value}) cannot be less than MINVALUE (${minimum})`);
  if (value > maximum) throw badParameter(`${what} value (${value}) cannot be greater than MAXVALUE (${maximum})`);
}

function sequenceType(
  { session }: SchemaContext,
  options: SequenceOptions,
  old: SequenceParameters | undefined,
  columnType: number | undefined,
): number {
  const written = options.get('as');
  const misplaced = options.get('sequence_name');
  if (written && columnType !== undefined) {
    throw new SqlError('syntax_error', 'conflicting or redundant options', { location: written.location });
  }
  if (misplaced) {
    throw new SqlError('syntax_error', 'invalid sequence option SEQUENCE NAME', { location: misplaced.location });
  }

  if (columnType !== undefined) return columnType;
  if (written) return resolveTypeName(session, unwrap(written.arg, 'TypeName')).type;
  return old?.type ?? TypeOid.int8;
}

/** The limit that an altered sequence keeps. A limit that was the old type's own becomes that of the new type. */
function keptLimit(
  old: SequenceParameters | undefined,
  limits: TypeLimits,
  side: keyof TypeLimits,
): bigint | undefined {
  if (!old) return undefined;
  const previous = side === 'least' ? old.minimum : old.maximum;
  return previous === typeLimits(old.type, false)[side] ? limits[side] : previous;
}

/**
 * Combines the written options with the `old` parameters, or with the defaults for a new sequence. `columnType` is
 * given for the sequence of a serial or identity column.
 */
export function sequenceParameters(
  context: SchemaContext,
  options: SequenceOptions,
  old: SequenceParameters | undefined,
  columnType?: number,
): SequenceParameters {
  const type = sequenceType(context, options, old, columnType);
  const limits = typeLimits(type, columnType !== undefined);
  const increment = numberOf(options.get('increment')) ?? old?.increment ?? 1n;
  if (increment === 0n) throw badParameter('INCREMENT must not be zero');

  // NO MINVALUE and NO MAXVALUE are options without a number, and ask for the fallback.
  const limit = (name: string, side: keyof TypeLimits, fallback: bigint): bigint => {
    const chosen = options.has(name) ? numberOf(options.get(name)) : keptLimit(old, limits, side);
    const value = chosen ?? fallback;
    if (value >= limits.least && value <= limits.greatest) return value;
    const typeName = formatType(context.catalog, type);
    throw badParameter(`${name.toUpperCase()} (${value}) is out of range for sequence data type ${typeName}`);
  };
  const maximum = limit('maxvalue', 'greatest', increment > 0n ? limits.greatest : -1n);
  const minimum = limit('minvalue', 'least', increment > 0n ? 1n : limits.least);
  if (minimum >= maximum) throw badParameter(`MINVALUE (${minimum}) must be less than MAXVALUE (${maximum})`);

  const start = numberOf(options.get('start')) ?? old?.start ?? (increment > 0n ? minimum : maximum);
  const cache = numberOf(options.get('cache')) ?? old?.cache ?? 1n;
  const cycles = options.get('cycle');
  const cycle = cycles ? optionBoolean(cycles) : (old?.cycle ?? false);
  const parameters = { type, start, increment, minimum, maximum, cache, cycle };

  checkWithin('START', start, parameters);
  if (cache <= 0n) throw badParameter(`CACHE (${cache}) must be greater than zero`);
  return parameters;
}

/**
 * Makes a new store for a sequence's state. ALTER SEQUENCE needs one too, because changes to a store never roll back.
 */
function newState({ session }: SchemaContext, value: bigint, isCalled: boolean): number {
  const store = session.catalog.newOid();
  session.database.space.create(store, new SequenceState(canonicalInt8(value), isCalled), present(session.transaction));
  return store;
}

export function addSequence(
  context: SchemaContext,
  place: RelationPlace,
  parameters: SequenceParameters,
  restart?: bigint,
): Sequence {
  checkRelationNameFree(context.catalog, place.schema, place.name);
  if (restart !== undefined) checkWithin('RESTART', restart, parameters);

  const { type, start, increment, minimum, maximum, cache, cycle } = parameters;
  return createObject<Sequence>(context, {
    kind: 'sequence',
    ...newMember(context, place.schema, place.name),
    type,
    start,
    increment,
    minimum,
    maximum,
    cache,
    cycle,
    persistence: place.persistence,
    ownedBy: undefined,
    columns: Object.entries(COLUMN_TYPES).map(([name, oid]) => ({ name, ...plainType(oid), notNull: true })),
    store: newState(context, restart ?? start, false),
  });
}

export function* changeSequence(
  context: SchemaContext,
  oid: number,
  options: SequenceOptions,
  columnType?: number,
): Task<void> {
  const { session, catalog } = context;
  yield* session.lockRelation(oid, 'ShareRowExclusive');
  const old = catalog.get('sequence', oid);
  const { space } = session.database;
  const parameters = sequenceParameters(context, options, old, columnType);

  const { lastValue, isCalled } = space.sequence(old.store);
  const restarts = options.has('restart');
  const value = restarts ? (numberOf(options.get('restart')) ?? parameters.start) : BigInt(lastValue);
  checkWithin('RESTART', value, parameters);

  space.drop(old.store, present(session.transaction));
  catalog.put({ ...old, ...parameters, store: newState(context, value, isCalled && !restarts) });
}

export function restartSequence(context: SchemaContext, { oid }: Sequence): Task<void> {
  return changeSequence(context, oid, new Map([['restart', {}]]));
}

/** The sequences that are owned by the columns of a table. */
export function sequencesOf({ catalog }: SchemaContext, table: number): Sequence[] {
  return catalog.withKey(Key.sequencesOf(table));
}

/** The detail for an error about a sequence that is owned by a column. */
export function linkedDetail({ catalog }: SchemaContext, { name, ownedBy }: Sequence): string {
  return `Sequence "${name}" is linked to table "${catalog.relation(present(ownedBy).table).name}".`;
}

function* findOwningColumn(context: SchemaContext, sequence: Sequence, names: Node[]): Task<Sequence['ownedBy']> {
  const parts = strings(names);
  if (parts.length === 1) {
    if (parts[0] === 'none') return undefined;
    throw new SqlError('syntax_error', 'invalid OWNED BY option', {
      hint: 'Specify OWNED BY table.column or OWNED BY NONE.',
    });
  }

  const table = yield* context.session.openRelation(qualifiedName(parts.slice(0, -1)), 'AccessShare');
  if (table.kind !== 'view' && table.kind !== 'systemRelation' && !isPlainTable(table)) {
    throw wrongKind(context.catalog, table, `sequence cannot be owned by relation "${table.name}"`);
  }
  if (table.owner !== sequence.owner) throw wrongState('sequence must have same owner as table it is linked to');
  if (table.schema !== sequence.schema) throw wrongState('sequence must be in same schema as table it is linked to');

  const position = columnPosition(table, present(parts.at(-1)));
  if (position >= 0) return { table: table.oid, position };
  throw new SqlError('undefined_column', `column "${parts.at(-1)}" of relation "${table.name}" does not exist`);
}

function* setOwningColumn(context: SchemaContext, oid: number, option: DefElem | undefined): Task<void> {
  if (!option) return;
  const sequence = context.catalog.get('sequence', oid);
  const ownedBy = yield* findOwningColumn(context, sequence, listItems(option.arg));
  if (sequence.forIdentity) {
    throw postgresRefuses('cannot change ownership of identity sequence', { detail: linkedDetail(context, sequence) });
  }
  context.catalog.put({ ...sequence, ownedBy });
}

export function* createSequence(context: SchemaContext, statement: CreateSeqStmt): Task<void> {
  const place = placeRelation(context, statement.sequence);
  if (statement.if_not_exists && alreadyExists(context, place, true)) return;

  const options = optionsByName(statement.options);
  const parameters = sequenceParameters(context, options, undefined);
  const { oid } = addSequence(context, place, parameters, numberOf(options.get('restart')));
  yield* setOwningColumn(context, oid, options.get('owned_by'));
}

export function* alterSequence(context: SchemaContext, statement: AlterSeqStmt): Task<void> {
  const sequence = yield* openRelationIfExists(context, statement.sequence, 'ShareRowExclusive', statement.missing_ok);
  if (!sequence) return;
  if (sequence.kind !== 'sequence') {
    throw wrongKind(context.catalog, sequence, `cannot open relation "${sequence.name}"`);
  }

  const options = optionsByName(statement.options);
  const changesOnlyOwner = options.size === 1 && options.has('owned_by');
  if (!changesOnlyOwner) yield* changeSequence(context, sequence.oid, options);
  yield* setOwningColumn(context, sequence.oid, options.get('owned_by'));
}
