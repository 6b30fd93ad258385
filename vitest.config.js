import { defineConfig } from 'vitest/config';

const COMPARING = 'test/differential/**/*.test.js';
/** They have their own dependencies, and run with `npm run test:clients`. */
const CLIENTS = 'test/clients/**';
const limits = { testTimeout: 120_000, hookTimeout: 120_000 };

// Only the tests that compare with PostgreSQL pay for starting it.
export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      { test: { ...limits, name: 'tusklet', include: ['test/**/*.test.js'], exclude: [COMPARING, CLIENTS] } },
      { test: { ...limits, name: 'differential', include: [COMPARING], globalSetup: 'test/support/global-setup.js' } },
    ],
  },
});
