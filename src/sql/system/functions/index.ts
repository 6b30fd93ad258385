import type { Family } from '../../functions/builtin.ts';
import { identifierCodecs, objectIdentifierFunctions } from './object-identifiers.ts';
import { sessionInformationFunctions } from './session-information.ts';
import { typeInformationFunctions } from './type-information.ts';

export const systemFamily: Family = {
  codecs: { ...identifierCodecs },
  functions: () => [...objectIdentifierFunctions(), ...sessionInformationFunctions(), ...typeInformationFunctions()],
};
