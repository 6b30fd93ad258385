/** The one description of a kind of object. */

import type { CatalogDescriptor } from '../catalog/object-kinds.ts';
import type { CatalogObject } from '../catalog/objects.ts';
import type { ObjectHandlers } from '../commands/schema/objects/object-handler.ts';
import type { Variant, WithoutKind } from '../durability/definitions/shapes.ts';

export interface ObjectDescriptor<T extends CatalogObject> extends CatalogDescriptor<T> {
  /** Its form in a data directory. The quoted names in there belong to the format, and never change. */
  readonly stored: Variant<WithoutKind<T>>;
  /** Returns the handlers of DROP, RENAME, SET SCHEMA, OWNER TO and COMMENT, by the grammar's type of object. */
  handlers(): ObjectHandlers;
}
