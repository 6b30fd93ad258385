/**
 * Keeps a second server out of a folder, by two means. The system's lock (`system-lock.ts`) ends with its process, but
 * only processes of one realm see it: containers that share a volume do not. For the others, the holder writes its
 * process id and its realm into the file `lock`, and touches that every second.
 *
 * A file from the reader's own realm is left over from a kill, or the system's lock would have been refused. A file from
 * another realm counts until it has been silent for five seconds.
 */
import fs from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { lockBySystem, type SystemLock } from './system-lock.ts';

const HEARTBEAT_MS = 1000;
const SILENCE_MS = 5000;
const POLL_MS = 100;

/**
 * Follows the realm in the file. tusklet 0.1 sees the system's lock only from a like version of Node. This mark makes it
 * take the holder for one of another realm, so that it watches the heartbeat.
 */
const REALM_MARK = ' (any Node)';

/** A text that is equal for all processes that see each other's system lock. */
function realm(): string {
  const network = '/proc/self/ns/net';
  return fs.existsSync(network) ? `${hostname()} ${fs.readlinkSync(network)}` : hostname();
}

export class FolderLock {
  private readonly path: string;
  private systemLock: SystemLock | undefined = undefined;
  /** The text of the file when the lock was acquired, which no live server had written. */
  private leftover = '';
  /** When a file was last added to the folder or removed from it, as of the time that the lock was acquired. */
  private folderChangedMs = 0;
  /** The text that this server has put into the file. */
  private record: string | undefined = undefined;
  private heartbeat: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly folder: string) {
    this.path = join(folder, 'lock');
  }

  /** Takes the system's lock and waits until no other server is alive. It writes nothing to the folder. */
  async acquire(): Promise<void> {
    this.systemLock = await lockBySystem(this.folder);
    if (!this.systemLock) throw this.inUse();
    this.leftover = await this.awaitSilence();
    this.folderChangedMs = fs.statSync(this.folder).mtimeMs;
  }

  /** Must come before the first write to the folder. It fails if another server has come since `acquire`. */
  async announce(): Promise<void> {
    if ((await this.awaitSilence()) !== this.leftover) throw this.inUse();
    // A server that has come and gone has made and removed the file. What this one has read may be out of date.
    if (fs.statSync(this.folder).mtimeMs !== this.folderChangedMs) throw this.inUse();

    // Servers of different realms may both get here. Appending puts them in an order, and the first one wins.
    const record = `${process.pid}\n${realm()}${REALM_MARK}\n`;
    fs.appendFileSync(this.path, record);
    if (!this.read().startsWith(this.leftover + record)) throw this.inUse();
    if (this.leftover !== '') fs.writeFileSync(this.path, record);
    this.record = record;

    const touch = (): void => fs.utimes(this.path, new Date(), new Date(), () => undefined);
    this.heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
    await this.outlastRivals();
  }

  close(): void {
    clearInterval(this.heartbeat);
    try {
      if (this.ownsFile()) fs.rmSync(this.path, { force: true });
    } finally {
      this.systemLock?.release();
      this.systemLock = undefined;
      this.record = undefined;
    }
  }

  /** The text of the file, which is empty if there is none. */
  private read(): string {
    try {
      return fs.readFileSync(this.path, 'utf8');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
      throw error;
    }
  }

  private ownsFile(): boolean {
    return this.record !== undefined && this.read().startsWith(this.record);
  }

  /** Whether the system's lock proves that the server which wrote `text` has ended. */
  private isFromDeadHolder(text: string): boolean {
    const writerRealm = text.split('\n')[1];
    if (writerRealm === realm() + REALM_MARK) return true;
    return writerRealm === realm() && !this.systemLock?.mayMissHolder();
  }

  /** Resolves to the text of the file once it is certain that no live server has written it. */
  private async awaitSilence(): Promise<string> {
    const touchedMs = (): number | undefined => fs.statSync(this.path, { throwIfNoEntry: false })?.mtimeMs;
    const text = this.read();
    const firstMs = touchedMs();
    if (firstMs === undefined) return '';
    if (this.isFromDeadHolder(text)) return text;

    const deadlineMs = Math.min(firstMs, Date.now()) + SILENCE_MS;
    while (Date.now() < deadlineMs) {
      await delay(POLL_MS);
      const latestMs = touchedMs();
      if (latestMs === undefined) return '';
      if (latestMs > firstMs) throw this.inUse();
    }
    return text;
  }

  /**
   * A tusklet 0.1 on another Node may have started since `acquire`. Either it finds this server's heartbeat and ends, or
   * it looked too early and overwrites the file.
   */
  private async outlastRivals(): Promise<void> {
    const deadlineMs = Date.now() + SILENCE_MS;
    while (this.systemLock?.hasRival()) {
      if (!this.ownsFile() || Date.now() > deadlineMs) throw this.inUse();
      await delay(POLL_MS);
    }
  }

  private inUse(): Error {
    const processId = this.ownsFile() ? 0 : Number.parseInt(this.read(), 10);
    const who = processId > 0 ? ` (process ${processId})` : '';
    return new Error(`${this.folder} is in use by another tusklet${who}: stop that one, or choose another folder`);
  }
}
