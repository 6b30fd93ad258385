/** Merges the columns that a new table gets from its parents or its type with the columns that it declares. */
import { present, SqlError } from '../../../../runtime/sql-error.ts';
import { translateExpression } from '../../../catalog/inheritance.ts';
import { formatType } from '../../../catalog/object-names.ts';
import type { Column, Relation, Table } from '../../../catalog/objects.ts';
import { typeOf } from '../../../tree/builders.ts';
import { sameExpression } from '../../../tree/traversal.ts';
import { mismatch } from '../objects/errors.ts';
import { notify, type SchemaContext } from '../objects/gates.ts';
import { type ColumnDraft, checkColumnCount, checkDistinctNames, storageOf } from './columns.ts';

const badColumn = (message: string, fields = {}): SqlError =>
  new SqlError('invalid_column_definition', message, fields);

/** Refuses two definitions of a column that cannot be merged. `subject` is how messages name the column. */
function checkCompatible({ catalog }: SchemaContext, subject: string, first: Column, second: Column): void {
  const check = (property: string, describe: (column: Column) => string | undefined): void => {
    const firstText = describe(first);
    const secondText = describe(second);
    if (firstText === secondText || firstText === undefined || secondText === undefined) return;
    const condition = property === 'collation' ? 'collation_mismatch' : 'datatype_mismatch';
    throw new SqlError(condition, `${subject} has a ${property} conflict`, {
      detail: `${firstText} versus ${secondText}`,
    });
  };

  check('type', ({ type, typmod }) => formatType(catalog, type, typmod));
  check('collation', ({ collation }) => `"${catalog.find('collation', collation)?.name}"`);
  check('storage parameter', ({ storage }) => storage?.toUpperCase());
  check('compression method', ({ compression }) => compression);
}

export function generationKindError(
  parent: Column,
  child: Column,
  condition: 'invalid_column_definition' | 'datatype_mismatch',
): SqlError {
  return new SqlError(condition, `column "${child.name}" inherits from generated column of different kind`, {
    detail: `Parent column is ${parent.generated?.toUpperCase()}, child column is ${child.generated?.toUpperCase()}.`,
  });
}

/** Lays the declaration of a column over its inherited definition. */
function overlay(inherited: Column, { column, expression }: ColumnDraft): Column {
  const { name, generated, identity } = column;
  if (inherited.generated) {
    if ((expression || column.default) && !generated) {
      throw badColumn(`column "${name}" inherits from generated column but specifies default`);
    }
    if (identity) throw badColumn(`column "${name}" inherits from generated column but specifies identity`);
    if (generated && generated !== inherited.generated) {
      throw generationKindError(inherited, column, 'invalid_column_definition');
    }
  } else if (generated) {
    throw badColumn(`child column "${name}" specifies generation expression`, {
      hint: 'A child table column cannot be generated unless its parent column is.',
    });
  }

  return {
    ...inherited,
    default: column.default,
    identity: identity ?? inherited.identity,
    comment: column.comment,
    compression: inherited.compression ?? column.compression,
  };
}

function gatherInherited(
  context: SchemaContext,
  sources: readonly Relation[],
  isPartition: boolean,
): Map<string, Column> {
  const columns = new Map<string, Column>();
  for (const source of sources) {
    for (const column of source.columns.filter(({ dropped }) => !dropped)) {
      const { name, generated, compression } = column;
      const copy: Column = {
        name,
        ...typeOf(column),
        notNull: false,
        generated,
        compression,
        onlyInherited: source.kind === 'table',
        storage: storageOf(context.catalog, column),
        identity: isPartition ? column.identity : undefined,
      };

      const earlier = columns.get(name);
      if (earlier) {
        notify(context, `merging multiple inherited definitions of column "${name}"`);
        checkCompatible(context, `inherited column "${name}"`, earlier, copy);
        if (earlier.generated !== generated) throw mismatch(`inherited column "${name}" has a generation conflict`);
      }
      columns.set(name, { ...copy, compression: earlier?.compression ?? compression });
    }
  }
  return columns;
}

/**
 * The columns of a new table: the inherited ones first, and then the others. `optionsOnly` is set for a partition or a
 * typed table, where every draft must name a column of the sources.
 */
export function mergeColumns(
  context: SchemaContext,
  sources: readonly Relation[],
  drafts: readonly ColumnDraft[],
  optionsOnly: boolean,
): Column[] {
  checkDistinctNames(drafts.map(({ column }) => column));
  const columns = gatherInherited(context, sources, optionsOnly);

  for (const [i, draft] of drafts.entries()) {
    const { name } = draft.column;
    const inherited = columns.get(name);
    if (!inherited) {
      if (optionsOnly) throw new SqlError('undefined_column', `column "${name}" does not exist`);
      columns.set(name, draft.column);
      continue;
    }

    if (!optionsOnly) {
      const keepsPosition = [...columns.keys()][i] === name;
      if (keepsPosition) {
        notify(context, `merging column "${name}" with inherited definition`);
      } else {
        notify(context, `moving and merging column "${name}" with inherited definition`, {
          detail: 'User-specified column moved to the position of the inherited column.',
        });
      }
      checkCompatible(context, `column "${name}"`, inherited, draft.column);
    }
    columns.set(name, { ...overlay(inherited, draft), onlyInherited: optionsOnly && inherited.onlyInherited });
  }

  checkColumnCount(columns.size);
  return [...columns.values()];
}

/** The default that a column has from the table's parents, who must agree on it. */
export function inheritedDefault(
  parents: readonly Table[],
  table: Table,
  { name, generated }: Column,
): Column['default'] {
  const [first, ...others] = parents.flatMap((parent) => {
    const value = parent.columns.find((column) => column.name === name)?.default;
    return value ? translateExpression(value, parent, table) : [];
  });
  if (others.every((other) => sameExpression(present(first), other))) return first;

  const plural = generated ? 'generation expressions' : 'default values';
  const singular = generated ? 'generation expression' : 'default';
  throw badColumn(`column "${name}" inherits conflicting ${plural}`, {
    hint: `To resolve the conflict, specify a ${singular} explicitly.`,
  });
}
