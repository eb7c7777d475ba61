/** How TypeScript is compiled for tests, inside jest's sandbox and outside it. */
export const SWC_OPTIONS = {
  jsc: {
    parser: { syntax: 'typescript' },
    target: 'es2023',
    experimental: { keepImportAttributes: true },
  },
};
