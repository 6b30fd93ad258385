/** Analyzes the windows of a query, from its WINDOW clause and its OVER clauses, with their frames. */
import type { Node, WindowDef } from '@pgsql/types';
import { present, SqlError } from '../../runtime/sql-error.ts';
import { TypeOid } from '../../types/type-oids.ts';
import { dataType, isSortable } from '../catalog/data-types.ts';
import { formatType } from '../catalog/object-names.ts';
import { baseType } from '../catalog/type-properties.ts';
import { unwrapAll } from '../parser/nodes.ts';
import type { Expression } from '../tree/expression.ts';
import type { Frame, FrameBound, Window } from '../tree/query.ts';
import { canCoerce } from '../typing/cast-paths.ts';
import { coerceFor } from './coercion.ts';
import { analyzeIn } from './expressions.ts';
import { refuseOwnColumns } from './limits.ts';
import { startOf } from './locations.ts';
import type { Scope } from './scope.ts';
import { positionOf, requireEquality, sortKey, varyingKeys } from './sorting.ts';

/** The bits of the grammar's `frameOptions`. */
const FRAME = {
  given: 0x1,
  rows: 0x4,
  groups: 0x8,
  between: 0x10,
  start: {
    unboundedPreceding: 0x20,
    unboundedFollowing: 0x80,
    currentRow: 0x200,
    preceding: 0x800,
    following: 0x2000,
  },
  exclude: {
    currentRow: 0x8000,
    group: 0x10000,
    ties: 0x20000,
  },
} as const;

const MODE_WORDS = {
  rows: 'ROWS',
  groups: 'GROUPS',
  range: 'RANGE',
} as const;

function flagName<Name extends string>(flags: Readonly<Record<Name, number>>, options: number): Name | undefined {
  return (Object.keys(flags) as Name[]).find((name) => (options & flags[name]) !== 0);
}

/** Analyzes all the windows of a scope. Their keys are added to `values`, which are the query's targets. */
export function analyzeWindows(scope: Scope, values: Expression[]): Window[] {
  const windows: Window[] = [];
  for (const definition of scope.windows) windows.push(analyzeWindow(scope, values, definition, windows));
  return windows;
}

function analyzeKeys(
  scope: Scope,
  values: Expression[],
  definition: WindowDef,
): Pick<Window, 'partitionBy' | 'orderBy'> {
  const keyOf = (node: Node | undefined): number => positionOf(values, analyzeIn(scope, 'window definitions', node));
  const orderBy = unwrapAll(definition.orderClause, 'SortBy').map((key) =>
    sortKey(scope, values, keyOf(key.node), key),
  );

  const partitionBy = (definition.partitionClause ?? []).map(keyOf);
  for (const position of partitionBy) requireEquality(scope, values, position);
  if (!varyingKeys(values, partitionBy).every(({ type }) => isSortable(dataType(scope.catalog, type)))) {
    throw new SqlError('feature_not_supported', 'could not implement window PARTITION BY', {
      detail: 'Window partitioning columns must be of sortable datatypes.',
    });
  }
  return { partitionBy, orderBy };
}

