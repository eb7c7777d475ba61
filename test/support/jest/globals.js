// Stands for `@jest/globals` outside jest's sandbox.
export const { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it, test } =
  globalThis[Symbol.for('qc-ledger.jest-globals')];

export const jest = new Proxy(
  {},
  {
    get(_, name) {
      const cure = 'Write @sandbox in a comment of the test file.';
      throw new Error(`jest.${String(name)} works only in jest's sandbox. ${cure}`);
    },
  },
);
