/** bcrypt, from the package `bcryptjs`. */
import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { type Task, Wait, waitFor } from '../../../runtime/task.ts';

/** Up to this cost, a hash takes less than a tenth of a second. Each further step doubles the time. */
const MAX_INLINE_COST = 10;

const THREAD_SOURCE = `import('node:worker_threads').then(async ({ parentPort, workerData: { path, password, salt } }) => {
  const { createRequire } = await import('node:module');
  parentPort.postMessage(createRequire(path)(path).hashSync(password, salt));
})`;

const load = createRequire(import.meta.url);

/** The package cannot be interrupted, so a costly hash gets a thread, which a cancel request can end. */
export function* bcrypt(password: string, salt: string, cost: number): Task<string> {
  if (cost <= MAX_INLINE_COST) return (load('bcryptjs') as typeof import('bcryptjs')).hashSync(password, salt);

  let hash = '';
  const wait: Wait = new Wait((resume) => {
    const thread = new Worker(THREAD_SOURCE, {
      eval: true,
      workerData: { path: load.resolve('bcryptjs'), password, salt },
    });
    thread.once('message', (result: string) => {
      hash = result;
    });
    thread.once('error', (error) => {
      wait.failure = error;
    });
    thread.once('exit', resume);
    return () => void thread.off('exit', resume).terminate();
  });
  yield* waitFor(wait);
  return hash;
}
