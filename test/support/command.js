import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

/** Starts the built command on a free port, through `wrapper` if there is one. `ready` resolves to its URL. */
export function spawnTusklet(
  flags,
  wrapper = [],
  { node = process.execPath, nodeFlags = [], command = 'dist/cli.cjs', stderr = 'inherit' } = {},
) {
  const [program, ...rest] = [...wrapper, node, ...nodeFlags, command, '--port', '0', ...flags];
  const child = spawn(program, rest, { stdio: ['ignore', 'pipe', stderr] });
  const exited = once(child, 'exit');
  const kill = (signal) => {
    child.kill(signal);
    return exited;
  };
  onTestFinished(() => kill('SIGKILL'));
  const failed = exited.then(([code]) => Promise.reject(new Error(`tusklet exited with ${code}`)));
  const ready = Promise.race([once(child.stdout, 'data'), failed]).then(([line]) => /postgres:\S+/.exec(line)[0]);
  return { pid: child.pid, ready, kill };
}
