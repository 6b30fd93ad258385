/** Gathers the definitions of all relations in `pg_catalog` and `information_schema`. */
import { builtInRows } from '../catalog/facts.ts';
import { constraintViews } from './information-schema/constraints.ts';
import { privilegeViews } from './information-schema/privileges.ts';
import { routineViews } from './information-schema/routines.ts';
import { tableViews } from './information-schema/tables.ts';
import { triggerViews } from './information-schema/triggers.ts';
import { typeViews } from './information-schema/types.ts';
import { activityViews } from './relations/activity.ts';
import { classCatalogs } from './relations/classes.ts';
import { constraintCatalogs } from './relations/constraints.ts';
import { type Definition, defineRows } from './relations/definition.ts';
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

/** The catalogs that hold only their built-in rows, because no statement adds to them. */
const FIXED_CATALOGS = ['pg_amop', 'pg_amproc', 'pg_language', 'pg_ts_parser'] as const;

export function allDefinitions(): Definition[] {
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
    tableViews,
    constraintViews,
    routineViews,
    typeViews,
    privilegeViews,
  ];
  return [
    ...FIXED_CATALOGS.map((name) => defineRows(name, () => builtInRows[name].all())),
    ...groups.flat().map((definition) => definition()),
  ];
}
