/**
 * The machinery behind one cluster: its counters, its caches, and the calls between the folders. Several engines can
 * live in one thread. They share only immutable data, such as the facts, and the thread's meter of time and memory.
 *
 * This file lists the state that later folders keep here, and so imports their types, though never their code.
 */

import { TransactionCounters } from '../../storage/transaction-counters.ts';
import type { Codec } from '../../types/data-type.ts';
import type { CatalogEngine } from '../catalog/catalog.ts';
import { BuiltInCollations } from '../catalog/collations.ts';
import type { TypeDefinition } from '../catalog/objects.ts';
import { OidCounter } from '../catalog/oid-counter.ts';
import type { CursorsPort, RoutineCallsPort, SystemCatalogsPort } from '../executor/ports.ts';
import type { UserRoutinesPort } from '../functions/ports.ts';
import type { BuiltinRegistry } from '../functions/registry.ts';
import type { ObjectKinds } from '../object-kinds/index.ts';
import type { PlpgsqlPort } from '../routines/ports.ts';
import type { CommandsPort } from '../statements/ports.ts';
import type { StatementCache } from '../statements/statement-cache.ts';
import type { CatalogTypesPort } from './ports.ts';

/**
 * SQL is recursive: a plan calls a routine, which runs statements, which are planned. So a folder declares in its
 * `ports.ts` the functions that it needs from later folders.
 */
export interface Ports {
  readonly catalogTypes: CatalogTypesPort;
  readonly userRoutines: UserRoutinesPort;
  readonly systemCatalogs: SystemCatalogsPort;
  readonly routineCalls: RoutineCallsPort;
  readonly cursors: CursorsPort;
  readonly commands: CommandsPort;
  readonly plpgsql: PlpgsqlPort;
}

export class Engine implements CatalogEngine {
  readonly oids = new OidCounter();
  readonly transactions = new TransactionCounters();
  readonly collations = new BuiltInCollations();
  exportedSnapshotCount = 0;

  constructor(
    readonly ports: Ports,
    readonly kinds: ObjectKinds,
    readonly builtins: BuiltinRegistry,
    readonly statements: StatementCache,
  ) {}

  codecOfBaseType(type: TypeDefinition): Codec | undefined {
    return this.builtins.codecOf(type);
  }
}
