/** The network addresses of a session's connection. */
import type { NetworkAddress } from '../../types/network/address.ts';
import { inetCodec } from '../../types/network/inet.ts';
import type { Session } from '../session/session.ts';

/** An IPv6 address may carry a zone, which `inet` has no place for. */
export function endpointAddress(session: Session, side: 'client' | 'server'): NetworkAddress | undefined {
  const address = session.client.endpoints?.[side].address.replace(/%.*/, '');
  return address ? inetCodec.parse(address, -1, session) : undefined;
}
