/** The built-in collations, and those that are imported from the locales that Node knows. */

import { lazy } from '../../runtime/lazy.ts';
import type { BuiltInTable } from './built-in-objects.ts';
import { BOOTSTRAP_SUPERUSER, type CollationDefinition, DEFAULT_COLLATION, PG_CATALOG } from './objects.ts';

const C_COLLATION = 950;

function collation(
  oid: number,
  name: string,
  provider: CollationDefinition['provider'],
  locale: string,
): CollationDefinition {
  const place = { schema: PG_CATALOG, owner: BOOTSTRAP_SUPERUSER };
  return { kind: 'collation', oid, name, ...place, provider, locale, deterministic: true };
}

const FIRST_IMPORTED_OID = 12013;
const LAST_IMPORTED_OID = 12999;

const standard = lazy(() => [
  collation(DEFAULT_COLLATION, 'default', 'libc', 'C.UTF-8'),
  collation(811, 'pg_c_utf8', 'builtin', 'C.UTF-8'),
  collation(C_COLLATION, 'C', 'libc', 'C'),
  collation(951, 'POSIX', 'libc', 'POSIX'),
  collation(962, 'ucs_basic', 'builtin', 'C'),
  collation(963, 'unicode', 'icu', 'und'),
  collation(6411, 'pg_unicode_fast', 'builtin', 'PG_UNICODE_FAST'),
  collation(12000, 'C.utf8', 'libc', 'C.UTF-8'),
  collation(12001, 'C.UTF-8', 'libc', 'C.UTF-8'),
  collation(12002, 'und-x-icu', 'icu', 'und'),
]);

/**
 * PostgreSQL imports the system's locales when it is set up. Here a locale becomes a collation when it is first named.
 */
export class BuiltInCollations implements BuiltInTable<CollationDefinition> {
  readonly imported: CollationDefinition[] = [];

  get(oid: number): CollationDefinition | undefined {
    return (oid < FIRST_IMPORTED_OID ? standard() : this.imported).find((candidate) => candidate.oid === oid);
  }

  named(name: string): CollationDefinition[] {
    const found = this.all().filter((candidate) => candidate.name === name);
    return found.length > 0 ? found : this.importLocale(name);
  }

  all(): CollationDefinition[] {
    return [...standard(), ...this.imported];
  }

  /** Gives stored collations their OIDs back. It must run before any other collation is imported. */
  restore(collations: readonly CollationDefinition[]): void {
    this.imported.push(...collations.slice(this.imported.length));
  }

  private importLocale(name: string): CollationDefinition[] {
    const icu = /^([a-z]{2,3}(?:-[A-Z][a-z]{3})?(?:-[A-Z]{2}|-\d{3})?)-x-icu$/.exec(name)?.[1];
    const libc = /^([a-z]{2,3}_[A-Z]{2})(?:\.utf8|\.UTF-8)?$/.exec(name)?.[1];
    const tag = icu ?? libc?.replace('_', '-');
    if (tag === undefined || Intl.Collator.supportedLocalesOf(tag).length === 0) return [];

    const oid = FIRST_IMPORTED_OID + this.imported.length;
    if (oid > LAST_IMPORTED_OID) return [];

    const imported = collation(oid, name, icu ? 'icu' : 'libc', icu ?? `${libc}.UTF-8`);
    this.imported.push(imported);
    return [imported];
  }
}
