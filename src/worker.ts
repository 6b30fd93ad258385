/** The thread that `startServer` starts. */
import 'libpg-query';
import { parentPort, workerData } from 'node:worker_threads';

const { listen } = await import('./server/listener.ts');
const { url, port, close } = await listen(workerData);
parentPort?.once('message', close);
parentPort?.postMessage({ url, port });