function analyzeWindow(scope: Scope, values: Expression[], definition: WindowDef, earlier: readonly Window[]): Window {
  const { name, refname, frameOptions = 0, location } = definition;
  const refuse = (message: string, hint?: string): SqlError =>
    new SqlError('windowing_error', message, { hint, location });
  if (name && earlier.some((window) => window.name === name)) throw refuse(`window "${name}" is already defined`);

  const base = earlier.find((window) => refname !== undefined && window.name === refname);
  if (refname && !base) throw new SqlError('undefined_object', `window "${refname}" does not exist`, { location });
  const own = analyzeKeys(scope, values, definition);
  const hasOrder = own.orderBy.length > 0;
  const hasFrame = (frameOptions & FRAME.given) !== 0;

  // A window that builds on another may add an order and a frame, but may replace nothing.
  if (base && own.partitionBy.length > 0) throw refuse(`cannot override PARTITION BY clause of window "${refname}"`);
  if (base?.orderBy.length && hasOrder) throw refuse(`cannot override ORDER BY clause of window "${refname}"`);
  if (base?.frame) {
    const hint = name || hasOrder || hasFrame ? undefined : 'Omit the parentheses in this OVER clause.';
    throw refuse(`cannot copy window "${refname}" because it has a frame clause`, hint);
  }

  const orderBy = hasOrder ? own.orderBy : (base?.orderBy ?? []);
  const sortValues = orderBy.map(({ position }) => present(values[position]));
  const frame = hasFrame ? analyzeFrame(scope, definition, sortValues) : undefined;
  return { name, base: refname, partitionBy: base?.partitionBy ?? own.partitionBy, orderBy, frame };
}

function frameMode(options: number): Frame['mode'] {
  if (options & FRAME.rows) return 'rows';
  return options & FRAME.groups ? 'groups' : 'range';
}

function analyzeFrame(scope: Scope, definition: WindowDef, sortValues: readonly Expression[]): Frame {
  const { frameOptions: options = 0, startOffset, endOffset, location } = definition;
  const mode = frameMode(options);
  if (mode === 'range' && (startOffset || endOffset) && sortValues.length !== 1) {
    throw new SqlError(
      'windowing_error',
      'RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column',
      { location },
    );
  }
  if (mode === 'groups' && sortValues.length === 0) {
    throw new SqlError('windowing_error', 'GROUPS mode requires an ORDER BY clause', { location });
  }

  const bound = (flags: number, node: Node | undefined): FrameBound => {
    const kind = flagName(FRAME.start, flags) ?? 'currentRow';
    if (!node) return { kind };

    const word = MODE_WORDS[mode];
    const given = analyzeIn(scope, `window ${word}`, node);
    const inRange = mode === 'range' ? findInRange(scope, present(sortValues[0]), given) : undefined;
    const offset = coerceFor(scope.analysis, given, inRange?.offsetType ?? TypeOid.int8, word);
    refuseOwnColumns(scope, offset, word);
    return { kind, offset, inRange: inRange?.routine };
  };

  // The flag for a frame's end is the next bit after the same flag for its start.
  const start = bound(options, startOffset);
  const end = bound(options >> 1, endOffset);
  const exclude = flagName(FRAME.exclude, options) ?? 'none';
  const between = (options & FRAME.between) !== 0;
  return { mode, start, end, exclude, between };
}

/** Finds the `in_range` function that adds the offset of a RANGE frame to its sort key. */
function findInRange({ catalog }: Scope, key: Expression, offset: Expression): { routine: number; offsetType: number } {
  const keyType = baseType(catalog, key.type);
  const location = startOf(offset);
  const candidates = catalog.names
    .routines({ schema: 'pg_catalog', name: 'in_range' })
    .filter(({ argumentTypes }) => argumentTypes[0] === keyType)
    .map(({ oid, argumentTypes }) => ({ routine: oid, offsetType: present(argumentTypes[2]) }));

  const shownType = keyType === TypeOid.varchar ? TypeOid.text : keyType;
  const subject = `RANGE with offset PRECEDING/FOLLOWING is not supported for column type ${formatType(catalog, shownType)}`;
  if (candidates.length === 0) throw new SqlError('feature_not_supported', subject, { location });

  const fitting = candidates.filter(({ offsetType }) => canCoerce(catalog, offset.type, offsetType, 'implicit'));
  const preferred = offset.type === TypeOid.unknown ? keyType : offset.type;
  const chosen = fitting.find(({ offsetType }) => offsetType === preferred) ?? fitting[0];
  if (chosen) return chosen;
  throw new SqlError('feature_not_supported', `${subject} and offset type ${formatType(catalog, offset.type)}`, {
    hint: 'Cast the offset value to an appropriate type.',
    location,
  });
}
