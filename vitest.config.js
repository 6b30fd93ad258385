import { readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { BaseSequencer } from 'vitest/node';
import { COMPILED_FOLDER, compiledSource } from './test/support/compiled-source.js';
import { testFiles } from './test/support/test-files.js';

/**
 * Optimizing the parser's WebAssembly takes more than half of a short-lived server's time. The command turns it off for
 * its own process, but the library cannot, so the tests do that for it.
 */
const NODE_FLAGS = ['--no-wasm-dynamic-tiering', '--no-wasm-tier-up'];

/** Vitest starts the largest files first. These are small but slow, and would leave one worker busy alone at the end. */
const SLOWEST_FILES = /\/(?:flat-statements|differential|scripts|properties)\.test\.js$/;

class SlowestFirst extends BaseSequencer {
  async sort(files) {
    const sorted = await super.sort(files);
    const isSlow = ({ moduleId }) => SLOWEST_FILES.test(moduleId);
    return [...sorted.filter(isSlow), ...sorted.filter((file) => !isSlow(file))];
  }
}

const comparesWithPostgres = (file) => file.startsWith('test/differential/');
const hasLongForm = (file) => readFileSync(file, 'utf8').includes('/support/long-run.js');

/** Only the tests that compare with PostgreSQL pay for starting it. */
function projectsFor(isLongRun) {
  const files = testFiles('.test.js').filter((file) => !isLongRun || hasLongForm(file));
  const prefix = isLongRun ? 'long-' : '';

  const project = (name, options) => ({
    plugins: [compiledSource],
    test: {
      name: prefix + name,
      provide: { isLongRun },
      testTimeout: 120_000,
      hookTimeout: 120_000,
      execArgv: NODE_FLAGS,
      server: { deps: { external: [new RegExp(`/\\${COMPILED_FOLDER}/`)] } },
      setupFiles: process.env.NODE_V8_COVERAGE ? ['test/support/save-coverage.js'] : [],
      ...options,
    },
  });

  return [
    project('tusklet', { include: files.filter((file) => !comparesWithPostgres(file)) }),
    project('differential', {
      include: files.filter(comparesWithPostgres),
      globalSetup: 'test/support/global-setup.js',
    }),
  ];
}

export default defineConfig(({ mode }) => ({
  test: {
    maxWorkers: 2,
    sequence: { sequencer: SlowestFirst },
    globalSetup: 'test/support/compiled-source.js',
    projects: projectsFor(mode === 'long'),
  },
}));
