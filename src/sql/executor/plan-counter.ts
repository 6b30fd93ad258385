/**
 * The rows and the time that EXPLAIN ANALYZE reports for one operator. An operator runs its consumer inside its own
 * loop, so its clock stands still from when it gives a row until it is asked for the next.
 */
export class PlanCounter {
  rows = 0;
  loops = 0;
  /** `startupMs` and `totalMs` are sums over all loops. */
  startupMs = 0;
  totalMs = 0;
  private sinceMs: number | undefined = undefined;
  private awaitsFirstRow = false;

  constructor(private readonly isTimed: boolean) {}

  start(): void {
    this.loops++;
    this.awaitsFirstRow = true;
    this.resume();
  }

  giveRow(): void {
    this.rows++;
    this.stop();
  }

  resume(): void {
    if (this.isTimed) this.sinceMs = performance.now();
  }

  stop(): void {
    if (this.sinceMs === undefined) return;
    const elapsedMs = performance.now() - this.sinceMs;
    this.totalMs += elapsedMs;
    if (this.awaitsFirstRow) this.startupMs += elapsedMs;
    this.sinceMs = undefined;
    this.awaitsFirstRow = false;
  }
}

export class PlanCounters {
  private readonly counters = new Map<object, PlanCounter>();

  constructor(private readonly areTimed: boolean) {}

  of(plan: object): PlanCounter {
    const counter = this.counters.get(plan) ?? new PlanCounter(this.areTimed);
    this.counters.set(plan, counter);
    return counter;
  }
}
