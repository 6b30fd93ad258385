/** Turns the syntax of a column into its definition and the constraints that are written on it. */

import type { CollateClause, ColumnDef, Constraint as ConstraintSyntax, Node, TypeName } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import { TypeOid } from '../../../../types/type-oids.ts';
import { checkCollatable } from '../../../analyzer/expressions.ts';
import { resolveTypeName } from '../../../analyzer/type-names.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { facts } from '../../../catalog/facts.ts';
import { qualifiedName } from '../../../catalog/name-resolver.ts';
import { formatType } from '../../../catalog/object-names.ts';
import { type Column, FIRST_USER_OID } from '../../../catalog/objects.ts';
import { baseType, isCollatable } from '../../../catalog/type-properties.ts';
import { extensionTraits } from '../../../functions/loaded-extensions.ts';
import { listItems, optionsByName, strings, unwrapAll } from '../../../parser/nodes.ts';
import { plainType } from '../../../tree/builders.ts';
import { isSystemColumn, type Typed } from '../../../tree/expression.ts';
import { badParameter, badTable } from '../objects/errors.ts';
import { serialDefault } from '../objects/expressions.ts';
import type { SchemaContext } from '../objects/gates.ts';
import { chooseName } from '../objects/names.ts';
import type { RelationPlace } from '../objects/placement.ts';
import { checkStorable } from '../objects/type-objects.ts';
import { addSequence, sequenceParameters } from '../sequences.ts';
import { checkInheritable, type NotNullDraft } from './not-nulls.ts';

const MAX_COLUMNS = 1600;

const SERIALS = new Map<string, number>([
  ['smallserial', TypeOid.int2],
  ['serial2', TypeOid.int2],
  ['serial', TypeOid.int4],
  ['serial4', TypeOid.int4],
  ['bigserial', TypeOid.int8],
  ['serial8', TypeOid.int8],
]);

export interface ColumnDraft {
  readonly column: Column;
  /** The column's default or generation expression, which is analyzed once the table exists. */
  readonly expression?: Node | undefined;
  /** The sequence that was made for a serial or identity column. */
  readonly sequence?: number | undefined;
  readonly notNull?: NotNullDraft | undefined;
  /** The column's constraints other than NOT NULL, rewritten as constraints of the table. */
  readonly constraints: readonly ConstraintSyntax[];
}

/** The table that a column is drafted for, which may not exist yet. */
export interface ColumnHome extends RelationPlace {
  readonly isPartitioned: boolean;
  /** Set where the columns are given by a type or a parent, and only options are written. */
  readonly given?: 'typed tables' | 'partitions' | undefined;
}

export type DeclaredType = Typed & Pick<Column, 'dimensions'>;

export function resolveColumnType(
  context: SchemaContext,
  name: string | undefined,
  typeName: TypeName,
  collate: CollateClause | undefined,
): DeclaredType {
  const { catalog } = context;
  const typed = { ...resolveTypeName(context.session, typeName), dimensions: typeName.arrayBounds?.length };
  if (typeName.setof) throw badTable(`column "${name}" cannot be declared SETOF`, { location: typeName.location });
  if (!collate) return typed;

  const collation = catalog.names.collation(qualifiedName(strings(collate.collname), collate.location)).oid;
  checkCollatable(context, typed.type, collate.location);
  return { ...typed, collation };
}

/** The storage modes, by their letter in `pg_type.typstorage`. */
const STORAGES = { p: 'plain', e: 'external', x: 'extended', m: 'main' } as const;

/** The storage mode of a column: its own if it has one, and otherwise that of its type. */
export function storageOf(
  catalog: Catalog,
  { type, storage }: Pick<Column, 'type' | 'storage'>,
): NonNullable<Column['storage']> {
  const base = catalog.type(baseType(catalog, type));
  const letter = base.length === -1 ? facts.types.get(base.oid)?.storage : 'p';
  return storage ?? STORAGES[(letter ?? extensionTraits(base)?.storage ?? 'x') as keyof typeof STORAGES];
}

export function resolveStorage(catalog: Catalog, type: number, word: string | undefined): Column['storage'] {
  if (word === undefined || word.toLowerCase() === 'default') return undefined;
  const storage = Object.values(STORAGES).find((candidate) => candidate === word.toLowerCase());
  if (!storage) throw badParameter(`invalid storage type "${word}"`);
  if (storage === 'plain' || storageOf(catalog, { type }) !== 'plain') return storage;
  throw postgresRefuses(`column data type ${formatType(catalog, type)} can only have storage PLAIN`);
}

