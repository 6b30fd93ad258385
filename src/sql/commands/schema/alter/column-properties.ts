/**
 * ALTER COLUMN for defaults, generation expressions, and the settings that only tune PostgreSQL's storage and planner.
 */
import type { AlterTableCmd } from '@pgsql/types';
import { postgresRefuses, present, SqlError } from '../../../../runtime/sql-error.ts';
import type { Task } from '../../../../runtime/task.ts';
import { parentsWithColumn } from '../../../catalog/inheritance.ts';
import type { Column, Relation, Table } from '../../../catalog/objects.ts';
import { listItems, unwrap } from '../../../parser/nodes.ts';
import { keyPosition } from '../indexes/shapes.ts';
import { badTable, wrongState } from '../objects/errors.ts';
import { analyzeDefault } from '../objects/expressions.ts';
import { failOrSkip } from '../objects/gates.ts';
import { withOptions, withoutOptions } from '../objects/options.ts';
import { columnNamed, type PlacedColumn, updateColumn } from '../objects/relation-changes.ts';
import { checkNotStoredWithin } from '../objects/type-objects.ts';
import { statisticsTarget } from '../statistics.ts';
import { replaceHeap, rewrittenHeap } from '../stored-rows.ts';
import { resolveCompression, resolveStorage } from '../tables/columns.ts';
import { type Alteration, type Alterations, type AlterContext, reachedRelations, TABLES } from './alteration.ts';
import { revalidateColumns } from './column-types.ts';

/** Computes the fields of a column that an action changes. */
type Change = (
  context: AlterContext,
  column: PlacedColumn,
  action: AlterTableCmd,
  relation: Relation,
) => Partial<Column>;

const notGenerated = (table: Relation, name: string): string =>
  `column "${name}" of relation "${table.name}" is not a generated column`;
const virtualDetail = (table: Relation, name: string): string =>
  `Column "${name}" of relation "${table.name}" is a virtual generated column.`;

/** Makes an action that applies a change to a column, and with `recurses` to that column in the descendants too. */
function changeColumn(change: Change, { recurses }: { readonly recurses: boolean }): Alteration['run'] {
  return function* (context, relation, action) {
    const members = recurses ? yield* reachedRelations(context, relation) : [relation];
    for (const member of members) {
      const column = columnNamed(member, action.name ?? '');
      updateColumn(context.catalog, member.oid, column.position, change(context, column, action, member));
    }
  };
}

const newDefault: Change = (context, column, { def }, relation) => {
  const subject = `column "${column.name}" of relation "${relation.name}"`;
  const use = (action: string): string => `Use ALTER TABLE ... ALTER COLUMN ... ${action} instead.`;
  if (column.identity) {
    throw new SqlError('syntax_error', `${subject} is an identity column`, {
      hint: def ? undefined : use('DROP IDENTITY'),
    });
  }

  if (column.generated) {
    let hint: string | undefined;
    if (def) hint = use('SET EXPRESSION');
    else if (column.generated === 'stored') hint = use('DROP EXPRESSION');
    throw new SqlError('syntax_error', `${subject} is a generated column`, { hint });
  }

  return { default: def && analyzeDefault(context, relation, column, def) };
};

const newOptions: Change = (_, { options }, { def }) => ({ options: withOptions('column', listItems(def), options) });

const remainingOptions: Change = (_, { options }, { def }) => ({ options: withoutOptions(listItems(def), options) });

const newStorage: Change = ({ catalog }, { type }, { def }) => ({
  storage: resolveStorage(catalog, type, unwrap(def, 'String').sval),
});

const newCompression: Change = ({ catalog }, { type }, { def }) => ({
  compression: resolveCompression(catalog, type, unwrap(def, 'String').sval),
});

function* setExpression(context: AlterContext, relation: Table, { name = '', def }: AlterTableCmd): Task<void> {
  const { catalog } = context;
  for (const member of yield* reachedRelations(context, relation)) {
    const column = columnNamed(member, name);
    if (!column.generated) throw wrongState(notGenerated(member, name));
    if (column.generated === 'virtual' && catalog.constraintsOf(member.oid).some(({ form }) => form === 'check')) {
      const message =
        'ALTER TABLE / SET EXPRESSION is not supported for virtual generated columns in tables with check constraints';
      throw postgresRefuses(message, { detail: virtualDetail(member, name) });
    }

    const value = present(analyzeDefault(context, member, column, present(def)));
    updateColumn(catalog, member.oid, column.position, { default: value });
    const table = catalog.get('table', member.oid);
    if (column.generated === 'stored') {
      checkNotStoredWithin(catalog, table.rowType, table);
      const heap = yield* rewrittenHeap(context, table, new Map([[column.position, value]]));
      yield* replaceHeap(context, table.oid, heap);
    }
    context.later('other', () => revalidateColumns(context, table.oid, [column.position]));
  }
}

