/** Puts the folders together: it gives each what its `ports.ts` asks for from later ones. */

import { baseTypes } from './catalog/ports.ts';
import { commandColumns, commandTag, runCommand } from './commands/dispatch.ts';
import { checkDomain } from './executor/domains.ts';
import { cursors, routineCalls, systemCatalogs } from './executor/ports.ts';
import { compileScalar } from './executor/row-functions.ts';
import { otherFamilies, userRoutines } from './functions/ports.ts';
import { codecOfBaseType } from './functions/registry.ts';
import { largeObjectFamily } from './large-objects/functions.ts';
import { sqlFunctions, systemRelations } from './planner/ports.ts';
import { callPlpgsqlFunction, callPlpgsqlTrigger } from './plpgsql/calls.ts';
import { bindRoutine } from './routines/binding.ts';
import { inlineCall } from './routines/inlining.ts';
import { plpgsql } from './routines/ports.ts';
import { callTriggerFunction } from './routines/trigger-functions.ts';
import { bindUserAggregate } from './routines/user-aggregates.ts';
import { Cluster, type FirstLogin } from './session/cluster.ts';
import type { MemoryGuard } from './session/memory-guard.ts';
import { catalogTypes } from './session/ports.ts';
import { cursorPosition } from './statements/cursors.ts';
import { commands } from './statements/ports.ts';
import { describeOwnExpression } from './system/deparse/index.ts';
import { systemFamily } from './system/functions/index.ts';
import { sequenceAndPartitionFamily } from './system/functions/sequences-and-partitions.ts';
import { formatObjectName, parseObjectName } from './system/object-identifiers.ts';
import { systemRelationProfile, systemRows } from './system/relations.ts';
import { assignCatalogColumn, checkCatalogWrite } from './system/writable-columns.ts';

function connectPorts(): void {
  baseTypes.connect({ codecOfBaseType });
  catalogTypes.connect({ checkDomain, parseObjectName, formatObjectName });
  otherFamilies.connect([sequenceAndPartitionFamily, systemFamily, largeObjectFamily]);
  userRoutines.connect({ bindRoutine, compileScalar });
  systemRelations.connect({ systemRelationProfile, checkCatalogWrite });
  sqlFunctions.connect({ inlineCall });
  systemCatalogs.connect({ systemRows, assignCatalogColumn, describeOwnExpression });
  routineCalls.connect({ bindUserAggregate, callTriggerFunction });
  cursors.connect({ cursorPosition });
  commands.connect({ commandTag, commandColumns, runCommand });
  plpgsql.connect({ callPlpgsqlFunction, callPlpgsqlTrigger });
}

export function createCluster(login?: FirstLogin, memory?: MemoryGuard): Cluster {
  connectPorts();
  return new Cluster(login, memory);
}