export function resolveCompression(catalog: Catalog, type: number, word: string | undefined): Column['compression'] {
  if (word === undefined || word === 'default') return undefined;
  if (storageOf(catalog, { type }) === 'plain') {
    throw postgresRefuses(`column data type ${formatType(catalog, type)} does not support compression`);
  }
  if (word === 'pglz' || word === 'lz4') return word;
  throw badParameter(`invalid compression method "${word}"`);
}

export function checkColumnCount(count: number): void {
  if (count > MAX_COLUMNS) throw new SqlError('too_many_columns', `tables can have at most ${MAX_COLUMNS} columns`);
}

export function checkDistinctNames(columns: readonly { readonly name: string }[]): void {
  checkColumnCount(columns.length);
  const names = new Set<string>();
  for (const { name } of columns) {
    if (names.has(name)) throw new SqlError('duplicate_column', `column "${name}" specified more than once`);
    names.add(name);
  }
}

export function checkNotSystemName(name: string): void {
  if (isSystemColumn(name)) {
    throw new SqlError('duplicate_column', `column name "${name}" conflicts with a system column name`);
  }
}

/** Whether a type is a domain or has one among its elements, bounds or fields, at any depth. */
function holdsDomain(catalog: Catalog, oid: number): boolean {
  const { base, range, rangeType, element, relation } = catalog.type(oid);
  const fields = relation === undefined ? [] : catalog.relation(relation).columns.filter(({ dropped }) => !dropped);
  const parts = [range?.subtype, rangeType, element, ...fields.map(({ type }) => type)];
  return base !== undefined || parts.some((part) => part && holdsDomain(catalog, part));
}

/** Refuses a type that the column cannot have. `rowType` is the type of its table, which must not contain itself. */
export function checkColumnType(
  catalog: Catalog,
  { name, type, collation, generated }: Column,
  rowType?: number,
): void {
  if (generated === 'virtual' && holdsDomain(catalog, type)) {
    throw postgresRefuses(`virtual generated column "${name}" cannot have a domain type`);
  }
  checkStorable(catalog, `column "${name}"`, type, rowType === undefined ? [] : [rowType]);

  if (generated === 'virtual' && type >= FIRST_USER_OID) {
    throw postgresRefuses(`virtual generated column "${name}" cannot have a user-defined type`, {
      detail: 'Virtual generated columns that make use of user-defined types are not yet supported.',
    });
  }

  if (collation > 0 || !isCollatable(catalog, type)) return;
  const message = `no collation was derived for column "${name}" with collatable type ${formatType(catalog, type)}`;
  throw new SqlError('indeterminate_collation', message, {
    hint: 'Use the COLLATE clause to set the collation explicitly.',
  });
}

/** The kinds of constraint that can be deferred. */
const DEFERRABLE_KINDS = ['CONSTR_PRIMARY', 'CONSTR_UNIQUE', 'CONSTR_EXCLUSION', 'CONSTR_FOREIGN'];
/** The kinds of constraint that can be NOT ENFORCED. */
const ENFORCEABLE_KINDS = ['CONSTR_CHECK', 'CONSTR_FOREIGN'];

// A constraint takes at most one attribute from each of these groups.
const DEFERRABILITY = 'DEFERRABLE/NOT DEFERRABLE';
const TIMING = 'INITIALLY IMMEDIATE/DEFERRED';
const ENFORCEMENT = 'ENFORCED/NOT ENFORCED';

const ATTRIBUTES: Readonly<Record<string, readonly [words: string, group: string, fields: ConstraintSyntax]>> = {
  CONSTR_ATTR_DEFERRABLE: ['DEFERRABLE', DEFERRABILITY, { deferrable: true }],
  CONSTR_ATTR_NOT_DEFERRABLE: ['NOT DEFERRABLE', DEFERRABILITY, { deferrable: false }],
  CONSTR_ATTR_DEFERRED: ['INITIALLY DEFERRED', TIMING, { initdeferred: true }],
  CONSTR_ATTR_IMMEDIATE: ['INITIALLY IMMEDIATE', TIMING, { initdeferred: false }],
  CONSTR_ATTR_ENFORCED: ['ENFORCED', ENFORCEMENT, { is_enforced: true }],
  CONSTR_ATTR_NOT_ENFORCED: ['NOT ENFORCED', ENFORCEMENT, { is_enforced: false }],
};

/**
 * Merges DEFERRABLE and similar attributes into the constraint before them. On a column, the grammar gives each
 * attribute as a constraint of its own.
 */
