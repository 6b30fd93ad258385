/**
 * The values that are computed from a catalog alone and remembered. A key that is a number is an OID.
 *
 * This file lists the values that later folders keep here, and so imports their types, though never their code.
 */

import type { DataType } from '../../types/data-type.ts';
import type { StoredTable } from '../durability/entries.ts';
import type { Configuration, Dictionary } from '../functions/text-search/configurations.ts';
import type { BoundGinKey } from '../indexes/gin/classes.ts';
import type { Shape } from '../plpgsql/shapes.ts';
import type { Expression } from '../tree/expression.ts';
import type { Catalog } from './catalog.ts';
import { Memo } from './memo.ts';
import type { IndexKey, Relation, Table } from './objects.ts';
import type { PartitionFinder } from './partitions.ts';

export class CatalogValues {
  readonly dataTypes: Memo<Catalog, number, DataType>;
  readonly partitionLists: Memo<Catalog, number, readonly Table[]>;
  readonly partitionFinders: Memo<Catalog, number, PartitionFinder>;
  readonly partitionConstraints: Memo<Catalog, number, Expression | undefined>;
  readonly dictionaries: Memo<Catalog, number, Dictionary>;
  readonly configurations: Memo<Catalog, number, Configuration>;
  readonly ginKeys: Memo<Catalog, IndexKey, BoundGinKey>;
  readonly rowShapes: Memo<Catalog, number, Shape>;
  readonly allRelations: Memo<Catalog, undefined, Relation[]>;
  readonly storedTables: Memo<Catalog, number, StoredTable | undefined>;
  readonly ownersOfStores: Memo<Catalog, undefined, Map<number, number>>;

  constructor(catalog: Catalog) {
    this.dataTypes = new Memo(catalog);
    this.partitionLists = new Memo(catalog);
    this.partitionFinders = new Memo(catalog);
    this.partitionConstraints = new Memo(catalog);
    this.dictionaries = new Memo(catalog);
    this.configurations = new Memo(catalog);
    this.ginKeys = new Memo(catalog);
    this.rowShapes = new Memo(catalog);
    this.allRelations = new Memo(catalog);
    this.storedTables = new Memo(catalog);
    this.ownersOfStores = new Memo(catalog);
  }
}
