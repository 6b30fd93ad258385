/** Gathers the built-in functions and types that read the catalog or the state of a session. */
import type { Family } from '../../functions/builtin.ts';
import { accessItemCodec, accessItemFunctions } from './access-items.ts';
import { catalogInformationFunctions } from './catalog-information.ts';
import { coordinationFunctions } from './coordination.ts';
import { definitionFunctions } from './definitions.ts';
import { indexPropertyFunctions } from './index-properties.ts';
import { informationSchemaFunctions } from './information-schema.ts';
import { identifierCodecs, objectIdentifierFunctions } from './object-identifiers.ts';
import { objectInformationFunctions } from './object-information.ts';
import { privilegeFunctions } from './privileges.ts';
import { recoveryFunctions } from './recovery.ts';
import { relationInformationFunctions } from './relation-information.ts';
import { sessionInformationFunctions } from './session-information.ts';
import { statisticsFunctions } from './statistics.ts';
import { statementFunctions } from './text-search-statements.ts';
import { snapshotCodec, transactionFunctions } from './transactions.ts';
import { typeInformationFunctions } from './type-information.ts';
import { viewFunctions } from './views.ts';

export const systemFamily: Family = {
  codecs: { ...identifierCodecs, aclitem: accessItemCodec, pg_snapshot: snapshotCodec, txid_snapshot: snapshotCodec },
  functions: () => [
    ...sessionInformationFunctions(),
    ...typeInformationFunctions(),
    ...objectIdentifierFunctions(),
    ...catalogInformationFunctions(),
    ...definitionFunctions(),
    ...objectInformationFunctions(),
    ...relationInformationFunctions(),
    ...statisticsFunctions(),
    ...indexPropertyFunctions(),
    ...privilegeFunctions(),
    ...accessItemFunctions(),
    ...transactionFunctions(),
    ...coordinationFunctions(),
    ...recoveryFunctions(),
    ...informationSchemaFunctions(),
    ...viewFunctions(),
    ...statementFunctions(),
  ],
};
