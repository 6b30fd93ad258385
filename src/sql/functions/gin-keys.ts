/** What the operator class of a key means for an inverted index. */
import type { Catalog } from '../catalog/catalog.ts';
import { dataType } from '../catalog/data-types.ts';
import type { IndexKey } from '../catalog/objects.ts';
import { arrayGinClass } from './gin-array-class.ts';
import type { GinClass } from './gin-class.ts';
import { jsonGinClasses } from './json/gin-classes.ts';
import { extensionGinClass } from './loaded-extensions.ts';
import { vectorGinClass } from './text-search/gin-class.ts';

export function ginClassNamed(name: string): GinClass | undefined {
  return (
    [...jsonGinClasses, arrayGinClass, vectorGinClass].find((each) => each.name === name) ?? extensionGinClass(name)
  );
}

export function bindGinKey(catalog: Catalog, key: IndexKey): ReturnType<GinClass['bind']> | undefined {
  return ginClassNamed(catalog.get('operatorClass', key.operatorClass).name)?.bind(
    dataType(catalog, key.expression.type),
  );
}

/** The names of the operators that a key of an inverted index serves. */
export function ginOperators(catalog: Catalog, key: IndexKey): string[] {
  return Object.keys(catalog.derived(bindGinKey, key)?.queries ?? {});
}
