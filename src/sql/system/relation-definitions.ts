import { pg_amop, pg_amproc, pg_language, pg_ts_parser } from '../catalog/generated/details.ts';
import { constraintViews } from './information-schema/constraints.ts';
import { privilegeViews } from './information-schema/privileges.ts';
import { routineViews } from './information-schema/routines.ts';
import { tableViews } from './information-schema/tables.ts';
import { triggerViews } from './information-schema/triggers.ts';
import { typeViews } from './information-schema/types.ts';
import { activityViews } from './relations/activity.ts';
import { classCatalogs } from './relations/classes.ts';
import { constraintCatalogs } from './relations/constraints.ts';
import { type Definition, defineFixed, type RelationName } from './relations/definition.ts';
import { dependencyCatalogs } from './relations/dependencies.ts';
import { extensionCatalogs } from './relations/extensions.ts';
import { largeObjectCatalogs } from './relations/large-objects.ts';
import { roleAndPolicyCatalogs } from './relations/roles-and-policies.ts';
import { routineCatalogs } from './relations/routines.ts';
import { sharedCatalogs } from './relations/shared.ts';
import { textSearchCatalogs } from './relations/text-search.ts';
import { triggerCatalogs } from './relations/triggers.ts';
import { typeCatalogs } from './relations/types.ts';
import { relationViews } from './relations/views.ts';

export function allDefinitions(): Definition[] {
  const fixed = { pg_amop, pg_amproc, pg_language, pg_ts_parser };
  const groups = [
    classCatalogs,
    triggerCatalogs,
    triggerViews,
    constraintCatalogs,
    typeCatalogs,
    routineCatalogs,
    dependencyCatalogs,
    sharedCatalogs,
    roleAndPolicyCatalogs,
    largeObjectCatalogs,
    relationViews,
    activityViews,
    extensionCatalogs,
    textSearchCatalogs,
    ...[tableViews, constraintViews, routineViews, typeViews, privilegeViews],
  ];
  return [
    ...Object.entries(fixed).map(([name, rows]) => defineFixed(name as RelationName, rows)),
    ...groups.flat().map((definition) => definition()),
  ];
}
