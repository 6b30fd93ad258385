/**
 * A lock on a folder that the system frees when its process dies. Node has no `flock`, so the lock is a named pipe on
 * Windows, an exclusive open of the folder on macOS and the BSDs, and a socket without a file on Linux.
 *
 * On Linux the natural choice is an abstract socket, but the versions of Node bind the name "\0x" differently:
 *
 *   20.0 to 20.3    an address of 108 zero bytes, whatever the name
 *   20.4 to 20.7    nothing: they fail with EINVAL
 *   later 20        "\0x" and zero bytes up to a length of 108
 *   22 and later    "\0x"
 *
 * So a server binds what its Node can, and then looks for the folder's name in the kernel's table of sockets, which
 * every version can read. Of two servers that both bind before they look, at least one sees the other.
 */
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { setTimeout as delay } from 'node:timers/promises';

const SOCKET_TABLE = '/proc/net/unix';
/** The longest address of a Unix socket. Every Node that has abstract sockets binds a name of this length alike. */
const ADDRESS_BYTES = 108;
const MAX_BACKOFF_MS = 50;
/** O_EXLOCK, which `fs.constants` lacks. */
const OPEN_EXCLUSIVELY = 0x20;

export interface SystemLock {
  /** Whether another process has a socket for the folder. It may be one that is about to give way. */
  hasRival(): boolean;
  /** Whether a holder may exist that this lock cannot see: tusklet 0.1 on Node 20.0 to 20.3 binds no name. */
  mayMissHolder(): boolean;
  release(): void;
}

const errorCode = (error: unknown): string | undefined => (error as NodeJS.ErrnoException).code;
const padded = (address: string): string => address.padEnd(ADDRESS_BYTES, '\0');

/** Resolves to undefined if the address is taken. */
async function bind(path: string): Promise<Server | undefined> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await once(server.listen({ path, exclusive: true }), 'listening');
    return server;
  } catch (error) {
    if (errorCode(error) === 'EADDRINUSE') return undefined;
    throw error;
  }
}

function hasAbstractSockets(): boolean {
  return !/^20\.[0-7]\./.test(process.versions.node);
}

/** Whether this Node takes a short abstract name and its padded form for the same address. */
async function padsAbstractNames(): Promise<boolean> {
  const address = `\0${randomUUID()}`;
  const short = await bind(address);
  const long = await bind(padded(address));
  short?.close();
  long?.close();
  return long === undefined;
}

/** The kernel's table, with "@" for each zero byte of an address. */
function readSocketTable(): string {
  try {
    return fs.readFileSync(SOCKET_TABLE, 'latin1').replaceAll('\0', '@');
  } catch (error) {
    // Some sandboxes hide the table. Abstract sockets exclude each other without it.
    if (hasAbstractSockets()) return '';
    throw error;
  }
}

/** Names a folder by its inode, so that all paths to it agree. No other folder can get the inode while it is open. */
function lockName(descriptor: number): string {
  const { dev, ino } = fs.fstatSync(descriptor, { bigint: true });
  return `tusklet-${dev}-${ino}`;
}

class SocketLock implements SystemLock {
  private readonly name: string;
  private readonly sockets: Server[] = [];

  constructor(private readonly descriptor: number) {
    this.name = lockName(descriptor);
  }

  /** Resolves to false if another server has the folder. */
  async acquire(): Promise<boolean> {
    for (;;) {
      if (!hasAbstractSockets()) await this.bindUnlinkedFile();
      else if (!(await this.bindAbstractNames())) return false;
      if (!this.hasRival()) return true;

      // The rival may have seen this server too. Both give way, and the first to come back wins.
      this.unbind();
      await delay(Math.random() * MAX_BACKOFF_MS);
      if (this.hasRival()) return false;
    }
  }

  hasRival(): boolean {
    const addresses = readSocketTable().match(new RegExp(`[@/]${this.name}(@*|\\.[\\w-]+)$`, 'gm'));
    // A connection to a socket is listed under that socket's address.
    return new Set(addresses).size > this.sockets.length;
  }

  mayMissHolder(): boolean {
    return readSocketTable().includes(` ${'@'.repeat(ADDRESS_BYTES)}\n`);
  }

  release(): void {
    this.unbind();
    fs.closeSync(this.descriptor);
  }

  private unbind(): void {
    for (const socket of this.sockets.splice(0)) socket.close();
  }

  /** The short name is the one that tusklet 0.1 binds on Node 22 and later. */
  private async bindAbstractNames(): Promise<boolean> {
    const address = `\0${this.name}`;
    const long = await bind(padded(address));
    if (!long) return false;
    this.sockets.push(long);

    const short = await bind(address);
    if (!short) return padsAbstractNames();
    this.sockets.push(short);
    return true;
  }

  /** The table keeps a socket's path after its file is removed, so any folder will do, and nothing stays in it. */
  private async bindUnlinkedFile(): Promise<void> {
    const file = `${this.name}.${randomUUID().slice(0, 13)}`;
    const paths = [tmpdir(), '/tmp', '/dev/shm', `/proc/self/fd/${this.descriptor}`]
      .map((folder) => `${folder}/${file}`)
      .filter((path) => Buffer.byteLength(path) < ADDRESS_BYTES);

    let failure: unknown;
    for (const path of paths) {
      try {
        const socket = await bind(path);
        if (!socket) continue;
        this.sockets.push(socket);
        fs.rmSync(path, { force: true });
        return;
      } catch (error) {
        failure = error;
      }
    }
    throw failure;
  }
}

async function lockBySockets(folder: string): Promise<SystemLock | undefined> {
  const lock = new SocketLock(fs.openSync(folder, 'r'));
  let isHeld = false;
  try {
    isHeld = await lock.acquire();
    return isHeld ? lock : undefined;
  } finally {
    if (!isHeld) lock.release();
  }
}

/** A lock that every version of Node and of tusklet takes in the same way. */
function uniformLock(release: () => void): SystemLock {
  return { hasRival: () => false, mayMissHolder: () => false, release };
}

async function lockByPipe(folder: string): Promise<SystemLock | undefined> {
  const descriptor = fs.openSync(folder, 'r');
  let pipe: Server | undefined;
  try {
    pipe = await bind(`\\\\.\\pipe\\${lockName(descriptor)}`);
  } finally {
    if (!pipe) fs.closeSync(descriptor);
  }
  if (!pipe) return undefined;

  return uniformLock(() => {
    pipe.close();
    fs.closeSync(descriptor);
  });
}

function lockByOpening(folder: string): SystemLock | undefined {
  try {
    const descriptor = fs.openSync(folder, OPEN_EXCLUSIVELY | fs.constants.O_NONBLOCK);
    return uniformLock(() => fs.closeSync(descriptor));
  } catch (error) {
    if (errorCode(error) === 'EAGAIN') return undefined;
    throw error;
  }
}

/** Resolves to undefined if another server has the folder. */
export async function lockBySystem(folder: string): Promise<SystemLock | undefined> {
  if (process.platform === 'linux') return lockBySockets(folder);
  if (process.platform === 'win32') return lockByPipe(folder);
  return lockByOpening(folder);
}
