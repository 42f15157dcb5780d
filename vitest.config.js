import { defineConfig } from 'vitest/config';

const project = (name, include, exclude = []) => ({ test: { name, include, exclude, testTimeout: 180_000 } });

export default defineConfig({
  test: {
    // By default one core is left idle, which on a small machine is half of it.
    maxWorkers: '100%',
    projects: [
      project('unit', ['test/**/*.test.ts'], ['test/peers/**', 'test/package/**', 'test/browser/**']),
      // Needs Chromium.
      project('browser', ['test/browser/**/*.test.ts']),
      // Needs ngspice, scikit-rf and GNU parallel.
      project('peers', ['test/peers/**/*.test.ts']),
      // Needs git and the npm registry.
      project('package', ['test/package/**/*.test.ts']),
    ],
  },
});
