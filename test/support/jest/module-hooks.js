// How Node loads a test file that runs outside jest's sandbox.
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { transformSync } from '@swc/core';
import { SWC_OPTIONS } from './swc-options.js';

const TESTS = new URL('../..', import.meta.url).href;
const GLOBALS = new URL('globals.js', import.meta.url).href;
/** It holds nothing but compiled validators, which are costly. */
const SHARED = new URL('../contract.ts', import.meta.url).href;

/** Each test file gets its own copy of the modules under test/, since they hold state and register hooks. */
export async function resolve(specifier, context, next) {
  const resolved = await next(specifier === '@jest/globals' ? GLOBALS : specifier, context);
  const query = context.parentURL?.match(/\?test-file=\d+$/)?.[0];
  const isOwnCopy = query && resolved.url.startsWith(TESTS) && resolved.url !== SHARED;
  return isOwnCopy ? { ...resolved, url: resolved.url + query } : resolved;
}

export async function load(url, context, next) {
  if (!url.startsWith('file:') || !new URL(url).pathname.endsWith('.ts')) return next(url, context);
  const filename = fileURLToPath(url);
  const options = { ...SWC_OPTIONS, filename, sourceMaps: 'inline', inlineSourcesContent: false };
  const { code } = transformSync(await readFile(filename, 'utf8'), options);
  return { format: 'module', source: code, shortCircuit: true };
}
