/** Primary keys, unique constraints and exclusion constraints. */

import type { Constraint as ConstraintSyntax, IndexElem, Node } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import { describeObject } from '../../../catalog/descriptions.ts';
import { qualifiedName } from '../../../catalog/name-resolver.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { Index, IndexKey, Table } from '../../../catalog/objects.ts';
import { baseType } from '../../../catalog/type-properties.ts';
import { familyName, familyOperator, isInFamily } from '../../../indexes/operator-families.ts';
import { listItems, strings, unwrap } from '../../../parser/nodes.ts';
import { isSystemColumn } from '../../../tree/expression.ts';
import { defaultOperatorClass } from '../../../typing/operator-classes.ts';
import { resolveOperator } from '../../../typing/operator-resolution.ts';
import { addIndex, addIndexConstraint, type ConstraintDraft, checkNoPrimaryKey } from '../indexes/creation.ts';
import { analyzeIndex, keyPosition } from '../indexes/shapes.ts';
import { badTable, mismatch, wrongState, wrongType } from '../objects/errors.ts';
import { notify, type SchemaContext } from '../objects/gates.ts';
import { checkConstraintNameFree, checkRelationNameFree } from '../objects/names.ts';
import { checkTablespace } from '../objects/options.ts';
import { requireNotNullForKey } from './not-nulls.ts';

const FORMS = { CONSTR_PRIMARY: 'primaryKey', CONSTR_UNIQUE: 'unique', CONSTR_EXCLUSION: 'exclusion' } as const;

export function isKey({ contype = 'CONSTR_NULL' }: ConstraintSyntax): boolean {
  return contype in FORMS;
}

function draftOf({ contype, deferrable, initdeferred }: ConstraintSyntax): ConstraintDraft {
  return { form: FORMS[contype as keyof typeof FORMS], deferrable, initiallyDeferred: initdeferred };
}

/** The fields of the syntax in which two keys may differ and still be the same key. */
const INCIDENTAL_FIELDS = ['location', 'contype', 'conname', 'options', 'indexspace', 'is_enforced', 'initially_valid'];

/** A text that is equal for two keys exactly if they need the same index. */
function meaningOf(key: ConstraintSyntax): string {
  const entries = Object.entries(key)
    .filter(([, value]) => value)
    .sort(([a], [b]) => (a < b ? -1 : 1));
  return JSON.stringify(Object.fromEntries(entries), (field, value) =>
    INCIDENTAL_FIELDS.includes(field) ? undefined : value,
  );
}

/**
 * Puts the primary key first, and leaves out each key that repeats an earlier one. An earlier key without a name takes
 * the name of its repetition.
 */
export function distinctKeys(table: string, keys: readonly ConstraintSyntax[]): ConstraintSyntax[] {
  const [primary, second] = keys.filter(({ contype }) => contype === 'CONSTR_PRIMARY');
  if (second) {
    throw badTable(`multiple primary keys for table "${table}" are not allowed`, { location: second.location });
  }
  if (keys.length < 2) return [...keys];

  const kept = new Map<string, ConstraintSyntax>();
  for (const key of primary ? [primary, ...keys] : keys) {
    const meaning = meaningOf(key);
    const earlier = kept.get(meaning);
    kept.set(meaning, earlier ? { ...earlier, conname: earlier.conname ?? key.conname } : key);
  }
  return [...kept.values()];
}

export function checkKeyColumns(catalog: Catalog, table: Pick<Table, 'columns'>, syntax: ConstraintSyntax): void {
  const { location } = syntax;
  const names = strings(syntax.keys);
  for (const name of [...names, ...strings(syntax.including)]) {
    if (table.columns.some((column) => column.name === name) || isSystemColumn(name)) continue;
    throw new SqlError('undefined_column', `column "${name}" named in key does not exist`, { location });
  }

  const repeated = names.find((name, i) => names.indexOf(name) < i);
  if (repeated !== undefined) {
    const kind = syntax.contype === 'CONSTR_PRIMARY' ? 'primary key' : 'unique';
    throw new SqlError('duplicate_column', `column "${repeated}" appears twice in ${kind} constraint`, { location });
  }

  if (!syntax.without_overlaps) return;
  const period = table.columns.find(({ name }) => name === names.at(-1));
  if (!period || !catalog.type(baseType(catalog, period.type)).form.endsWith('range')) {
    throw mismatch(`column "${names.at(-1)}" in WITHOUT OVERLAPS is not a range or multirange type`, { location });
  }
  if (names.length < 2) {
    throw new SqlError('syntax_error', 'constraint using WITHOUT OVERLAPS needs at least two columns');
  }
}

export function exclusionOperator(catalog: Catalog, key: IndexKey, names: readonly Node[]): number {
  const operator = resolveOperator(catalog, qualifiedName(strings(names)), key.expression.type, key.expression.type);
  const operatorClass = catalog.get('operatorClass', key.operatorClass);
  if (operator.commutator !== operator.oid) {
    throw wrongType(`${describeObject(catalog, operator)} is not commutative`, {
      detail: 'Only commutative operators can be used in exclusion constraints.',
    });
  }
  if (isInFamily(operatorClass, operator)) return operator.oid;
  const family = familyName(operatorClass);
  throw wrongType(`${describeObject(catalog, operator)} is not a member of operator family "${family}"`, {
    detail: 'The exclusion operator must be related to the index operator class for the constraint.',
  });
}