function foldAttributes(nodes: readonly Node[] | undefined): ConstraintSyntax[] {
  const constraints: ConstraintSyntax[] = [];
  const groups = new Set<string>();
  for (const syntax of unwrapAll(nodes, 'Constraint')) {
    const attribute = ATTRIBUTES[syntax.contype ?? ''];
    if (!attribute) {
      constraints.push({ ...syntax });
      groups.clear();
      continue;
    }

    const [words, group, fields] = attribute;
    const last = constraints.at(-1) ?? {};
    const fail = (message: string): SqlError => new SqlError('syntax_error', message, { location: syntax.location });
    const allowedKinds = group === ENFORCEMENT ? ENFORCEABLE_KINDS : DEFERRABLE_KINDS;
    if (!allowedKinds.includes(last.contype ?? '')) throw fail(`misplaced ${words} clause`);
    if (groups.has(group)) throw fail(`multiple ${group} clauses not allowed`);
    groups.add(group);

    Object.assign(last, fields);
    if (last.initdeferred && last.deferrable === false) {
      throw fail('constraint declared INITIALLY DEFERRED must be DEFERRABLE');
    }
    if (last.initdeferred) last.deferrable = true;
  }
  return constraints;
}

const VALUE_WORDS: Readonly<Record<string, string>> = {
  CONSTR_DEFAULT: 'default',
  CONSTR_IDENTITY: 'identity',
  CONSTR_GENERATED: 'generation expression',
};
const REPEATED_VALUES: Readonly<Record<string, string>> = {
  CONSTR_DEFAULT: 'default values specified',
  CONSTR_IDENTITY: 'identity specifications',
  CONSTR_GENERATED: 'generation clauses specified',
};

/** The one clause that says where the column's values come from. */
function valueClause(
  home: ColumnHome,
  name: string,
  constraints: readonly ConstraintSyntax[],
): ConstraintSyntax | undefined {
  const [first, second] = constraints.filter(({ contype = '' }) => contype in VALUE_WORDS);
  if (first?.contype === 'CONSTR_IDENTITY' && home.given) {
    throw postgresRefuses(`identity columns are not supported on ${home.given}`);
  }
  if (first?.contype === 'CONSTR_GENERATED' && home.given === 'typed tables') {
    throw postgresRefuses(`generated columns are not supported on ${home.given}`);
  }

  if (!first || !second) return first;
  const both = Object.keys(VALUE_WORDS).filter((type) => type === first.contype || type === second.contype);
  const fault =
    both.length === 1
      ? `multiple ${REPEATED_VALUES[present(both[0])]}`
      : `both ${both.map((type) => VALUE_WORDS[type]).join(' and ')} specified`;
  throw new SqlError('syntax_error', `${fault} for column "${name}" of table "${home.name}"`, {
    location: second.location,
  });
}

/**
 * The not-null constraint that a column declares, or that follows from its being serial, an identity or a primary key.
 */
function notNullOf(
  home: ColumnHome,
  name: string,
  constraints: readonly ConstraintSyntax[],
  isSerial: boolean,
): NotNullDraft | undefined {
  const ofType = (...types: string[]): ConstraintSyntax[] =>
    constraints.filter(({ contype = '' }) => types.includes(contype));
  const written = ofType('CONSTR_NOTNULL');
  const isImplied = isSerial || ofType('CONSTR_PRIMARY', 'CONSTR_IDENTITY').length > 0;
  if (written.length === 0 && !isImplied) return undefined;

  const noInherit = written.some((syntax) => syntax.is_no_inherit);
  checkInheritable(home.isPartitioned, noInherit);
  if (ofType('CONSTR_NULL').length > 0) {
    const message = `conflicting NULL/NOT NULL declarations for column "${name}" of table "${home.name}"`;
    const last = ofType('CONSTR_NULL', 'CONSTR_NOTNULL', 'CONSTR_PRIMARY', 'CONSTR_IDENTITY').at(-1);
    throw new SqlError('syntax_error', message, { location: last?.location });
  }

  if (noInherit && (isImplied || written.some((syntax) => !syntax.is_no_inherit))) {
    throw new SqlError(
      'syntax_error',
      `conflicting NO INHERIT declarations for not-null constraints on column "${name}"`,
    );
  }

  const [first, second] = new Set(written.flatMap(({ conname }) => conname ?? []));
  if (second !== undefined) {
    throw new SqlError('syntax_error', `conflicting not-null constraint names "${first}" and "${second}"`);
  }
  return { column: name, name: first, noInherit };
}

