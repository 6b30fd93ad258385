import { pg_amop, pg_amproc, pg_language, pg_ts_parser } from '../../catalog/generated/details.ts';
import { extensionCatalogs } from '../../extensions/catalogs.ts';
import { largeObjectCatalogs } from '../../large-objects/catalogs.ts';
import { constraintViews } from '../information-schema/constraints.ts';
import { privilegeViews } from '../information-schema/privileges.ts';
import { routineViews } from '../information-schema/routines.ts';
import { tableViews } from '../information-schema/tables.ts';
import { typeViews } from '../information-schema/types.ts';
import { accessCatalogs } from './access.ts';
import { activityViews } from './activity.ts';
import { classCatalogs } from './classes.ts';
import { constraintCatalogs } from './constraints.ts';
import { type Definition, defineFixed, type RelationName } from './definition.ts';
import { dependencyCatalogs } from './dependencies.ts';
import { routineCatalogs } from './routines.ts';
import { sharedCatalogs } from './shared.ts';
import { textSearchCatalogs } from './text-search.ts';
import { triggerCatalogs } from './triggers.ts';
import { typeCatalogs } from './types.ts';
import { relationViews } from './views.ts';

export function allDefinitions(): Definition[] {
  const fixed = { pg_amop, pg_amproc, pg_language, pg_ts_parser };
  const groups = [
    classCatalogs,
    triggerCatalogs,
    constraintCatalogs,
    typeCatalogs,
    routineCatalogs,
    dependencyCatalogs,
    sharedCatalogs,
    accessCatalogs,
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
