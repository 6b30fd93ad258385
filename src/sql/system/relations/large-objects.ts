/** The catalogs of large objects. Their content is listed in pages of PostgreSQL's size. */
import type { LargeObject } from '../../catalog/large-objects.ts';
import { contentOf, findLargeObject } from '../../large-objects/objects.ts';
import type { Session } from '../../session/session.ts';
import { type Definition, define, type Finder, listOf, owner } from './definition.ts';
import { expand } from './finders.ts';

const LISTED_PAGE_BYTES = 2048;

const largeObjects: Finder<LargeObject> = {
  all: ({ catalog }) => catalog.all('largeObject'),
  oid: ({ catalog }, number) => listOf(findLargeObject(catalog, number)),
};

function listedPages(object: LargeObject, session: Session): { loid: number; pageno: number; data: Uint8Array }[] {
  return [...contentOf(session, object).pages].flatMap(([start, { bytes }]) =>
    Array.from({ length: Math.ceil(bytes.length / LISTED_PAGE_BYTES) }, (_, i) => ({
      loid: object.number,
      pageno: start / LISTED_PAGE_BYTES + i,
      data: bytes.subarray(i * LISTED_PAGE_BYTES, (i + 1) * LISTED_PAGE_BYTES),
    })),
  );
}

export const largeObjectCatalogs = [
  (): Definition =>
    define(
      'pg_largeobject_metadata',
      { of: largeObjects, by: { oid: 'oid' } },
      { oid: ({ number }) => number, lomowner: owner, lomacl: ({ access }) => access },
    ),
  (): Definition =>
    define(
      'pg_largeobject',
      { of: expand(largeObjects, listedPages), by: { loid: 'oid' } },
      { loid: ({ loid }) => loid, pageno: ({ pageno }) => pageno, data: ({ data }) => data },
    ),
];
