/**
 * Notes what a computation reads from the catalog, so that its result stays in use until one of those answers changes.
 *
 * Analyzing `SELECT * FROM item` with `search_path = app, public` reads, among others:
 *
 *     the key "relation app item"       nothing
 *     the key "relation public item"    [table 16400]
 *     the OID 16400                     that definition of the table
 *
 * A new table `other` changes none of these answers, so the analysis holds. `ALTER TABLE item` changes the last two, and
 * `CREATE TABLE app.item` changes the first, which is how a new object that shadows a name is noticed.
 *
 * - Definitions are immutable, so answers are compared by identity. They hold in every copy of a database.
 * - Every lookup of a user's object passes through `Catalog.object` or `Catalog.withKey`, which note it.
 * - Code that asks for the catalog's version or for all its objects depends on the whole catalog.
 * - The user and the search path are not noted. A result is kept under its `Viewpoint` for those.
 * - A computation must not wait, and its result must not read the catalog later and keep the answer.
 */
import type { Transaction } from '../../storage/transaction.ts';
import type { VersionedObjects } from '../../storage/versioned-objects.ts';
import type { CatalogObject } from './objects.ts';

type Answer = CatalogObject | readonly CatalogObject[] | undefined;

/** Most computations ask fewer questions than this, and for those a list is cheaper than a set. */
const FEW_QUESTIONS = 24;

export class Reads {
  /** The OIDs and keys that were looked up, each once. */
  readonly questions: (number | string)[] = [];
  readonly answers: Answer[] = [];
  private asked: Set<number | string> | undefined = undefined;
  /** The reads of the remembered results that the computation has used. */
  parts: Set<Reads> | undefined = undefined;
  /** Set if the result holds for only this version of the catalog. */
  onlyVersion: number | undefined = undefined;
  /** The version of the catalog that the reads were last found to hold for. */
  checkedVersion = 0;

  note(question: number | string, answer: Answer): void {
    const { questions, asked } = this;
    if (asked ? asked.has(question) : questions.includes(question)) return;

    questions.push(question);
    this.answers.push(answer);
    if (asked) asked.add(question);
    else if (questions.length > FEW_QUESTIONS) this.asked = new Set(questions);
  }
}

export interface CatalogSource {
  readonly transaction: Transaction | undefined;
  readonly database: { readonly objects: VersionedObjects<CatalogObject> };
}

function sameObjects(a: readonly CatalogObject[], b: readonly CatalogObject[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

/** Reads the objects of one session's database, and notes each answer while a computation is being recorded. */
export class ReadTracker {
  private current: Reads | undefined = undefined;

  constructor(private readonly source: CatalogSource) {}

  object(oid: number): CatalogObject | undefined {
    const { source, current } = this;
    const object = source.database.objects.get(oid, source.transaction);
    current?.note(oid, object);
    return object;
  }

  withKey(key: string): readonly CatalogObject[] {
    const { source, current } = this;
    const list = source.database.objects.find(key, source.transaction);
    current?.note(key, list);
    return list;
  }

  /** Returns the catalog's version, on which the running computation then depends. */
  version(): number {
    const version = this.source.database.objects.version(this.source.transaction);
    if (this.current) this.current.onlyVersion = version;
    return version;
  }

  /** Runs `compute` and adds what it reads to `reads`, which must be new or must hold. */
  record<T>(reads: Reads, compute: () => T): T {
    const outer = this.enter(reads);
    try {
      return compute();
    } finally {
      this.leave(outer);
    }
  }

  /** The two halves of `record`, for a loop that should make no closures. `leave` takes the result of `enter`. */
  enter(reads: Reads): Reads | undefined {
    const outer = this.current;
    // The outer computation may catch an error of this one, and then depends on what led to that error.
    if (outer) this.include(reads);
    reads.checkedVersion = this.source.database.objects.version(this.source.transaction);
    this.current = reads;
    return outer;
  }

  leave(outer: Reads | undefined): void {
    this.current = outer;
  }

  /** Runs `work` without noting what it reads. */
  unrecorded<T>(work: () => T): T {
    const outer = this.current;
    this.current = undefined;
    try {
      return work();
    } finally {
      this.current = outer;
    }
  }

  /** Whether a result with these reads still holds. If so, the running computation is taken to use that result. */
  reuse(reads: Reads): boolean {
    const version = this.source.database.objects.version(this.source.transaction);
    if (reads.checkedVersion !== version && !this.holds(reads, version)) return false;
    if (this.current) this.include(reads);
    return true;
  }

  private include(reads: Reads): void {
    const { current } = this;
    if (!current || current === reads) return;
    current.parts ??= new Set();
    current.parts.add(reads);
  }

  private holds(reads: Reads, version: number): boolean {
    if (reads.onlyVersion !== undefined && reads.onlyVersion !== version) return false;

    const { transaction, database } = this.source;
    const { questions, answers } = reads;
    for (let i = 0; i < questions.length; i++) {
      const question = questions[i] as number | string;
      const isSame =
        typeof question === 'number'
          ? database.objects.get(question, transaction) === answers[i]
          : sameObjects(database.objects.find(question, transaction), answers[i] as readonly CatalogObject[]);
      if (!isSame) return false;
    }
    if (reads.parts) {
      for (const part of reads.parts) {
        if (part.checkedVersion !== version && !this.holds(part, version)) return false;
      }
    }

    reads.checkedVersion = version;
    return true;
  }
}