/** The default schema and name for the sequence of a serial or identity column. */
export function sequencePlace({ catalog }: SchemaContext, table: RelationPlace, column: string): RelationPlace {
  const isTaken = (candidate: string): boolean => catalog.relationNamed(table.schema, candidate) !== undefined;
  const name = chooseName(table.name, [column], 'seq', isTaken);
  return { schema: table.schema, name, persistence: table.persistence };
}

/** Creates the sequence of a serial or identity column, and returns its OID. `nodes` are the identity's options. */
export function addColumnSequence(
  context: SchemaContext,
  table: RelationPlace,
  column: Column,
  nodes?: readonly Node[],
): number {
  const options = optionsByName(nodes);
  const place = { ...sequencePlace(context, table, column.name) };

  const written = options.get('sequence_name');
  if (written) {
    const { schema, name } = qualifiedName(strings(listItems(written.arg)));
    place.name = name;
    place.schema = schema === undefined ? table.schema : context.catalog.names.schema(schema).oid;
  }

  if (options.has('logged') || options.has('unlogged')) {
    if (table.persistence === 'temporary') throw badTable('cannot set logged status of a temporary sequence');
    place.persistence = options.has('logged') ? 'permanent' : 'unlogged';
  }

  options.delete('sequence_name');
  return addSequence(context, place, sequenceParameters(context, options, undefined, column.type)).oid;
}

/** Ties the sequence that was made for a column to it, once the column exists. */
export function ownSequence({ catalog }: SchemaContext, sequence: number, table: number, position: number): void {
  const { owner, columns } = catalog.relation(table);
  const forIdentity = columns[position]?.identity !== undefined;
  catalog.put({ ...catalog.get('sequence', sequence), owner, ownedBy: { table, position }, forIdentity });
}

function serialType({ names, pct_type, arrayBounds, location }: TypeName = {}): number | undefined {
  const type = names?.length === 1 && !pct_type ? SERIALS.get(present(strings(names)[0])) : undefined;
  if (type && arrayBounds) throw postgresRefuses('array of serial is not implemented', { location });
  return type;
}

function asTableConstraint(name: string, syntax: ConstraintSyntax): ConstraintSyntax[] {
  const own = [{ String: { sval: name } }];
  if (syntax.contype === 'CONSTR_PRIMARY' || syntax.contype === 'CONSTR_UNIQUE') return [{ ...syntax, keys: own }];
  if (syntax.contype === 'CONSTR_FOREIGN') return [{ ...syntax, fk_attrs: own }];
  return syntax.contype === 'CONSTR_CHECK' ? [syntax] : [];
}

function generationKind(clause: ConstraintSyntax | undefined): Column['generated'] {
  if (clause?.contype !== 'CONSTR_GENERATED') return undefined;
  return clause.generated_kind === 's' ? 'stored' : 'virtual';
}

/**
 * Analyzes a column. One that is written without a type has the type `unknown` until it is merged with the given one.
 */
export function draftColumn(context: SchemaContext, home: ColumnHome, syntax: ColumnDef): ColumnDraft {
  const { catalog } = context;
  const { colname: name = '', typeName } = syntax;
  if (syntax.fdwoptions) throw new SqlError('wrong_object_type', `"${home.name}" is not a foreign table`);

  const serial = serialType(typeName);
  const typed =
    typeName && !serial
      ? resolveColumnType(context, name, typeName, syntax.collClause)
      : plainType(serial ?? TypeOid.unknown);
  if (serial && syntax.collClause) checkCollatable(context, serial, syntax.collClause.location);

  const constraints = foldAttributes(syntax.constraints);
  const value = valueClause(home, name, serial ? [...constraints, { contype: 'CONSTR_DEFAULT' }] : constraints);
  const notNull = notNullOf(home, name, constraints, serial !== undefined);

  const plain: Column = {
    name,
    ...typed,
    notNull: false,
    generated: generationKind(value),
    storage: resolveStorage(catalog, typed.type, syntax.storage_name),
    compression: resolveCompression(catalog, typed.type, syntax.compression),
  };

  const draft = { notNull, constraints: constraints.flatMap((constraint) => asTableConstraint(name, constraint)) };
  if (!serial && value?.contype !== 'CONSTR_IDENTITY') return { ...draft, column: plain, expression: value?.raw_expr };

  // A serial or identity column takes its values from a new sequence.
  const sequence = addColumnSequence(context, home, plain, value?.options);
  const source = serial
    ? { default: serialDefault(context, sequence, plain) }
    : { identity: { always: value?.generated_when === 'a', sequence } };
  return { ...draft, column: { ...plain, ...source }, sequence };
}
