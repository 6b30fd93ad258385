/** The definitions of extensions and of their index methods. */

import type { Catalog } from './catalog.ts';
import { Key } from './object-keys.ts';
import { BOOTSTRAP_SUPERUSER, type Named, PG_CATALOG, type SchemaMember } from './objects.ts';

/** An installed extension. Its members name it in their `extension`. It is not itself inside its schema. */
export interface Extension extends SchemaMember {
  readonly kind: 'extension';
  readonly version: string;
  /** How many of the `revisions` of its code have been installed. None, if it is undefined. */
  readonly revision?: number | undefined;
  readonly relocatable: boolean;
  readonly requires: readonly number[];
}

/** An index method that an extension provides. The built-in methods are not catalog objects. */
export interface AccessMethod extends Named {
  readonly kind: 'accessMethod';
  /** The extension that has its code. */
  readonly library: string;
}

/** The extensions that every database starts with. */
export function initialExtensions(): Extension[] {
  return [
    {
      kind: 'extension',
      oid: 13494,
      name: 'plpgsql',
      schema: PG_CATALOG,
      owner: BOOTSTRAP_SUPERUSER,
      version: '1.0',
      relocatable: false,
      requires: [],
      comment: 'PL/pgSQL procedural language',
    },
  ];
}

export function installedExtension(catalog: Catalog, name: string): Extension | undefined {
  return catalog.withKey<Extension>(Key.extension(name))[0];
}
