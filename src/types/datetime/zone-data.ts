/** Unpacks the zones that scripts/read-zones.js recorded. A line is `names|periods|transitions|rule`. */
import { generatedData } from '../../runtime/generated-data.ts';
import { lazy } from '../../runtime/lazy.ts';
import { present } from '../../runtime/sql-error.ts';
import { type Period, parseZoneRule } from './posix-zone.ts';
import { Zone } from './zone-rules.ts';

interface Entry {
  readonly name: string;
  readonly line: string;
  zone?: Zone;
}

const entriesByName = lazy(() => {
  const entries = new Map<string, Entry>();
  for (const line of generatedData<string[]>(import.meta.url, 'zones')) {
    for (const name of line.slice(0, line.indexOf('|')).split(' ')) entries.set(name.toUpperCase(), { name, line });
  }
  return entries;
});

function unpackPeriod(text: string): Period {
  const [abbreviation = '', offset, daylight] = text.split(',');
  return { abbreviation, offset: Number(offset), isDaylight: daylight === '1' };
}

function unpack({ name, line }: Entry): Zone {
  const [, packedPeriods = '', packedTransitions = '', ruleText = ''] = line.split('|');
  const periods = packedPeriods.split(' ').map(unpackPeriod);
  let at = 0;
  // A capital picks the period; the time since the previous transition follows, in hours or, after a dot, in seconds.
  const transitions = Array.from(packedTransitions.matchAll(/([A-Z])(\.?)([-\da-z]+)/g), ([, letter, dot, step]) => {
    at += Number.parseInt(present(step), 36) * (dot ? 1 : 3600);
    return { at, period: present(periods[present(letter).charCodeAt(0) - 65]) };
  });
  const rule = present(parseZoneRule(ruleText), `rule of zone ${name}`);
  return new Zone(name, rule, [...periods, ...rule.periods], transitions);
}

export function namedZone(upperCaseName: string): Zone | undefined {
  const entry = entriesByName().get(upperCaseName);
  if (entry) entry.zone ??= unpack(entry);
  return entry?.zone;
}

export function allNamedZones(): Zone[] {
  return Array.from(entriesByName().keys(), (name) => present(namedZone(name)));
}
