/** The thread that `startServer` starts. */
import 'libpg-query';
import { parentPort, workerData } from 'node:worker_threads';
import type { Control } from './server/control.ts';
import { GREETING_ID, type Greeting, type Request, replyWith } from './server/control-messages.ts';

async function start(): Promise<Greeting> {
  const { listen } = await import('./server/listener.ts');
  const { port, database, cluster, urlOf, close } = await listen(workerData);
  let control: Promise<Control> | undefined;
  parentPort?.on('message', async (request: Request | 'close') => {
    if (request === 'close') {
      await close();
      parentPort?.close();
      return;
    }
    const reply = await replyWith(request.id, async () => {
      control ??= import('./server/control.ts').then(({ Control }) => new Control(cluster, urlOf));
      const target = await control;
      return Reflect.apply(target[request.operation], target, request.values);
    });
    parentPort?.postMessage(reply);
  });
  return { port, database };
}

parentPort?.postMessage(await replyWith(GREETING_ID, start));
