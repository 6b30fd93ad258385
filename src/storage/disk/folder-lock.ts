/**
 * Keeps a second server out of a folder. Node has no `flock`, so the lock is something else that the system frees when
 * its process dies: a named socket that has no file, or on macOS and the BSDs an exclusive open of the folder.
 *
 * Containers that share a volume do not share such sockets. For them the holder also touches a file every second.
 */
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer } from 'node:net';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';

const HEARTBEAT_MS = 1000;
const SILENCE_MS = 5000;
/** O_EXLOCK, which `fs.constants` lacks. */
const OPEN_EXCLUSIVELY = 0x20;

/** The same for the processes that see each other's lock. */
function realm(): string {
  const network = '/proc/self/ns/net';
  return fs.existsSync(network) ? `${hostname()} ${fs.readlinkSync(network)}` : hostname();
}

async function lockBySystem(folder: string): Promise<() => void> {
  const { platform } = process;
  const usesSocket = platform === 'linux' || platform === 'win32';
  // While the folder is open, no other can get its inode number.
  const descriptor = fs.openSync(folder, usesSocket ? 'r' : OPEN_EXCLUSIVELY | fs.constants.O_NONBLOCK);
  const server = createServer((socket) => socket.destroy()).unref();
  const release = (): void => {
    server.close();
    fs.closeSync(descriptor);
  };
  if (!usesSocket) return release;
  const { dev, ino } = fs.fstatSync(descriptor, { bigint: true });
  const path = `${platform === 'linux' ? '\0' : '\\\\.\\pipe\\'}tusklet-${dev}-${ino}`;
  try {
    await once(server.listen({ path, exclusive: true }), 'listening');
  } catch (error) {
    release();
    throw error;
  }
  return release;
}

export class FolderLock {
  private readonly path: string;
  private release: (() => void) | undefined = undefined;
  private heartbeat: NodeJS.Timeout | undefined = undefined;

  constructor(private readonly folder: string) {
    this.path = join(folder, 'lock');
  }

  /** Writes nothing. */
  async acquire(): Promise<void> {
    try {
      this.release = await lockBySystem(this.folder);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw code === 'EADDRINUSE' || code === 'EAGAIN' ? this.inUse() : error;
    }
    await this.checkOtherRealms();
  }

  /** Must come before the first write to the folder. */
  async announce(): Promise<void> {
    await this.checkOtherRealms();
    fs.writeFileSync(this.path, `${process.pid}\n${realm()}\n`);
    const touch = (): void => fs.utimes(this.path, new Date(), new Date(), () => undefined);
    this.heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  }

  close(): void {
    if (this.heartbeat) fs.rmSync(this.path, { force: true });
    clearInterval(this.heartbeat);
    this.release?.();
    this.release = this.heartbeat = undefined;
  }

  private holder(): string[] {
    return fs.existsSync(this.path) ? fs.readFileSync(this.path, 'utf8').split('\n') : [];
  }

  private async checkOtherRealms(): Promise<void> {
    const touchedMs = (): number => fs.statSync(this.path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
    const [firstMs, startMs] = [touchedMs(), Date.now()];
    if (firstMs === 0 || this.holder()[1] === realm()) return;
    while (Date.now() < Math.min(firstMs, startMs) + SILENCE_MS && touchedMs() !== 0) {
      await delay(HEARTBEAT_MS / 10);
      if (touchedMs() > firstMs) throw this.inUse();
    }
  }

  private inUse(): Error {
    const processId = Number(this.holder()[0]);
    const who = processId > 0 ? ` (process ${processId})` : '';
    return new Error(`${this.folder} is in use by another tusklet${who}: stop that one, or choose another folder`);
  }
}
