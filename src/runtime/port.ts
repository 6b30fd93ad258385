import { present } from './sql-error.ts';

/**
 * How a folder calls one that lies above it. SQL is recursive: a plan calls a routine, which runs statements, which are
 * planned. So a folder declares what it needs from above in its `ports.ts`, and `sql/engine.ts` connects that.
 */
export class Port<T> {
  private implementation: T | undefined = undefined;

  connect(implementation: T): void {
    this.implementation = implementation;
  }

  get(): T {
    return present(this.implementation, 'connection of a port');
  }
}
