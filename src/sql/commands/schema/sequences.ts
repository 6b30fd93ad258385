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

const BITS: Readonly<Record<number, bigint>> = { [TypeOid.int2]: 15n, [TypeOid.int4]: 31n, [TypeOid.int8]: 63n };

function numberOf(option: DefElem | undefined): bigint | undefined {
  return option?.arg && BigInt(parseInt8(requiredOptionText(option)));
}

function typeLimits(type: number, forIdentity: boolean): readonly [least: bigint, greatest: bigint] {
  const bits = BITS[type];
  if (bits === undefined) {
    throw badParameter(`${forIdentity ? 'identity column' : 'sequence'} type must be smallint, integer, or bigint`);
  }
  return [-(1n << bits), (1n << bits) - 1n];
}

function checkWithin(what: string, value: bigint, { minimum, maximum }: SequenceParameters): void {
  if (value < minimum) throw badParameter(`${what} value (${value}) cannot be less than MINVALUE (${minimum})`);
  if (value > maximum) throw badParameter(`${what} value (${value}) cannot be greater than MAXVALUE (${maximum})`);
}

/** `columnType` is given for the sequence of a serial or identity column. */
export function sequenceParameters(
  { session, catalog }: SchemaContext,
  options: SequenceOptions,
  old: SequenceParameters | undefined,
  columnType?: number,
): SequenceParameters {
  const written = options.get('as');
  const misplaced = options.get('sequence_name');
  if (written && columnType !== undefined) {
    throw new SqlError('syntax_error', 'conflicting or redundant options', { location: written.location });
  }
  if (misplaced)
    throw new SqlError('syntax_error', 'invalid sequence option SEQUENCE NAME', { location: misplaced.location });
  const type =
    columnType ??
    (written ? resolveTypeName(session, unwrap(written.arg, 'TypeName')).type : (old?.type ?? TypeOid.int8));
  const [least, greatest] = typeLimits(type, columnType !== undefined);
  const increment = numberOf(options.get('increment')) ?? old?.increment ?? 1n;
  if (increment === 0n) throw badParameter('INCREMENT must not be zero');
  // A limit that was the old type's own follows the type.
  const limit = (name: string, previous: bigint | undefined, side: 0 | 1, fallback: bigint): bigint => {
    const follows = old && previous === typeLimits(old.type, false)[side] ? (side ? greatest : least) : previous;
    const value = options.has(name) ? (numberOf(options.get(name)) ?? fallback) : (follows ?? fallback);
    if (value >= least && value <= greatest) return value;
    throw badParameter(
      `${name.toUpperCase()} (${value}) is out of range for sequence data type ${formatType(catalog, type)}`,
    );
  };
  const maximum = limit('maxvalue', old?.maximum, 1, increment > 0n ? greatest : -1n);
  const minimum = limit('minvalue', old?.minimum, 0, increment > 0n ? 1n : least);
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

/** A change of state that must roll back goes into a new store. */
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
  const columns = Object.entries({ last_value: TypeOid.int8, log_cnt: TypeOid.int8, is_called: TypeOid.bool });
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
    columns: columns.map(([name, oid]) => ({ name, ...plainType(oid), notNull: true })),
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

export function sequencesOf({ catalog }: SchemaContext, table: number): Sequence[] {
  return catalog.withKey(Key.sequencesOf(table));
}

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
  const differs =
    table.owner !== sequence.owner ? 'have same owner' : table.schema !== sequence.schema && 'be in same schema';
  if (differs) throw wrongState(`sequence must ${differs} as table it is linked to`);
  const position = columnPosition(table, present(parts.at(-1)));
  if (position >= 0) return { table: table.oid, position };
  throw new SqlError('undefined_column', `column "${parts.at(-1)}" of relation "${table.name}" does not exist`);
}

function* setOwningColumn(context: SchemaContext, oid: number, option: DefElem | undefined): Task<void> {
  if (!option) return;
  const sequence = context.catalog.get('sequence', oid);
  const ownedBy = yield* findOwningColumn(context, sequence, listItems(option.arg));
  if (sequence.forIdentity) {
    throw postgresRefuses('cannot change ownership of identity sequence', {
      detail: linkedDetail(context, sequence),
    });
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
  if (sequence.kind !== 'sequence')
    throw wrongKind(context.catalog, sequence, `cannot open relation "${sequence.name}"`);
  const options = optionsByName(statement.options);
  if (options.size > 1 || !options.has('owned_by')) yield* changeSequence(context, sequence.oid, options);
  yield* setOwningColumn(context, sequence.oid, options.get('owned_by'));
}
