// Makes a fresh clone ready to run: installs the dependencies if they are missing, then builds.
import { execSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules/esbuild')) execSync('npm ci', { stdio: 'inherit' });
await import('./build.js');
