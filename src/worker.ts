/** The thread that `startServer` starts. */
import { loadBundle } from './code-cache.ts';

void loadBundle(import.meta.url).runWorker();
