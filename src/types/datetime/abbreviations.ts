/** Time zone abbreviations: those of the session's zone, and then PostgreSQL's default set. */
import { generatedData } from '../../runtime/generated-data.ts';
import { lazy } from '../../runtime/lazy.ts';
import { present } from '../../runtime/sql-error.ts';
import type { Period } from './posix-zone.ts';
import { findZone } from './zone.ts';
import type { Zone } from './zone-rules.ts';

/** An abbreviation whose meaning has changed, so that it depends on the history of a zone. */
interface ChangingAbbreviation {
  readonly abbreviation: string;
  readonly zoneName: string;
}

export type Abbreviation = Period | ChangingAbbreviation;

export const defaultAbbreviations = lazy(
  (): ReadonlyMap<string, Abbreviation> =>
    new Map(
      generatedData<string[]>(import.meta.url, 'abbreviations').map((line): [string, Abbreviation] => {
        const [abbreviation = '', meaning = '', daylight] = line.split(' ');
        if (meaning.includes('/')) return [abbreviation, { abbreviation, zoneName: meaning }];
        return [abbreviation, { abbreviation, offset: Number(meaning), isDaylight: daylight !== undefined }];
      }),
    ),
);

export function findAbbreviation(text: string, session: Zone): Abbreviation | undefined {
  const abbreviation = text.toUpperCase();
  const first = session.periods.find((period) => period.abbreviation === abbreviation);
  if (!first) return defaultAbbreviations().get(abbreviation);
  const hasChanged = session.periods.some(
    (period) =>
      period.abbreviation === abbreviation &&
      (period.offset !== first.offset || period.isDaylight !== first.isDaylight),
  );
  return hasChanged ? { abbreviation, zoneName: session.name } : first;
}

/** An abbreviation that its zone never used stands for the zone itself. */
export function abbreviationAt(entry: Abbreviation, instant: number): Period {
  if ('offset' in entry) return entry;
  const zone = present(findZone(entry.zoneName));
  return zone.meaningAt(entry.abbreviation, instant) ?? zone.periodAt(instant);
}

export function abbreviationOffsetOfLocal(entry: Abbreviation, local: number): number {
  if ('offset' in entry) return entry.offset;
  const zone = present(findZone(entry.zoneName));
  const offset = zone.offsetOfLocal(local);
  return zone.meaningAt(entry.abbreviation, local - offset)?.offset ?? offset;
}
