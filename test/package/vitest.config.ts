import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/package/*.test.ts'],
    globalSetup: 'test/package/support/setup.ts',
    maxWorkers: '100%',
    testTimeout: 300_000,
    hookTimeout: 900_000,
  },
});
