/** The extension `pgcrypto`: hashes, password hashes and encryption. */
import { createHash, createHmac, getFips, getHashes, randomBytes, randomUUID } from 'node:crypto';
import { notSupported, SqlError } from '../../../runtime/sql-error.ts';
import { decodeUtf8 } from '../../../types/text.ts';
import { type Builtin, scalar, setOfFor, type TypeName, waiting } from '../../functions/builtin.ts';
import type { ExtensionCode } from '../../functions/extension-code.ts';
import { resultRecord } from '../../functions/session-access.ts';
import { armor, armorHeaders, dearmor, headerLines } from './armor.ts';
import { applyCipher, failure } from './ciphers.ts';
import { decryptMessage, encryptMessage } from './messages.ts';
import { crypt, generateSalt } from './passwords.ts';

const MAX_RANDOM_BYTES = 1024;

function hashNamed(name: string): string {
  if (getHashes().includes(name.toLowerCase())) return name.toLowerCase();
  throw new SqlError('invalid_parameter_value', `Cannot use "${name}": No such hash algorithm`);
}

function refused(name: string, argumentNames: readonly TypeName[], result: TypeName): Builtin {
  return scalar(name, argumentNames, result, () => {
    throw notSupported(`the function ${name}`);
  });
}

function messageFunctions(type: 'text' | 'bytea'): Builtin[] {
  const isText = type === 'text';
  const suffix = isText ? '' : '_bytea';
  const encrypt = (data: string | Uint8Array, password: string, options: string): Uint8Array =>
    encryptMessage(Buffer.from(data), isText, password, options);
  const decrypt = (message: Uint8Array, password: string, options: string): string | Uint8Array => {
    const data = decryptMessage(Buffer.from(message), isText, password, options);
    return isText ? decodeUtf8(data) : data;
  };

  const optional: TypeName[][] = [[], ['text'], ['text', 'text']];
  return [
    scalar(`pgp_sym_encrypt${suffix}`, [type, 'text'], 'bytea', (data, password) => encrypt(data, password, '')),
    scalar(`pgp_sym_encrypt${suffix}`, [type, 'text', 'text'], 'bytea', encrypt),
    scalar(`pgp_sym_decrypt${suffix}`, ['bytea', 'text'], type, (message, password) => decrypt(message, password, '')),
    scalar(`pgp_sym_decrypt${suffix}`, ['bytea', 'text', 'text'], type, decrypt),
    ...optional.slice(0, 2).map((rest) => refused(`pgp_pub_encrypt${suffix}`, [type, 'bytea', ...rest], 'bytea')),
    ...optional.map((rest) => refused(`pgp_pub_decrypt${suffix}`, ['bytea', 'bytea', ...rest], type)),
  ];
}

function functions(): Builtin[] {
  return [
    ...(['text', 'bytea'] as const).flatMap((type) => [
      scalar('digest', [type, 'text'], 'bytea', (data, hash) => createHash(hashNamed(hash)).update(data).digest()),
      scalar('hmac', [type, type, 'text'], 'bytea', (data, key, hash) =>
        createHmac(hashNamed(hash), key).update(data).digest(),
      ),
      ...messageFunctions(type),
    ]),

    waiting('crypt', ['text', 'text'], 'text', crypt),
    scalar('gen_salt', ['text'], 'text', (type) => generateSalt(type, 0)),
    scalar('gen_salt', ['text', 'int4'], 'text', generateSalt),

    ...['encrypt', 'decrypt'].flatMap((name) => [
      scalar(name, ['bytea', 'bytea', 'text'], 'bytea', (data, key, type) =>
        applyCipher(name, type, data, key, Buffer.of()),
      ),
      scalar(`${name}_iv`, ['bytea', 'bytea', 'bytea', 'text'], 'bytea', (data, key, vector, type) =>
        applyCipher(`${name}_iv`, type, data, key, vector),
      ),
    ]),

    scalar('gen_random_bytes', ['int4'], 'bytea', (count) => {
      if (count < 1 || count > MAX_RANDOM_BYTES) throw failure('Length not in range');
      return randomBytes(count);
    }),
    scalar('gen_random_uuid', [], 'uuid', () => randomUUID()),

    scalar('armor', ['bytea'], 'text', (data) => armor(data)),
    scalar('armor', ['bytea', 'text[]', 'text[]'], 'text', (data, keys, values) =>
      armor(data, headerLines(keys, values)),
    ),
    scalar('dearmor', ['text'], 'bytea', dearmor),
    setOfFor(
      'pgp_armor_headers',
      ['text'],
      'record',
      (call) => (text) => armorHeaders(text).map((pair) => resultRecord(call, pair)),
    ),

    refused('pgp_key_id', ['bytea'], 'text'),
    scalar('fips_mode', [], 'bool', () => getFips() === 1),
  ];
}

const VOLATILE = [
  'gen_salt',
  'gen_random_bytes',
  'gen_random_uuid',
  'fips_mode',
  'pgp_sym_encrypt',
  'pgp_sym_encrypt_bytea',
  'pgp_pub_encrypt',
  'pgp_pub_encrypt_bytea',
];

export const extension: ExtensionCode = {
  family: { functions },
  functions: {
    ...Object.fromEntries(VOLATILE.map((name) => [name, { volatility: 'volatile' }])),
    pgp_armor_headers: { parameters: 'text, OUT key text, OUT value text' },
  },
};
