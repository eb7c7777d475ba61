import { expect, test } from '@jest/globals';
import { KINDS } from '../../functions/catalog/kinds.ts';
import { ENDPOINTS } from '../../functions/endpoints.ts';

// The compiler asks for a new kind's entry in the table, but not for the exports that name its functions.
test.each(Object.values(KINDS))('$kind can be listed, read and published', (kind) => {
  const { section, readSection = section, idField } = kind;
  expect(ENDPOINTS.map(({ endpoint }) => endpoint.route)).toEqual(
    expect.arrayContaining([
      `GET /${section}`,
      `GET /${readSection}/{${idField}}`,
      `PUT /${section}/{${idField}}`,
    ]),
  );
});
