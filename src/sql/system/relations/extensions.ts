/** `pg_extension` and the views of the extensions that are available. */

import { installedExtension } from '../../catalog/extensions.ts';
import { AVAILABLE_EXTENSIONS } from '../../extensions/available.ts';
import { type Definition, define, name, oid, owner, scanOf, schema } from './definition.ts';

const available = scanOf(() => AVAILABLE_EXTENSIONS);

const pgExtension = (): Definition =>
  define(
    'pg_extension',
    scanOf(({ catalog }) => catalog.all('extension')),
    {
      oid,
      extname: name,
      extowner: owner,
      extnamespace: schema,
      extrelocatable: ({ relocatable }) => relocatable,
      extversion: ({ version }) => version,
    },
  );

const pgAvailableExtensions = (): Definition =>
  define('pg_available_extensions', available, {
    name,
    default_version: ({ version }) => version,
    installed_version: (extension, { catalog }) => installedExtension(catalog, extension.name)?.version,
    comment: ({ comment }) => comment,
  });

const pgAvailableExtensionVersions = (): Definition =>
  define('pg_available_extension_versions', available, {
    name,
    version: ({ version }) => version,
    installed: (extension, { catalog }) => installedExtension(catalog, extension.name) !== undefined,
    superuser: true,
    trusted: ({ needsSuperuser }) => !needsSuperuser,
    relocatable: (extension) => extension.schema === undefined,
    schema: (extension) => extension.schema,
    requires: ({ requires }) => requires,
    comment: ({ comment }) => comment,
  });

export const extensionCatalogs = [pgExtension, pgAvailableExtensions, pgAvailableExtensionVersions];
