import { SWC_OPTIONS } from './test/support/jest/swc-options.js';

/** Tests that build the Lambda bundles, start the built service, run the built command many times, or need a past release or its data. */
const RELEASE_TESTS = [
  '\\.release\\.test\\.ts$',
  '/test/cli/(serve[^/]*|walk-through|own-files|operations|import|failing-stock)\\.test\\.ts$',
  '/test/evidence/(assembly-export|audit)\\.test\\.ts$',
  '/test/functions/lambda/handler\\.test\\.ts$',
  '/test/infra/(deployed|upgrade[^/]*)\\.test\\.ts$',
  '/test/store/(released-formats|upgrade[^/]*)\\.test\\.ts$',
];

const base = {
  testEnvironment: '<rootDir>/test/support/jest/environment.js',
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': ['@swc/jest', SWC_OPTIONS] },
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/cdk.out', '/\\.venv/'],
  globalSetup: '<rootDir>/test/support/start-mongod.js',
  globalTeardown: '<rootDir>/test/support/stop-mongod.js',
};

export default {
  // Only a guard against a hang: a busy machine must not fail a test.
  testTimeout: 300_000,
  // `npm test` asks for a third, since its workers often wait for MongoDB or for a time limit under test.
  maxWorkers: 2,
  // Freeing a worker's heap can outlast the default 500 ms, which jest reports as a leak. A real one never ends.
  workerGracefulExitTimeout: 10_000,
  projects: [
    {
      ...base,
      displayName: 'service',
      testRunner: '<rootDir>/test/support/jest/run-file.js',
      testMatch: ['<rootDir>/test/**/*.test.ts'],
      testPathIgnorePatterns: ['\\.(browser|samples)\\.test\\.ts$', ...RELEASE_TESTS],
    },
    { ...base, displayName: 'release', testRegex: RELEASE_TESTS },
    // Needs Chromium.
    { ...base, displayName: 'browser', testMatch: ['<rootDir>/test/**/*.browser.test.ts'] },
    // Needs the public samples and vectors, in the folder that QC_SAMPLES names.
    { ...base, displayName: 'samples', testMatch: ['<rootDir>/test/**/*.samples.test.ts'] },
  ],
};
