// Jest loads every module anew for each test file, in a sandbox. For a file that starts the service, that
// takes longer than its tests. This runs jest-circus in the worker itself, where the product's modules and
// the packages are loaded once and stay warm. A file that could disturb the next one keeps the sandbox.
import { readFile } from 'node:fs/promises';
import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';

const require = createRequire(import.meta.url);
const runCircus = require('jest-circus/runner').default;

/** Mocks, fake timers and changes to the environment. A file can also ask, with `@sandbox` in a comment. */
const NEEDS_SANDBOX = /\bjest\s*\.\w+\(|process\.env\b|@sandbox\b/;

let filesRun = 0;

/** What jest-circus asks of jest's module loader, answered by Node's own. */
const nodeRuntime = {
  // jest-circus holds one file's tests and listeners, and counts on being loaded anew for the next.
  requireInternalModule(path) {
    delete require.cache[path];
    delete globalThis[Symbol.for('EVENT_HANDLERS')];
    return require(path);
  },
  requireModule: require,
  unstable_shouldLoadAsEsm: () => true,
  unstable_importModule: (path) => import(`${pathToFileURL(path)}?test-file=${filesRun}`),
  setGlobalsForRuntime: (globals) => (globalThis[Symbol.for('qc-ledger.jest-globals')] = globals),
  enterTestCode() {},
  leaveTestCode() {},
};

export default async function runFile(globalConfig, config, environment, runtime, path, report) {
  // Watching needs edited modules loaded again, and coverage needs jest's instrumented ones.
  const { watch, watchAll, collectCoverage } = globalConfig;
  if (watch || watchAll || collectCoverage || NEEDS_SANDBOX.test(await readFile(path, 'utf8')))
    return runCircus(globalConfig, config, environment, runtime, path, report);

  if (filesRun++ === 0) {
    process.setSourceMapsEnabled(true);
    register('./module-hooks.js', import.meta.url);
  }
  const before = { console, prepareStackTrace: Error.prepareStackTrace };
  globalThis.console = environment.global.console;
  // Jest's formatter knows the source maps only of what jest compiled. Node's own knows these.
  Error.prepareStackTrace = undefined;
  try {
    const worker = { global: globalThis, handleTestEvent: environment.handleTestEvent?.bind(environment) };
    return await runCircus(globalConfig, config, worker, nodeRuntime, path, report);
  } finally {
    globalThis.console = before.console;
    Error.prepareStackTrace = before.prepareStackTrace;
  }
}
