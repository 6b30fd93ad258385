/** What the operator class of a key means for an inverted index. */
import { present } from '../../../runtime/sql-error.ts';
import type { IndexKey as InvertedKey, KeyQuery } from '../../../types/key-query.ts';
import type { Datum } from '../../../types/value.ts';
import type { Catalog } from '../../catalog/catalog.ts';
import { dataType } from '../../catalog/data-types.ts';
import type { IndexKey } from '../../catalog/objects.ts';
import { arrayGinClass } from '../../functions/gin-array-class.ts';
import type { GinClass } from '../../functions/gin-class.ts';
import { jsonGinClasses } from '../../functions/json/gin-classes.ts';
import { extensionGinClass } from '../../functions/loaded-extensions.ts';
import { vectorGinClass } from '../../functions/text-search/gin-class.ts';
import { familyOperators } from '../operator-families.ts';

/** An operator class, applied to the type of one key. */
export interface BoundGinKey {
  /** The keys under which a value is filed. They may repeat. */
  keys(value: Datum): readonly InvertedKey[];
  /** By the OID of an operator: the candidates for `key OPERATOR operand`. */
  readonly queries: ReadonlyMap<number, (operand: Datum) => KeyQuery>;
}

/** Undefined for a class that has no code here. */
export function ginClassOf(catalog: Catalog, key: IndexKey): GinClass | undefined {
  const { name } = catalog.get('operatorClass', key.operatorClass);
  const builtIn = [...jsonGinClasses, arrayGinClass, vectorGinClass];
  return builtIn.find((each) => each.name === name) ?? extensionGinClass(name);
}

function resolveGinKey(catalog: Catalog, key: IndexKey): BoundGinKey {
  const operatorClass = catalog.get('operatorClass', key.operatorClass);
  const bound = present(ginClassOf(catalog, key), 'GIN class').bind(dataType(catalog, key.expression.type));

  const queries = new Map<number, (operand: Datum) => KeyQuery>();
  for (const [name, query] of Object.entries(bound.queries)) {
    for (const { oid } of familyOperators(catalog, operatorClass, name)) queries.set(oid, query);
  }
  return { keys: bound.keys, queries };
}

/** For a key of an index whose structure is `inverted`. */
export function bindGinKey(catalog: Catalog, key: IndexKey): BoundGinKey {
  return catalog.derived.ginKeys.get(key, resolveGinKey);
}
