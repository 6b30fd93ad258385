import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { dir: 'test/vitest', globalSetup: 'test/vitest/database.js', maxWorkers: 2 },
});