function* dropExpression(context: AlterContext, table: Table, { name = '', missing_ok }: AlterTableCmd): Task<void> {
  const { catalog } = context;
  if (!context.recurse && catalog.childrenOf(table.oid).length > 0) {
    throw postgresRefuses('ALTER TABLE / DROP EXPRESSION must be applied to child tables too');
  }
  if (parentsWithColumn(catalog, table, name).length > 0) {
    throw badTable('cannot drop generation expression from inherited column');
  }

  for (const member of yield* reachedRelations(context, table)) {
    const { position, generated } = columnNamed(member, name);
    if (generated === 'virtual') {
      throw postgresRefuses('ALTER TABLE / DROP EXPRESSION is not supported for virtual generated columns', {
        detail: virtualDetail(member, name),
      });
    }
    if (generated) updateColumn(catalog, member.oid, position, { generated: undefined, default: undefined });
    else failOrSkip(context, missing_ok, 'object_not_in_prerequisite_state', notGenerated(member, name));
  }
}

function* setStatistics(
  context: AlterContext,
  relation: Relation,
  { name, num: number = 0, def }: AlterTableCmd,
): Task<void> {
  if (name === undefined && relation.kind !== 'index') {
    throw postgresRefuses('cannot refer to non-index column by number');
  }
  const target = statisticsTarget(context, def);
  const columnName = name ?? relation.columns[number - 1]?.name;
  if (columnName === undefined) {
    throw new SqlError('undefined_column', `column number ${number} of relation "${relation.name}" does not exist`);
  }

  for (const member of yield* reachedRelations(context, relation)) {
    const { position, generated } = columnNamed(member, columnName);
    if (generated === 'virtual') {
      throw postgresRefuses(`cannot alter statistics on virtual generated column "${columnName}"`);
    }

    if (member.kind === 'index') {
      const key = member.keys[position];
      const place = `column "${columnName}" of index "${member.name}"`;
      if (!key) throw postgresRefuses(`cannot alter statistics on included ${place}`);
      if (keyPosition(key) >= 0) {
        throw postgresRefuses(`cannot alter statistics on non-expression ${place}`, {
          hint: 'Alter statistics on table column instead.',
        });
      }
    }
    updateColumn(context.catalog, member.oid, position, { statisticsTarget: target });
  }
}

export function columnPropertyAlterations(): Alterations {
  const targets = [...TABLES, 'materialized view'] as const;
  const tuning = { targets, lock: 'ShareUpdateExclusive' } as const;

  return {
    AT_ColumnDefault: {
      label: 'ALTER COLUMN ... SET DEFAULT',
      targets: [...TABLES, 'view'],
      run: changeColumn(newDefault, { recurses: true }),
      phase: ({ def }) => (def ? 'constraint' : 'drop'),
    },
    AT_SetExpression: {
      label: 'ALTER COLUMN ... SET EXPRESSION',
      targets: TABLES,
      phase: 'expression',
      run: setExpression,
    },
    AT_DropExpression: {
      label: 'ALTER COLUMN ... DROP EXPRESSION',
      targets: TABLES,
      phase: 'drop',
      run: dropExpression,
    },

    // The remaining actions only tune PostgreSQL.
    AT_SetStatistics: {
      ...tuning,
      label: 'ALTER COLUMN ... SET STATISTICS',
      targets: [...targets, 'index', 'partitioned index'],
      run: setStatistics,
    },
    AT_SetOptions: {
      ...tuning,
      label: 'ALTER COLUMN ... SET',
      run: changeColumn(newOptions, { recurses: false }),
    },
    AT_ResetOptions: {
      ...tuning,
      label: 'ALTER COLUMN ... RESET',
      run: changeColumn(remainingOptions, { recurses: false }),
    },
    AT_SetStorage: {
      label: 'ALTER COLUMN ... SET STORAGE',
      targets,
      run: changeColumn(newStorage, { recurses: true }),
    },
    AT_SetCompression: {
      label: 'ALTER COLUMN ... SET COMPRESSION',
      targets,
      run: changeColumn(newCompression, { recurses: false }),
    },
  };
}
