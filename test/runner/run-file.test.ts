import { spawnSync } from 'node:child_process';
import { basename, join } from 'node:path';
import { expect, test } from '@jest/globals';
import config from '../../jest.config.js';

const rootDir = join(import.meta.dirname, '../..');
const project = {
  ...config.projects.find(({ displayName }) => displayName === 'service'),
  rootDir,
  testMatch: ['<rootDir>/test/runner/fixtures/*.case.ts'],
  globalSetup: undefined,
  globalTeardown: undefined,
};
const jest = ['--experimental-vm-modules', 'node_modules/jest/bin/jest.js', '--runInBand', '--json'];
const { status, stdout } = spawnSync(process.execPath, [...jest, '--config', JSON.stringify(project)], {
  cwd: rootDir,
  encoding: 'utf8',
});
const resultOf = (file: string) => JSON.parse(stdout).testResults.find(({ name }) => basename(name) === file);

test.each(['first.case.ts', 'second.case.ts', 'mocking.case.ts'])(
  '%s runs only its own tests, and every kind of failure is reported',
  (file) => {
    const { assertionResults } = resultOf(file);
    expect(assertionResults.map(({ fullName, status }) => `${fullName}: ${status}`)).toEqual([
      'has its own test modules: passed',
      'asserts wrongly: failed',
      'hangs: failed',
      'leaves a rejection: failed',
      'with a broken hook does nothing: failed',
    ]);
    expect(assertionResults[1].failureMessages[0]).toMatch(/checks\.ts\S*:11:/);
  },
);

test('a file that cannot be loaded fails the run', () => {
  expect(resultOf('broken.case.ts')).toMatchObject({
    status: 'failed',
    message: expect.stringContaining('cannot load'),
  });
  expect(status).toBe(1);
});
