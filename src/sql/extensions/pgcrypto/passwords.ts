/** `crypt` and `gen_salt`. */
import { createHash, randomBytes } from 'node:crypto';
import { invalidParameter, notSupported } from '../../../runtime/sql-error.ts';
import type { Task } from '../../../runtime/task.ts';
import { bcrypt } from './bcrypt.ts';

const LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';
const BASE64 = `${LETTERS}0123456789+/`;
const BCRYPT_DIGITS = `./${LETTERS}0123456789`;
const CRYPT_DIGITS = `./0123456789${LETTERS}`;
/** The bytes of an MD5 hash in the order in which they are printed. */
const MD5_GROUPS = [[0, 6, 12], [1, 7, 13], [2, 8, 14], [3, 9, 15], [4, 10, 5], [11]];

const translate = (text: string, from: string, to: string): string =>
  text.replace(/./g, (digit) => to.charAt(from.indexOf(digit)));
const bcryptText = (bytes: Buffer): string => translate(bytes.toString('base64'), BASE64, BCRYPT_DIGITS);

function md5(...parts: readonly (string | Uint8Array)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('md5')).digest();
}

/** The MD5-based password hash of FreeBSD, whose result starts with `$1$`. */
function md5Crypt(password: string, salt: string): string {
  const length = Buffer.byteLength(password);
  const lengthBits: Uint8Array[] = [];
  for (let rest = length; rest > 0; rest >>= 1) lengthBits.push(Buffer.alloc(1, rest & 1 ? 0 : password));

  let hash = md5(password, '$1$', salt, Buffer.alloc(length, md5(password, salt, password)), ...lengthBits);
  for (let round = 0; round < 1000; round++) {
    const isOdd = round % 2 === 1;
    hash = md5(
      isOdd ? password : hash,
      round % 3 === 0 ? '' : salt,
      round % 7 === 0 ? '' : password,
      isOdd ? hash : password,
    );
  }

  const digits = MD5_GROUPS.flatMap((group) => {
    const value = group.reduce((sum, index) => sum * 256 + hash.readUInt8(index), 0);
    return Array.from({ length: group.length + 1 }, (_, i) => CRYPT_DIGITS.charAt((value >> (6 * i)) & 63));
  });
  return `$1$${salt}$${digits.join('')}`;
}

export function* crypt(password: string, setting: string): Task<string> {
  const md5Salt = /^\$1\$([^$]{0,8})/.exec(setting)?.[1];
  if (md5Salt !== undefined) return md5Crypt(password, md5Salt);

  if (setting.length < 2) throw invalidParameter('invalid salt');
  if (!setting.startsWith('$2a$')) throw notSupported('crypt with a salt that is not of type bf or md5');
  const [salt, cost] = /^\$2a\$(0[4-9]|[12]\d|3[01])\$[./A-Za-z\d]{22}/.exec(setting) ?? [];
  if (!salt) throw invalidParameter('invalid salt');
  return yield* bcrypt(password, salt, Number(cost));
}

/** `rounds` is 0 for the default. */
export function generateSalt(type: string, rounds: number): string {
  const name = type.toLowerCase();
  if (name === 'md5') return `$1$${bcryptText(randomBytes(6))}`;
  if (/^(x?des|sha(256|512)crypt)$/.test(name)) throw notSupported(`the salt type ${name}`);
  if (name !== 'bf') throw invalidParameter('gen_salt: Unknown salt algorithm');

  const cost = rounds || 6;
  if (cost < 4 || cost > 31) throw invalidParameter('gen_salt: Incorrect number of rounds');
  return `$2a$${`${cost}`.padStart(2, '0')}$${bcryptText(randomBytes(16))}`;
}
