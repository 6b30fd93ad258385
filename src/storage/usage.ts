/** The counters behind the pg_stat views of tables and indexes. */
import type { Int8 } from '../types/value.ts';

/** How often something was done, and when last. */
export class Occurrences {
  count = 0;
  lastAt: Int8 = 0;

  note(timestamp: Int8): void {
    this.count++;
    this.lastAt = timestamp;
  }
}

/** Counts the uses of a table or an index, committed or not. A copy of a database starts from zero. */
export class Usage {
  readonly scans = new Occurrences();
  rowsRead = 0;

  reset(): void {
    Object.assign(this, this instanceof TableUsage ? new TableUsage() : new Usage());
  }
}

export class TableUsage extends Usage {
  inserted = 0;
  updated = 0;
  deleted = 0;
  readonly vacuums = new Occurrences();
  readonly analyses = new Occurrences();
  private insertedAtVacuum = 0;
  private changedAtAnalysis = 0;

  get changedSinceAnalysis(): number {
    return this.inserted + this.updated + this.deleted - this.changedAtAnalysis;
  }

  get insertedSinceVacuum(): number {
    return this.inserted - this.insertedAtVacuum;
  }

  noteVacuum(timestamp: Int8): void {
    this.vacuums.note(timestamp);
    this.insertedAtVacuum = this.inserted;
  }

  noteAnalysis(timestamp: Int8): void {
    this.analyses.note(timestamp);
    this.changedAtAnalysis += this.changedSinceAnalysis;
  }
}
