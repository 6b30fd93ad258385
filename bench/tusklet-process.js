import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

/** Starts the built command in a process of its own, as PostgreSQL has. */
export async function startTuskletProcess() {
  const command = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
  const child = spawn(process.execPath, [command, '--port', '0'], { stdio: ['ignore', 'pipe', 'inherit'] });
  const [url] = /postgres:\S+/.exec((await once(child.stdout, 'data'))[0]);
  const exited = once(child, 'exit');
  const close = () => {
    child.kill();
    return exited;
  };
  return { url, close, processId: child.pid };
}
