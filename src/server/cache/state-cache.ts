/** `--cache-dir`: keeps the state after `--init` and `--migrate`, and starts later servers from it. */
import { writeSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { loadState } from '../../sql/durability/saved-state/loading.ts';
import { saveState } from '../../sql/durability/saved-state/saving.ts';
import type { Cluster } from '../../sql/session/cluster.ts';
import type { StartOptions } from '../options.ts';
import { EntryFiles } from './entry-files.ts';
import { cacheKey, describeBuild } from './key.ts';

/** A server holds its whole entry in memory, beside the data that it has decoded from it. */
const LARGEST_SHARE_OF_MEMORY = 0.25;
const LARGEST_STATE_BYTES = 2 ** 30;
const SHOWN_KEY_LENGTH = 12;

/** Writes the one line that tells what the cache did. It is plain text, as loading the logger would slow down a hit. */
export function reportOutcome({ logLevel }: StartOptions, outcome: string): void {
  if (logLevel === 'silent') return;
  try {
    writeSync(2, `tusklet: ${outcome}\n`);
  } catch {
    // A standard error that is closed or full must not stop the server.
  }
}

export class StateCache {
  private readonly build = describeBuild(fileURLToPath(new URL('.', import.meta.url)));
  private readonly files: EntryFiles;
  private readonly key: string;
  private readonly limitBytes: number;

  /** Throws if the folder cannot be made, or an input cannot be read. */
  constructor(
    private readonly cluster: Cluster,
    private readonly folder: string,
    private readonly options: StartOptions,
  ) {
    this.files = new EntryFiles(folder);
    this.key = cacheKey(this.build, folder, options);
    this.limitBytes = Math.min(cluster.memory.limitBytes * LARGEST_SHARE_OF_MEMORY, LARGEST_STATE_BYTES);
  }

  /** Gives a new cluster the cached state, and returns whether there was one. */
  async load(): Promise<boolean> {
    const state = this.files.read(this.key, this.limitBytes);
    if (!state) return false;
    await loadState(this.cluster, state);

    const { migration, cacheInput = [] } = this.options;
    const isBlind = migration !== undefined && [cacheInput].flat().length === 0;
    this.report('hit', isBlind ? 'loaded, but no cache input is named, so changed migrations go unnoticed' : 'loaded');
    return true;
  }

  /** Stores the cluster's state. A failure is only reported, since the server itself is sound. */
  store(): void {
    try {
      this.checkRepeatable();
      this.files.write(this.key, saveState(this.cluster, this.limitBytes));
      this.report('miss', 'stored');
    } catch (error) {
      this.report('miss', `not stored, because ${(error as Error).message}`);
    }
    this.files.prune(this.key);
  }

  /** Throws unless the present state is the one that the key stands for. */
  private checkRepeatable(): void {
    for (const { transaction } of this.cluster.sessions.values()) {
      if (transaction?.assignedId !== undefined) throw new Error('the migration has left changes uncommitted');
    }

    const currentKey = cacheKey(this.build, this.folder, this.options);
    if (currentKey !== this.key) throw new Error('an input changed during the migration');
  }

  private report(outcome: 'hit' | 'miss', detail: string): void {
    reportOutcome(this.options, `cache ${outcome} (${this.key.slice(0, SHOWN_KEY_LENGTH)}): ${detail}`);
  }
}
