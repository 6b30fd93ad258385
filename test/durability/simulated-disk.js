// A disk in memory that fails at a chosen step, and that forgets at a power cut some of what was not synced.
const SECTOR_BYTES = 512;

function resized(bytes, length) {
  const copy = Buffer.alloc(length);
  bytes.copy(copy);
  return copy;
}

export class SimulatedDisk {
  /** The number of writing operations so far. */
  steps = 0;
  hasFailed = false;
  /** The folder's names as last synced, and after each change since. */
  #listings;

  /** `fault` is `{ step, kind }`. After a `crash` every step fails; a `full` or `broken` disk fails only that one. */
  constructor(random, fault, files = new Map()) {
    Object.assign(this, { random, fault, files });
    this.#listings = [new Map(files)];
  }

  pathOf = (name) => `disk/${name}`;
  list = () => [...this.files.keys()];
  rename = (from, to) => this.#changeNames(() => this.files.set(to, this.files.get(from)).delete(from));
  remove = (name) => this.#changeNames(() => this.files.delete(name));

  syncNames() {
    this.#step();
    this.#listings = [new Map(this.files)];
  }

  open(name, flags) {
    if (flags === 'w')
      this.#changeNames(() => this.files.set(name, { bytes: Buffer.alloc(0), synced: Buffer.alloc(0) }));
    const file = this.files.get(name);
    const put = (bytes, offset) => {
      if (offset + bytes.length > file.bytes.length) file.bytes = resized(file.bytes, offset + bytes.length);
      file.bytes.set(bytes, offset);
    };
    const sync = (bytes) => {
      this.#step();
      file.synced = bytes;
    };
    return {
      sizeBytes: () => file.bytes.length,
      read: (target, offset) => file.bytes.copy(target, 0, offset),
      write: (bytes, offset) => {
        this.#step(() => put(bytes.subarray(0, Math.floor(this.random() * bytes.length)), offset));
        put(bytes, offset);
      },
      truncate: (length) => {
        this.#step();
        file.bytes = resized(file.bytes, length);
      },
      sync: () => sync(Buffer.from(file.bytes)),
      async syncInBackground() {
        const [bytes, before] = [Buffer.from(file.bytes), file.synced];
        await new Promise(setImmediate);
        sync(file.synced === before ? bytes : file.synced);
      },
      close() {},
    };
  }

  /** What a new start would find. Each sector that was not synced is there or not. */
  afterPowerCut(fault) {
    const pick = (choices) => choices[Math.floor(this.random() * choices.length)];
    const survivors = [...pick(this.#listings)].map(([name, { bytes, synced }]) => {
      const left = resized(synced, pick([bytes.length, synced.length]));
      const share = pick([0, 0.5, 1]);
      for (let at = 0; at < Math.min(left.length, bytes.length); at += SECTOR_BYTES) {
        if (this.random() < share) bytes.copy(left, at, at, at + SECTOR_BYTES);
      }
      return [name, { bytes: left, synced: Buffer.from(left) }];
    });
    return new SimulatedDisk(this.random, fault, new Map(survivors));
  }

  #changeNames(change) {
    this.#step();
    change();
    this.#listings.push(new Map(this.files));
  }

  #step(doPart) {
    const { step, kind } = this.fault ?? {};
    const isFaulty = this.steps++ === step;
    if (isFaulty) doPart?.();
    this.hasFailed ||= isFaulty;
    if (!isFaulty && !(this.hasFailed && kind === 'crash')) return;
    throw Object.assign(new Error(`simulated: ${kind}`), {
      syscall: 'write',
      code: kind === 'full' ? 'ENOSPC' : 'EIO',
    });
  }
}
