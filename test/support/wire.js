// A client that sends protocol messages as they are given, and parses the replies with pg-protocol.
import { once } from 'node:events';
import net from 'node:net';
import { parse, serialize } from 'pg-protocol';

export class Wire {
  #replies = [];
  #wake = () => {};
  #chunks = [];

  static over(socket) {
    const wire = new Wire();
    wire.socket = socket.removeAllListeners('data');
    socket.on('error', () => {});
    socket.on('close', () => wire.#receive({ name: 'closed' }));
    socket.on('data', (chunk) => wire.#chunks.push(Buffer.from(chunk)));
    parse(socket, (message) => wire.#receive(message));
    return wire;
  }

  static async open(port) {
    const socket = net.connect({ host: '127.0.0.1', port, noDelay: true });
    await once(socket, 'connect');
    return Wire.over(socket);
  }

  static async login(port, parameters = {}) {
    const wire = await Wire.open(port);
    wire.greeting = await wire.exchange(serialize.startup({ user: 'postgres', database: 'postgres', ...parameters }));
    return wire;
  }

  #receive(message) {
    this.#replies.push(message);
    this.#wake();
  }

  send(...messages) {
    this.socket.write(Buffer.concat(messages));
  }

  /** The replies up to the first with that name, or to the end of the connection. */
  async until(name) {
    for (;;) {
      const end = this.#replies.findIndex((reply) => reply.name === name || reply.name === 'closed');
      if (end >= 0) return this.#replies.splice(0, end + 1);
      await new Promise((resolve) => {
        this.#wake = resolve;
      });
    }
  }

  exchange(...messages) {
    this.send(...messages);
    return this.until('readyForQuery');
  }

  /** Like `exchange`, but each reply is its `type` and its `body`, for what pg-protocol does not parse or takes for text. */
  async exchangeBytes(...messages) {
    this.#chunks = [];
    await this.exchange(...messages);
    const replies = [];
    for (let rest = Buffer.concat(this.#chunks); rest.length > 0; rest = rest.subarray(rest.readInt32BE(1) + 1))
      replies.push({ type: String.fromCharCode(rest[0]), body: rest.subarray(5, rest.readInt32BE(1) + 1) });
    return replies;
  }

  close() {
    this.socket.destroy();
  }
}

export function frame(type, ...parts) {
  const body = Buffer.concat(parts.map((part) => Buffer.from(part)));
  const length = Buffer.alloc(4);
  length.writeInt32BE(body.length + 4);
  return Buffer.concat([Buffer.from(type), length, body]);
}

/** A reply in one line, with what a client would act on. */
export function summary(reply) {
  if (reply.name === 'error') return `${reply.severity} ${reply.code}${reply.position ? ` at ${reply.position}` : ''}`;
  if (reply.name === 'notice') return `${reply.severity} ${reply.code}`;
  if (reply.name === 'dataRow') return `row ${JSON.stringify(reply.fields)}`;
  if (reply.name === 'commandComplete') return reply.text;
  if (reply.name === 'readyForQuery') return `ready ${reply.status}`;
  if (reply.name === 'parameterStatus') return `${reply.parameterName}=${reply.parameterValue}`;
  if (reply.name === 'parameterDescription') return `parameters ${reply.dataTypeIDs}`;
  if (reply.name !== 'rowDescription') return reply.name;
  const columns = reply.fields.map((f) => [
    f.name,
    f.columnID,
    f.dataTypeID,
    f.dataTypeSize,
    f.dataTypeModifier,
    f.format,
  ]);
  return `columns ${JSON.stringify(columns)}`;
}