/** The operator for a column of a key WITHOUT OVERLAPS: `&&` for the period, and `=` for the other columns. */
function temporalOperator(catalog: Catalog, key: IndexKey, isPeriod: boolean): number {
  const operator = familyOperator(catalog, catalog.get('operatorClass', key.operatorClass), isPeriod ? '&&' : '=');
  if (operator) return operator.oid;
  const message = `could not identify an ${isPeriod ? 'overlaps' : 'equality'} operator for type ${formatType(catalog, key.expression.type)}`;
  throw new SqlError('undefined_object', message);
}

/** Adds a primary key, a unique constraint or an exclusion constraint, together with its index. */
export function* addKey(context: SchemaContext, oid: number, syntax: ConstraintSyntax, recurse: boolean): Task<void> {
  const { catalog } = context;
  const draft = draftOf(syntax);
  const table = catalog.get('table', oid);
  const temporal = syntax.without_overlaps;
  const pairs = (syntax.exclusions ?? []).map(listItems);
  const elements = (nodes: readonly Node[] | undefined): IndexElem[] => strings(nodes).map((name) => ({ name }));
  checkKeyColumns(catalog, table, syntax);
  checkTablespace(syntax.indexspace);

  const shape = analyzeIndex(context, table, {
    method: syntax.access_method ?? (temporal ? 'gist' : 'btree'),
    keys: [...elements(syntax.keys), ...pairs.map(([element]) => unwrap(element, 'IndexElem'))],
    included: elements(syntax.including),
    where: syntax.where_clause,
    options: syntax.options,
    purpose: draft.form,
    temporal,
    unique: draft.form !== 'exclusion',
    nullsDistinct: !syntax.nulls_not_distinct,
  });

  let operators: number[] | undefined;
  if (temporal) {
    operators = shape.keys.map((key, i) => temporalOperator(catalog, key, i === shape.keys.length - 1));
  } else if (draft.form === 'exclusion') {
    operators = shape.keys.map((key, i) => exclusionOperator(catalog, key, listItems(pairs[i]?.[1])));
  }
  yield* addIndex(context, oid, shape, { name: syntax.conname, constraint: { ...draft, operators }, only: !recurse });
}

/** Why an index cannot back a primary key or a unique constraint, as an error message. */
function flawOfIndex(catalog: Catalog, index: Index): string | undefined {
  const { name } = index;
  if (!index.unique) return `"${name}" is not a unique index`;
  if (index.keys.map(keyPosition).includes(-1)) return `index "${name}" contains expressions`;
  if (index.predicate) return `"${name}" is a partial index`;

  const unusual = index.keys.findIndex(
    ({ expression, operatorClass, collation, descending, nullsFirst }) =>
      descending ||
      nullsFirst ||
      collation !== expression.collation ||
      operatorClass !== defaultOperatorClass(catalog, expression.type, 'btree')?.oid,
  );
  if (unusual >= 0) return `index "${name}" column number ${unusual + 1} does not have default sorting behavior`;
  return undefined;
}

function adoptableIndex(catalog: Catalog, table: Table, { indexname: name = '', location }: ConstraintSyntax): Index {
  const index = catalog.relationNamed(table.schema, name);
  if (!index) throw new SqlError('undefined_object', `index "${name}" does not exist`, { location });
  if (index.kind !== 'index') throw wrongType(`"${name}" is not an index`);

  const refuse = (state: string): SqlError => wrongState(`index "${name}" ${state}`, { location });
  if (index.constraint !== undefined) throw refuse('is already associated with a constraint');
  if (index.table !== table.oid) throw refuse(`does not belong to table "${table.name}"`);
  if (index.invalid) throw refuse('is not valid');

  const flaw = flawOfIndex(catalog, index);
  if (!flaw) return index;
  throw wrongType(flaw, { detail: 'Cannot create a primary key or unique constraint using such an index.', location });
}

/** ADD CONSTRAINT … USING INDEX. */
export function* adoptIndex(
  context: SchemaContext,
  table: Table,
  syntax: ConstraintSyntax,
  recurse: boolean,
): Task<void> {
  const { catalog } = context;
  const index = adoptableIndex(catalog, table, syntax);
  const draft = draftOf(syntax);
  const name = syntax.conname ?? index.name;

  if (table.form === 'partitioned') {
    throw postgresRefuses('ALTER TABLE / ADD CONSTRAINT USING INDEX is not supported on partitioned tables');
  }
  if (name !== index.name) {
    notify(context, `ALTER TABLE / ADD CONSTRAINT USING INDEX will rename index "${index.name}" to "${name}"`);
    checkRelationNameFree(catalog, table.schema, name);
  }

  if (draft.form === 'primaryKey') {
    checkNoPrimaryKey(catalog, table);
    if (!index.nullsDistinct) throw badTable('primary keys cannot use NULLS NOT DISTINCT indexes');
    for (const key of index.keys) {
      yield* requireNotNullForKey(context, table.oid, present(table.columns[keyPosition(key)]).name, recurse);
    }
  }

  checkConstraintNameFree(catalog, table, name);
  const adopted = { ...index, name, constraint: catalog.newOid() };
  catalog.put(adopted);
  addIndexConstraint(context, adopted, draft);
}
