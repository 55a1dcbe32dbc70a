import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.{js,ts}'],
    // Most tests start real processes; the limit is there to end a hang, not to measure speed.
    testTimeout: 120_000,
    hookTimeout: 180_000,
  },
});
