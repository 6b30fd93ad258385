import { readFileSync } from 'node:fs';
import { withClient } from '../support/session.js';

/** Loads the schema that has some of everything that the catalogs describe, and rows for it. */
export async function loadCatalogSchema(url) {
  const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
  await withClient(url, (client) => client.query(read('../catalogs/schema.sql') + read('catalog-rows.sql')));
}
