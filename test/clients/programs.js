// The clients that do not come from npm. A scenario whose program is absent is skipped, and its name says why.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { scenario } from './scenario.js';

/** Debian's packages are installed for its own interpreter, which need not be the first on the PATH. */
const PYTHONS = [process.env.TUSKLET_TEST_PYTHON, '/usr/bin/python3', 'python3'].filter(Boolean);

const succeeds = (program, ...args) => spawnSync(program, args).status === 0;

export function pythonWith(...modules) {
  const check = `import importlib.util as u; assert all(map(u.find_spec, ${JSON.stringify(modules)}))`;
  return PYTHONS.find((python) => succeeds(python, '-c', check));
}

export function jdbcDriver() {
  const path = process.env.TUSKLET_TEST_JDBC_JAR ?? '/usr/share/java/postgresql.jar';
  return existsSync(path) && succeeds('javac', '-version') ? path : undefined;
}

/** `needs` has what was found of each thing that the scenario needs, by its name. */
export function scenarioNeeding(needs, name, play) {
  const missing = Object.keys(needs).filter((need) => !needs[need]);
  if (missing.length === 0) return scenario(name, play);
  console.warn(`"${name}" is skipped for lack of ${missing.join(' and ')}.`);
  scenario(`${name} (needs ${missing.join(' and ')})`, play, { skip: true });
}
