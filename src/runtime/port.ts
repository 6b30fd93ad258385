import { present } from './sql-error.ts';

/**
 * Lets a folder call one that it may not import. SQL is recursive: a plan calls a routine, which runs statements, which
 * are planned. So a folder declares the functions that it needs in its `ports.ts`, and `sql/engine.ts` connects them.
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
