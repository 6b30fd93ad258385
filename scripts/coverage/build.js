// Replaces the scripts in dist/ with ones that can be measured: they have source maps, are not minified, and use no
// code cache.
import { readdirSync, rmSync } from 'node:fs';
import { bundleScripts } from '../bundle-scripts.js';

/** Bytecode from a cache has no counters. A server writes no cache when V8 gives it no bytecode. */
const WITHOUT_CODE_CACHE = `
require('node:vm').Script.prototype.createCachedData = () => Buffer.alloc(0);`;

export async function buildForCoverage() {
  await bundleScripts({ isMapped: true, launcherPrelude: WITHOUT_CODE_CACHE });

  for (const name of readdirSync('dist')) {
    if (name.endsWith('.cache')) rmSync(`dist/${name}`);
  }
}
