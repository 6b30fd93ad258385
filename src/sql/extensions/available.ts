/** The list of available extensions. The code of each is loaded on first use, and then serves every database. */

import { present } from '../../runtime/sql-error.ts';
import type { ExtensionCode } from '../functions/extension-code.ts';
import { addLoaded, isLoaded } from '../functions/loaded-extensions.ts';

export interface AvailableExtension {
  readonly name: string;
  readonly version: string;
  readonly comment: string;
  /** The only schema that the extension can be in. Without one, the extension is relocatable. */
  readonly schema?: string;
  readonly requires?: readonly string[];
  /** If this is not set, the extension is trusted: whoever may create schemas may install it. */
  readonly needsSuperuser?: boolean;
  load(): Promise<{ readonly extension: ExtensionCode }>;
}

/** The extensions, in order of name. */
export const AVAILABLE_EXTENSIONS: readonly AvailableExtension[] = [
  {
    name: 'btree_gin',
    version: '1.3',
    comment: 'support for indexing common datatypes in GIN',
    load: () => import('./btree-gin/index.ts'),
  },
  {
    name: 'btree_gist',
    version: '1.8',
    comment: 'support for indexing common datatypes in GiST',
    load: () => import('./btree-gist/index.ts'),
  },
  {
    name: 'citext',
    version: '1.8',
    comment: 'data type for case-insensitive character strings',
    load: () => import('./citext/index.ts'),
  },
  {
    name: 'fuzzystrmatch',
    version: '1.2',
    comment: 'determine similarities and distance between strings',
    load: () => import('./fuzzystrmatch/index.ts'),
  },
  {
    name: 'hstore',
    version: '1.8',
    comment: 'data type for storing sets of (key, value) pairs',
    load: () => import('./hstore/index.ts'),
  },
  {
    name: 'ltree',
    version: '1.3',
    comment: 'data type for hierarchical tree-like structures',
    load: () => import('./ltree/index.ts'),
  },
  {
    name: 'pg_trgm',
    version: '1.6',
    comment: 'text similarity measurement and index searching based on trigrams',
    load: () => import('./pg-trgm/index.ts'),
  },
  {
    name: 'pgcrypto',
    version: '1.4',
    comment: 'cryptographic functions',
    load: () => import('./pgcrypto/index.ts'),
  },
  {
    name: 'plpgsql',
    version: '1.0',
    comment: 'PL/pgSQL procedural language',
    schema: 'pg_catalog',
    load: async () => ({ extension: { family: { functions: () => [] } } }),
  },
  {
    name: 'tusklet_json',
    version: '1.0',
    comment: 'functions and SQL/JSON clauses beyond those of PostgreSQL',
    load: () => import('./tusklet-json/index.ts'),
  },
  {
    name: 'unaccent',
    version: '1.1',
    comment: 'text search dictionary that removes accents',
    load: () => import('./unaccent/index.ts'),
  },
  {
    name: 'uuid-ossp',
    version: '1.1',
    comment: 'generate universally unique identifiers (UUIDs)',
    load: () => import('./uuid-ossp/index.ts'),
  },
  {
    name: 'vector',
    version: '0.8.1',
    comment: 'vector data type and ivfflat and hnsw access methods',
    needsSuperuser: true,
    load: () => import('./vector/index.ts'),
  },
];

export function findAvailable(name: string): AvailableExtension | undefined {
  return AVAILABLE_EXTENSIONS.find((extension) => extension.name === name);
}

/** Loads an extension's code. That must have finished before any object of the extension is used. */
export async function loadExtension(name: string): Promise<void> {
  if (isLoaded(name)) return;
  const { extension } = await present(findAvailable(name), 'extension').load();
  addLoaded(name, extension);
}
