/** Lets a test runner's workers reach the server that its main process holds, by lines of JSON over loopback. */
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { type Request, replyWith } from '../server/control-messages.ts';
import { Caller } from './caller.ts';

const HOST = '127.0.0.1';
const MAX_LINE_LENGTH = 65_536;

export interface RelayAddress {
  readonly port: number;
  /** A secret that a connection must send as its first line. It keeps out other users of the machine. */
  readonly key: string;
}

interface Relay {
  readonly address: RelayAddress;
  close(): Promise<void>;
}

function onLines(socket: Socket, handle: (line: string) => void): void {
  let rest = '';
  socket.on('error', () => socket.destroy());
  socket.setEncoding('utf8').on('data', (text: string) => {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    if (rest.length > MAX_LINE_LENGTH) socket.destroy();
    for (const line of lines) if (!socket.destroyed) handle(line);
  });
}

function serve(socket: Socket, key: string, caller: Caller): void {
  let isAdmitted = false;
  onLines(socket, async (line) => {
    if (!isAdmitted) {
      isAdmitted = line === key;
      if (!isAdmitted) socket.destroy();
      return;
    }

    const { id, operation, values }: Request = JSON.parse(line);
    const reply = await replyWith(id, () => Reflect.apply(caller.call, caller, [operation, ...values]));
    socket.write(`${JSON.stringify(reply)}\n`);
  });
}

export async function openRelay(caller: Caller): Promise<Relay> {
  const key = randomUUID();
  const sockets = new Set<Socket>();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    serve(socket, key, caller);
  });
  await once(server.listen(0, HOST), 'listening');

  return {
    address: { port: (server.address() as AddressInfo).port, key },
    async close() {
      for (const socket of sockets) socket.destroy();
      await once(server.close(), 'close');
    },
  };
}

/** The connection keeps its process alive only while a call waits. */
export function callerThrough({ port, key }: RelayAddress): Caller {
  const socket = connect({ host: HOST, port, noDelay: true });
  const caller = new Caller((request) => socket.ref().write(`${JSON.stringify(request)}\n`));
  socket.on('close', () => caller.end('the server is closed')).write(`${key}\n`);
  onLines(socket, (line) => {
    caller.receive(JSON.parse(line));
    if (!caller.isWaiting) socket.unref();
  });
  return caller;
}
