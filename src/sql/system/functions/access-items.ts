/** The type `aclitem`, with its operators and functions. */

import { SqlError } from '../../../runtime/sql-error.ts';
import type { Codec, Ordering, ValueContext } from '../../../types/data-type.ts';
import { compareCodePoints } from '../../../types/text.ts';
import { TypeOid } from '../../../types/type-oids.ts';
import type { SqlArray } from '../../../types/value.ts';
import { BOOTSTRAP_SUPERUSER } from '../../catalog/objects.ts';
import {
  type AccessItem,
  defaultAccess,
  lettersWhere,
  OBJECT_PRIVILEGES,
  PRIVILEGE_NAMES,
  type PrivilegeClass,
  PUBLIC,
  privilegesIn,
} from '../../catalog/privileges.ts';
import { type Builtin, scalar, setOfFor } from '../../functions/builtin.ts';
import { resultRecord } from '../../functions/session-access.ts';
import { accessArray } from '../../session/access-lists.ts';

declare module '../../functions/builtin.ts' {
  interface ValueTypes {
    aclitem: AccessItem;
  }
}

// An item is `grantee=letters/grantor`, as in `alice=r*w/bob`, where a star marks a grant option. The pattern makes
// every part optional, so that `parseItem` can say which one is missing.
const ROLE = String.raw`\s*((?:"[^"]*"|[\w\x80-\uffff])*)\s*`;
const ITEM = `^(?:(?:user|group)\\s+(?=[\\w"]))?${ROLE}(=?)([A-Za-z*]*)(?:(/)${ROLE})?\\s*(.*)$`;

function parseItem(text: string, _typmod: number, context: ValueContext): AccessItem {
  const malformed = (message: string, hint?: string): SqlError =>
    new SqlError('invalid_text_representation', message, { hint });
  const roleOf = (name: string): number =>
    context.parseObjectName(TypeOid.regrole, name.startsWith('"') ? name : `"${name}"`);

  const [, granteeName = '', equals, letters = '', slash, grantorName, rest] = new RegExp(ITEM, 's').exec(text) ?? [];
  if (!equals) throw malformed(`unrecognized key word: "${granteeName}"`, 'ACL key word must be "group" or "user".');

  const known = lettersWhere(() => true);
  if ([...letters].some((letter) => letter !== '*' && !known.includes(letter))) {
    throw malformed(`invalid mode character: must be one of "${known}"`);
  }

  const grantee = granteeName ? roleOf(granteeName) : PUBLIC;
  if (slash && !grantorName) throw malformed('a name must follow the "/" sign');
  if (!slash) context.warn(`defaulting grantor to user ID ${BOOTSTRAP_SUPERUSER}`, '0L000');
  const grantor = grantorName ? roleOf(grantorName) : BOOTSTRAP_SUPERUSER;
  if (rest) throw malformed('extra garbage at the end of the ACL specification');

  const privileges = lettersWhere((letter) => letters.includes(letter));
  const grantable = lettersWhere((letter) => letters.includes(`${letter}*`));
  return { grantee, grantor, privileges, grantable };
}

/** In an item, a role's name needs no quotes for capitals or for being a keyword. */
function nameInItem(role: number, context: ValueContext): string {
  const name = context.formatObjectName(TypeOid.regrole, role);
  return name.startsWith('"') ? name.replace(/^"(\w+)"$/, '$1') : name;
}

function formatItem({ grantee, grantor, privileges, grantable }: AccessItem, context: ValueContext): string {
  const letters =
    grantable === ''
      ? privileges
      : [...privileges].map((letter) => (grantable.includes(letter) ? `${letter}*` : letter)).join('');
  const grantorName = nameInItem(grantor, context);
  if (grantee === PUBLIC) return `=${letters}/${grantorName}`;
  return `${grantee === grantor ? grantorName : nameInItem(grantee, context)}=${letters}/${grantorName}`;
}

const keyOf = ({ grantee, grantor, privileges, grantable }: AccessItem): string =>
  `${grantee} ${grantor} ${privileges} ${grantable}`;

const itemOrdering: Ordering<AccessItem> = { compare: (a, b) => compareCodePoints(keyOf(a), keyOf(b)), hashKey: keyOf };

const noBinaryForm = (direction: string) => (): never => {
  throw new SqlError('undefined_function', `no binary ${direction} function available for type aclitem`);
};

export const accessItemCodec: Codec<AccessItem> = {
  parse: parseItem,
  format: formatItem,
  decode: noBinaryForm('input'),
  encode: noBinaryForm('output'),
  ordering: () => itemOrdering,
  dependsOnContext: true,
};

function itemsOf({ elements, dimensions }: SqlArray<AccessItem>): AccessItem[] {
  if (dimensions.length !== 1) throw new SqlError('invalid_parameter_value', 'ACL arrays must be one-dimensional');
  if (elements.includes(null)) throw new SqlError('null_value_not_allowed', 'ACL arrays must not contain null values');
  return elements as AccessItem[];
}

/** The letters of a list such as `SELECT, update`, each with whether WITH GRANT OPTION follows it. */
export function parsePrivileges(
  text: string,
  names: Readonly<Record<string, string>>,
): [letter: string, toGrant: boolean][] {
  return text.split(',').map((part) => {
    const [, name = '', option] = /^(.*?)( WITH GRANT OPTION)?$/s.exec(part.trim().toUpperCase()) ?? [];
    const letter = Object.keys(names).find((key) => names[key] === (name === 'TEMP' ? 'TEMPORARY' : name));
    if (letter === undefined) {
      throw new SqlError('invalid_parameter_value', `unrecognized privilege type: "${part.trim()}"`);
    }
    return [letter, option !== undefined];
  });
}

function makeItem(grantee: number, grantor: number, text: string, isGrantable: boolean): AccessItem {
  const letters = parsePrivileges(text, PRIVILEGE_NAMES).map(([letter]) => letter);
  const privileges = lettersWhere((letter) => letters.includes(letter));
  return { grantee, grantor, privileges, grantable: isGrantable ? privileges : '' };
}

function covers(item: AccessItem, other: AccessItem): boolean {
  const includes = (key: 'privileges' | 'grantable'): boolean =>
    [...other[key]].every((letter) => item[key].includes(letter));
  return (
    item.grantee === other.grantee && item.grantor === other.grantor && includes('privileges') && includes('grantable')
  );
}

export function accessItemFunctions(): Builtin[] {
  return [
    scalar('aclitemeq', ['aclitem', 'aclitem'], 'bool', (a, b) => keyOf(a) === keyOf(b)),
    scalar('aclcontains', ['aclitem[]', 'aclitem'], 'bool', (list, item) =>
      itemsOf(list).some((each) => covers(each, item)),
    ),
    scalar('makeaclitem', ['oid', 'oid', 'text', 'bool'], 'aclitem', makeItem),
    scalar('acldefault', ['char', 'oid'], 'aclitem[]', (kind, owner) => {
      if (Object.hasOwn(OBJECT_PRIVILEGES, kind)) return accessArray(defaultAccess(kind as PrivilegeClass, owner));
      throw new SqlError('invalid_parameter_value', `unrecognized object type abbreviation: ${kind}`);
    }),
    setOfFor(
      'aclexplode',
      ['aclitem[]'],
      'record',
      (call) => (list) =>
        privilegesIn(itemsOf(list)).map(({ grantor, grantee, letter, isGrantable }) =>
          resultRecord(call, [grantor, grantee, PRIVILEGE_NAMES[letter] ?? null, isGrantable]),
        ),
    ),
  ];
}
