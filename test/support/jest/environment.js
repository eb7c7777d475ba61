// Jest's Node environment, without two costs that it adds to all code.
import { AsyncLocalStorage } from 'node:async_hooks';
import { runInContext } from 'node:vm';
import { TestEnvironment } from 'jest-environment-node';

/** The busiest globals. A test cannot replace these, so `Date` and the timers are not among them. */
const BUILT_INS = `Array, ArrayBuffer, BigInt, Boolean, Buffer, Error, JSON, Map, Math, Number, Object, Promise,
  Reflect, RegExp, Set, String, Symbol, Uint8Array, WeakMap, WeakSet`;

const storagesInUse = new Set();
const { run } = AsyncLocalStorage.prototype;
AsyncLocalStorage.prototype.run = function (...args) {
  storagesInUse.add(this);
  return run.apply(this, args);
};

export default class Environment extends TestEnvironment {
  async setup() {
    await super.setup();
    // A sandbox reads each global through an interceptor and a proxy. A constant of that name is found first.
    runInContext(`const { ${BUILT_INS} } = globalThis;`, this.getVmContext());
  }

  async teardown() {
    // jest-circus leaves one enabled for each sandbox, and each slows every later promise of the worker.
    for (const storage of storagesInUse) storage.disable();
    storagesInUse.clear();
    await super.teardown();
  }
}
