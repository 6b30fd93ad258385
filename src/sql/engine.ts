/** Puts the folders together: it gives each what its `ports.ts` asks for from later ones. */

import { commandColumns, commandTag, runCommand } from './commands/dispatch.ts';
import { checkDomain } from './executor/domains.ts';
import { compileScalar } from './executor/row-functions.ts';
import { BuiltinRegistry } from './functions/registry.ts';
import { largeObjectFamily } from './large-objects/functions.ts';
import { ObjectKinds } from './object-kinds/index.ts';
import { callPlpgsqlFunction, callPlpgsqlTrigger } from './plpgsql/calls.ts';
import { bindRoutine } from './routines/binding.ts';
import { inlineCall } from './routines/inlining.ts';
import { callTriggerFunction } from './routines/trigger-functions.ts';
import { bindUserAggregate } from './routines/user-aggregates.ts';
import { Cluster, type FirstLogin } from './session/cluster.ts';
import { Engine, type Ports } from './session/engine.ts';
import { MemoryGuard } from './session/memory-guard.ts';
import { cursorPosition } from './statements/cursors.ts';
import { StatementCache } from './statements/statement-cache.ts';
import { describeOwnExpression } from './system/deparse/index.ts';
import { systemFamily } from './system/functions/index.ts';
import { sequenceAndPartitionFamily } from './system/functions/sequences-and-partitions.ts';
import { formatObjectName, parseObjectName } from './system/object-identifiers.ts';
import { systemRelationProfile, systemRows } from './system/relations.ts';
import { assignCatalogColumn, checkCatalogWrite } from './system/writable-columns.ts';

const PORTS: Ports = {
  catalogTypes: { checkDomain, parseObjectName, formatObjectName },
  userRoutines: { bindRoutine, compileScalar },
  systemCatalogs: { systemRelationProfile, checkCatalogWrite, systemRows, assignCatalogColumn, describeOwnExpression },
  routineCalls: { inlineCall, bindUserAggregate, callTriggerFunction },
  cursors: { cursorPosition },
  commands: { commandTag, commandColumns, runCommand },
  plpgsql: { callPlpgsqlFunction, callPlpgsqlTrigger },
};

/** Makes an empty cluster on an engine of its own. */
export function createCluster(login?: FirstLogin, memory = new MemoryGuard()): Cluster {
  const builtins = new BuiltinRegistry([sequenceAndPartitionFamily, systemFamily, largeObjectFamily]);
  const statements = new StatementCache();

  // A plan holds the constants that were computed for it, such as the result of `repeat`.
  memory.releaseWhenShort(() => statements.clear());

  return new Cluster(new Engine(PORTS, new ObjectKinds(), builtins, statements), memory, login);
}
