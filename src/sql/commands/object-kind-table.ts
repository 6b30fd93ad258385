/** Every kind of object, for the statements that apply to all of them. */

import type { ObjectType } from '@pgsql/types';
import { lazy } from '../../runtime/lazy.ts';
import { notSupported } from '../../runtime/sql-error.ts';
import { largeObjectNamed } from '../large-objects/objects.ts';
import { extensionKinds } from './extensions/index.ts';
import { routineKinds } from './routines/object-kinds.ts';
import { absentKinds } from './schema/absent-kinds.ts';
import { memberKinds } from './schema/alter/renaming.ts';
import { triggerKinds } from './schema/alter/triggers.ts';
import { collationKinds } from './schema/collations.ts';
import { kindWord, type ObjectKind, type ObjectKinds } from './schema/objects/object-kinds.ts';
import { relationKinds } from './schema/relation-kinds.ts';
import { schemaKinds } from './schema/schemas.ts';
import { statisticsKinds } from './schema/statistics.ts';
import { textSearchKinds } from './schema/text-search.ts';
import { typeKinds } from './schema/types/type-kinds.ts';
import { accessKinds } from './security/index.ts';

const kinds = lazy(
  (): ObjectKinds => ({
    ...absentKinds(),
    ...accessKinds(),
    ...schemaKinds(),
    ...relationKinds(),
    ...memberKinds(),
    ...typeKinds(),
    ...triggerKinds(),
    ...routineKinds(),
    ...extensionKinds(),
    ...collationKinds(),
    ...statisticsKinds(),
    OBJECT_LARGEOBJECT: { find: largeObjectNamed },
    ...textSearchKinds(),
  }),
);

export function objectKind(type: ObjectType = 'OBJECT_ACCESS_METHOD'): ObjectKind {
  const kind = kinds()[type];
  if (!kind) throw notSupported(`objects of the kind ${kindWord(type)}`);
  return kind as ObjectKind;
}
