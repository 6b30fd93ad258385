/** The extension `uuid-ossp`: the UUIDs of RFC 4122. */
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { lazy } from '../../../runtime/lazy.ts';
import { uuidBytes, uuidFromHex } from '../../../types/uuid.ts';
import { type Builtin, scalar } from '../../functions/builtin.ts';
import type { ExtensionCode } from '../../functions/extension-code.ts';
import { TIMESTAMP_OF_1582 } from '../../functions/numbers/uuids.ts';
import { currentTimestamp } from '../../session/clock.ts';

const NAMESPACES = { dns: 0, url: 1, oid: 2, x500: 4 };

function withVersion(bytes: Buffer, version: number): string {
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | (version << 4), 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return uuidFromHex(bytes.toString('hex', 0, 16));
}

function nameBased(version: number, algorithm: string): Builtin {
  return scalar(`uuid_generate_v${version}`, ['uuid', 'text'], 'uuid', (namespace, name) =>
    withVersion(createHash(algorithm).update(uuidBytes(namespace)).update(name).digest(), version),
  );
}

/** A clock sequence and a node. The multicast and local bits say that the node is no network card's address. */
function randomTail(): string {
  const bytes = randomBytes(8);
  bytes.writeUInt8(bytes.readUInt8(2) | 0x03, 2);
  return bytes.toString('hex');
}

const processTail = lazy(randomTail);
/** The time of the last UUID, in steps of 100 ns. It never repeats, even if the clock stands still. */
let lastTime = 0n;

/**
 * A UUID of version 1. It reads the real clock, since a test's clock would reach other databases through `lastTime`.
 */
function timeBased(tail: string): string {
  const now = (BigInt(currentTimestamp()) - TIMESTAMP_OF_1582) * 10n;
  lastTime = now > lastTime ? now : lastTime + 1n;
  const time = lastTime.toString(16).padStart(16, '0');
  return withVersion(Buffer.from(time.slice(8) + time.slice(4, 8) + time.slice(0, 4) + tail, 'hex'), 1);
}

function functions(): Builtin[] {
  return [
    scalar('uuid_nil', [], 'uuid', () => uuidFromHex('0'.repeat(32))),
    ...Object.entries(NAMESPACES).map(([name, digit]) =>
      scalar(`uuid_ns_${name}`, [], 'uuid', () => `6ba7b81${digit}-9dad-11d1-80b4-00c04fd430c8`),
    ),
    scalar('uuid_generate_v1', [], 'uuid', () => timeBased(processTail())),
    scalar('uuid_generate_v1mc', [], 'uuid', () => timeBased(randomTail())),
    nameBased(3, 'md5'),
    scalar('uuid_generate_v4', [], 'uuid', () => randomUUID()),
    nameBased(5, 'sha1'),
  ];
}

export const extension: ExtensionCode = {
  family: { functions },
  functions: {
    uuid_generate_v1: { volatility: 'volatile' },
    uuid_generate_v1mc: { volatility: 'volatile' },
    uuid_generate_v3: { parameters: 'namespace uuid, name text' },
    uuid_generate_v4: { volatility: 'volatile' },
    uuid_generate_v5: { parameters: 'namespace uuid, name text' },
  },
};
