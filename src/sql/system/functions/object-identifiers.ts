/** The codecs of `regclass` and the other object identifier types, and the `to_reg*` functions. */
import type { Codec } from '../../../types/data-type.ts';
import { oidCodec } from '../../../types/system-identifiers.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import { isLookupFailure } from '../../catalog/written-names.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import { catalogOf, sessionOf } from '../../functions/session-access.ts';
import { parseType, relationNamed } from '../object-identifiers.ts';

/** The types that have a `to_reg*` function. */
const LOOKED_UP = [
  'regclass',
  'regcollation',
  'regnamespace',
  'regoper',
  'regoperator',
  'regproc',
  'regprocedure',
  'regrole',
  'regtype',
] as const;

const IDENTIFIER_TYPES = [...LOOKED_UP, 'regconfig', 'regdictionary'] as const;

type IdentifierType = (typeof IDENTIFIER_TYPES)[number];

declare module '../../functions/builtin.ts' {
  interface ValueTypes extends Record<IdentifierType, number> {}
}

function identifierCodec(type: number): Codec<number> {
  return {
    ...oidCodec,
    parse: (text, _typmod, context) => context.parseObjectName(type, text),
    format: (oid, context) => context.formatObjectName(type, oid),
    dependsOnContext: true,
  };
}

export const identifierCodecs = Object.fromEntries(
  IDENTIFIER_TYPES.map((name) => [name, identifierCodec(TypeOid[name])]),
) as Record<IdentifierType, Codec<number>>;

export function isIdentifierType(name: string): boolean {
  return Object.hasOwn(identifierCodecs, name);
}

function orNull(lookUp: () => number): number | null {
  try {
    return lookUp();
  } catch (error) {
    if (isLookupFailure(error)) return null;
    throw error;
  }
}

export function objectIdentifierFunctions(): Builtin[] {
  return [
    ...LOOKED_UP.map((type) =>
      scalar(`to_${type}`, ['text'], type, (text, context) =>
        orNull(() => context.parseObjectName(TypeOid[type], text)),
      ),
    ),
    scalar('to_regtypemod', ['text'], 'int4', (text, context) =>
      orNull(() => parseType(sessionOf(context), text).typmod),
    ),
    scalar('regclass', ['text'], 'regclass', (text, context) => relationNamed(catalogOf(context), text).oid),
  ];
}
