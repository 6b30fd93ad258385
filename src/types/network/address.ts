import { compareNatively } from '../value.ts';

/** A value of inet or of cidr: an IPv4 or IPv6 address, and how many of its leading bits name the network. */
export class NetworkAddress {
  constructor(
    readonly width: 32 | 128,
    readonly bits: bigint,
    readonly maskLength: number,
  ) {}

  get hostMask(): bigint {
    return (1n << BigInt(this.width - this.maskLength)) - 1n;
  }

  /** The address with its host part cleared. */
  get network(): NetworkAddress {
    return new NetworkAddress(this.width, this.bits & ~this.hostMask, this.maskLength);
  }

  prefix(length: number): bigint {
    return this.bits >> BigInt(this.width - length);
  }

  bytes(): Buffer {
    return Buffer.from(this.bits.toString(16).padStart(this.width / 4, '0'), 'hex');
  }
}

/** Compares the bits that both networks have. Zero means that one contains the other. */
export function compareNetworks(a: NetworkAddress, b: NetworkAddress): number {
  const shared = Math.min(a.maskLength, b.maskLength);
  return Math.sign(a.width - b.width) || compareNatively(a.prefix(shared), b.prefix(shared));
}

export function compareAddresses(a: NetworkAddress, b: NetworkAddress): number {
  return compareNetworks(a, b) || a.maskLength - b.maskLength || compareNatively(a.bits, b.bits);
}
