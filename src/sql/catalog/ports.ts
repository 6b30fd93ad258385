/** What the catalog needs from later folders. */

import { Port } from '../../runtime/port.ts';
import type { Codec } from '../../types/data-type.ts';
import type { TypeDefinition } from './objects.ts';

export const baseTypes = new Port<{
  /** Undefined for a type that is not built. */
  codecOfBaseType(type: TypeDefinition): Codec | undefined;
}>();
