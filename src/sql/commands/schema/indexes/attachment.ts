/** ALTER INDEX … ATTACH PARTITION. */
import type { RangeVar } from '@pgsql/types';
import type { Task } from '../../../../runtime/task.ts';
import type { Catalog } from '../../../catalog/catalog.ts';
import type { Index } from '../../../catalog/objects.ts';
import { badDefinition, wrongState } from '../objects/errors.ts';
import { openRelation, type SchemaContext } from '../objects/gates.ts';
import { isSameIndex, setIndexParent } from './creation.ts';

/** The index of a partition that is its part of the partitioned index `parent`. */
export function partOn(catalog: Catalog, parent: number, partition: number): Index | undefined {
  return catalog.indexesOf(partition).find((index) => index.parent === parent);
}

/** An index becomes valid once every partition has a valid part of it. */
function validateIfComplete(catalog: Catalog, index: Index): void {
  const parts = catalog.childrenOf(index.table).map(({ oid }) => partOn(catalog, index.oid, oid));
  if (!index.invalid || parts.some((part) => !part || part.invalid)) return;
  catalog.put({ ...index, invalid: false });
  if (index.parent !== undefined) validateIfComplete(catalog, catalog.get('index', index.parent));
}

function checkAttachable(catalog: Catalog, parent: Index, index: Index): void {
  const table = catalog.get('table', parent.table);
  const partition = catalog.get('table', index.table);
  const message = `cannot attach index "${index.name}" as a partition of index "${parent.name}"`;

  if (partOn(catalog, parent.oid, partition.oid)) {
    throw wrongState(message, { detail: `Another index is already attached for partition "${partition.name}".` });
  }
  if (index.parent !== undefined) {
    throw wrongState(message, { detail: `Index "${index.name}" is already attached to another index.` });
  }
  if (partition.parents[0] !== table.oid) {
    const detail = `Index "${index.name}" is not an index on any partition of table "${table.name}".`;
    throw wrongState(message, { detail });
  }

  if (!isSameIndex(catalog, parent, index)) {
    throw badDefinition(message, { detail: 'The index definitions do not match.' });
  }
  if (parent.constraint !== undefined && index.constraint === undefined) {
    const detail = `The index "${parent.name}" belongs to a constraint in table "${table.name}" but no constraint exists for index "${index.name}".`;
    throw badDefinition(message, { detail });
  }
}

export function* attachIndex(context: SchemaContext, parent: Index, name: RangeVar | undefined): Task<void> {
  const { catalog } = context;
  const index = yield* openRelation(context, name, 'AccessExclusive');
  if (index.kind !== 'index') throw badDefinition(`"${index.name}" is not an index`);

  if (index.parent !== parent.oid) {
    checkAttachable(catalog, parent, index);
    setIndexParent(catalog, index, parent);
  }
  validateIfComplete(catalog, parent);
}
