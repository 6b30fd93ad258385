/**
 * The values that are computed from the catalog and remembered, such as compiled checks. All sessions with the same
 * `Viewpoint` share them. A key that is a number is an OID.
 *
 * This file lists the values that later folders keep here, and so imports their types, though never their code.
 */

import type { Codec, DataType } from '../../types/data-type.ts';
import type { StoredTable } from '../durability/entries.ts';
import type { CompiledStatement } from '../executor/compiled-statement.ts';
import type { DomainRules } from '../executor/domains.ts';
import type { BoundIndex } from '../executor/indexes.ts';
import type { RowFunction } from '../executor/row-functions.ts';
import type { Probe } from '../executor/writes/foreign-keys/matching.ts';
import type { RelationTriggers } from '../executor/writes/relation-triggers.ts';
import type { TableRules } from '../executor/writes/table-rules.ts';
import type { Builtin } from '../functions/builtin.ts';
import type { CompiledScalar } from '../functions/ports.ts';
import type { Configuration, Dictionary } from '../functions/text-search/configurations.ts';
import type { BoundGinKey } from '../indexes/gin/classes.ts';
import type { Shape } from '../plpgsql/shapes.ts';
import type { RowColumn } from '../routines/call-types.ts';
import type { LiteralReader } from '../statements/literal-inserts.ts';
import type { Expression } from '../tree/expression.ts';
import { Memo } from './memo.ts';
import type { Index, IndexKey, Relation, Table } from './objects.ts';
import type { PartitionFinder } from './partitions.ts';
import type { Routine } from './routines.ts';

export class DerivedValues {
  readonly dataTypes = new Memo<number, DataType>();
  readonly partitionLists = new Memo<number, readonly Table[]>();
  readonly partitionFinders = new Memo<number, PartitionFinder>();
  readonly partitionConstraints = new Memo<number, Expression | undefined>();
  readonly dictionaries = new Memo<number, Dictionary>();
  readonly configurations = new Memo<number, Configuration>();
  readonly ginKeys = new Memo<IndexKey, BoundGinKey>();
  readonly rowShapes = new Memo<number, Shape>();
  readonly columnShapes = new Memo<readonly RowColumn[], Shape>();
  readonly ownRelations = new Memo<string, Relation[]>();
  readonly storedTables = new Memo<number, StoredTable | undefined>();
  readonly ownersOfStores = new Memo<string, Map<number, number>>();
  readonly builtins = new Memo<Routine, Builtin | undefined>();
  readonly castsToJson = new Memo<number, CompiledScalar | undefined>();
  readonly domainRules = new Memo<number, DomainRules>();
  readonly boundIndexes = new Memo<Index, BoundIndex>();
  readonly tableRules = new Memo<Table, TableRules>();
  readonly triggers = new Memo<Relation, RelationTriggers>();
  readonly partitionKeys = new Memo<Table, RowFunction>();
  readonly foreignKeyProbes = new Memo<number, Probe | undefined>();
  readonly foreignKeyPlans = new Memo<string, CompiledStatement>();
  readonly literalCodecs = new Memo<readonly number[], Codec[]>();
  readonly parameterTypes = new Memo<readonly number[], DataType[]>();
  readonly systemLookups = new Memo<object, unknown>();
  /** By the kind of a literal and the type of a column. */
  readonly literalReaders = new Memo<string, LiteralReader | undefined>();
  /** The conversions of PL/pgSQL, by their two types. */
  readonly conversions = new Memo<string, CompiledScalar>();
}
