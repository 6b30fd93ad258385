/** The thread that `startServer` starts. */
import { parentPort, workerData } from 'node:worker_threads';
import type { Control } from './control.ts';
import { GREETING_ID, type Greeting, type Request, replyWith } from './control-messages.ts';

async function start(): Promise<Greeting> {
  const { listen } = await import('./listener.ts');
  const { port, database, cluster, urlOf, isFromCache, finishMigration, close } = await listen(workerData);

  let control: Promise<Control> | undefined;
  parentPort?.on('message', async (request: Request | 'close') => {
    if (request === 'close') {
      await close();
      parentPort?.close();
      return;
    }

    const reply = await replyWith(request.id, async () => {
      control ??= import('./control.ts').then(({ Control }) => new Control(cluster, urlOf, finishMigration));
      const target = await control;
      return Reflect.apply(target[request.operation], target, request.values);
    });
    parentPort?.postMessage(reply);
  });
  return { port, database, isFromCache };
}

export async function runWorker(): Promise<void> {
  parentPort?.postMessage(await replyWith(GREETING_ID, start));
}
