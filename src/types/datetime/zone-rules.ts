/** A time zone: its recorded transitions, and the yearly rule that follows them. Instants are seconds since 2000. */
import { present } from '../../runtime/sql-error.ts';
import { calendarFromDays } from './calendar.ts';
import { SECONDS_PER_DAY } from './microseconds.ts';
import type { Period, Transition, ZoneRule } from './posix-zone.ts';

/** The time between two transitions. */
interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly period: Period;
}

/** The number of transitions at or before an instant. */
function countUntil(transitions: readonly Transition[], instant: number): number {
  let low = 0;
  let high = transitions.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (present(transitions[middle]).at <= instant) low = middle + 1;
    else high = middle;
  }
  return low;
}

export class Zone {
  /** Set if the zone has only ever had one offset. */
  readonly fixedOffset: number | undefined;
  private recent: Stretch;
  private readonly ruledYears = new Map<number, Transition[]>();

  /** The first period is the one before any transition. */
  constructor(
    readonly name: string,
    private readonly rule: ZoneRule,
    readonly periods: readonly Period[] = rule.periods,
    private readonly transitions: readonly Transition[] = [],
  ) {
    const first = present(periods[0]);
    this.fixedOffset = periods.every((period) => period.offset === first.offset) ? first.offset : undefined;
    this.recent = { start: 0, end: 0, period: first };
  }

  periodAt(instant: number): Period {
    return this.stretchAt(instant).period;
  }

  /** A skipped local time has the offset from before the transition, and a repeated one that from after it. */
  offsetOfLocal(local: number): number {
    const { end, period } = this.stretchAt(local - SECONDS_PER_DAY);
    if (end > local + 7 * SECONDS_PER_DAY) return period.offset;
    const after = this.periodAt(end).offset;
    return local - after >= end ? after : period.offset;
  }

  /** The last meaning that an abbreviation had up to an instant, or else the first that it had afterwards. */
  meaningAt(abbreviation: string, instant: number): Period | undefined {
    const matches = (period: Period): boolean => period.abbreviation === abbreviation;
    const last = this.transitions.at(-1);
    const ruled = last === undefined || instant > last.at ? this.rule.periods.find(matches) : undefined;
    if (ruled) return ruled;
    const uses = this.transitions.filter(({ period }) => matches(period));
    const initial = this.periods.slice(0, 1).find(matches);
    return uses.findLast(({ at }) => at <= instant)?.period ?? initial ?? uses[0]?.period;
  }

  private stretchAt(instant: number): Stretch {
    if (instant < this.recent.start || instant >= this.recent.end) this.recent = this.findStretch(instant);
    return this.recent;
  }

  private findStretch(instant: number): Stretch {
    const isRuled = this.rule.periods.length > 1 && instant >= (this.transitions.at(-1)?.at ?? -Infinity);
    const transitions = isRuled ? this.transitionsAround(instant) : this.transitions;
    const count = countUntil(transitions, instant);
    const previous = count > 0 ? transitions[count - 1] : undefined;
    return {
      start: previous?.at ?? -Infinity,
      end: transitions[count]?.at ?? Infinity,
      period: previous?.period ?? present(this.periods[0]),
    };
  }

  private transitionsAround(instant: number): Transition[] {
    const { year } = calendarFromDays(Math.floor(instant / SECONDS_PER_DAY));
    let around = this.ruledYears.get(year);
    if (around) return around;

    around = [year - 2, year - 1, year, year + 1, year + 2].flatMap((each) => this.rule.transitionsIn(each));
    around.sort((a, b) => a.at - b.at);
    const last = this.transitions.at(-1);
    if (last) around = [last, ...around.filter(({ at }) => at > last.at)];

    if (this.ruledYears.size >= 200) this.ruledYears.clear();
    this.ruledYears.set(year, around);
    return around;
  }
}
