// The three routes of each catalogue kind: list the latest versions, get a version, and publish one.
import * as z from 'zod';
import { QUALITY, READERS, defineEndpoint, type Endpoint } from '../../shared/http/endpoint.ts';
import { PageQuery, page, pageSchema } from '../../shared/http/paging.ts';
import { jsonReply } from '../../shared/http/reply.ts';
import { idOf, latestOf, versionNumbered, type Id } from '../../shared/records/catalog/catalog.ts';
import type { Content, Kind } from '../../shared/records/catalog/definitions.ts';
import { Ordinal, integerText } from '../../shared/records/fields.ts';
import { withCatalog } from '../../shared/store/catalog.ts';
import { windowOf } from '../../shared/store/database/window.ts';
import { publish, type Proposal } from '../../shared/store/publish.ts';
import { KINDS, type CatalogKind } from './kinds.ts';

const VersionQuery = z.strictObject({
  version: integerText(Ordinal).optional().meta({ description: 'Default: the latest.' }),
});

function listRoute(kind: Kind): Endpoint {
  const { section, id, definition, summaries }: CatalogKind = KINDS[kind];
  return defineEndpoint({
    route: `GET /${section}`,
    summary: summaries.list,
    roles: READERS,
    input: { query: PageQuery },
    output: { 200: pageSchema(section, definition) },
    handle: (call) =>
      page<Content<Kind>, Id>(call, {
        name: section,
        key: id instanceof z.ZodNumber ? z.int() : z.string(),
        keyOf: (content) => idOf(kind, content),
        read: (window) =>
          withCatalog(call.store, (catalog) => {
            const ids = windowOf([...catalog[kind].list().keys()], (each) => each, window);
            return latestOf(catalog, kind, ids);
          }),
      }),
  });
}

function getRoute(kind: Kind): Endpoint {
  const declared: CatalogKind = KINDS[kind];
  const { section, readSection = section, idField, idText } = declared;
  return defineEndpoint({
    route: `GET /${readSection}/{${idField}}`,
    summary: declared.summaries.get,
    roles: READERS,
    input: { path: z.strictObject({ [idField]: idText }), query: VersionQuery },
    output: { 200: declared.definition },
    handle: ({ path, query, store }) =>
      withCatalog(store, (catalog) => {
        const versions = declared.versions(catalog, path[idField]!, 'path');
        return versionNumbered(versions, query.version ?? versions.latest.version, 'path');
      }),
  });
}

/** It answers 201 for a new version, and 200 when the latest already said the same. */
function publishRoute(kind: Kind): Endpoint {
  const declared: CatalogKind = KINDS[kind];
  const { section, idField, idText, body, definition } = declared;
  return defineEndpoint({
    route: `PUT /${section}/{${idField}}`,
    summary: declared.summaries.publish,
    roles: QUALITY,
    input: { path: z.strictObject({ [idField]: idText }), body },
    output: { 200: definition, 201: definition },
    async handle(call) {
      const id = call.path[idField]!;
      const proposal: Proposal = {
        kind,
        id,
        contentOf: (catalog) => declared.content(catalog, id, call.body),
      };
      const { latest, isNew } = await publish(call, [proposal]);
      return jsonReply(isNew ? 201 : 200, latest.get(proposal));
    },
  });
}

// An export's name also names its Lambda function. The annotation lets that function's bundle drop the others.
export const listQuantities = /* @__PURE__ */ listRoute('quantity');
export const getDataFormat = /* @__PURE__ */ getRoute('quantity');
export const publishQuantity = /* @__PURE__ */ publishRoute('quantity');

export const listTests = /* @__PURE__ */ listRoute('test');
export const getTest = /* @__PURE__ */ getRoute('test');
export const publishTest = /* @__PURE__ */ publishRoute('test');

export const listDeviceTypes = /* @__PURE__ */ listRoute('device_type');
export const getDeviceType = /* @__PURE__ */ getRoute('device_type');
export const publishDeviceType = /* @__PURE__ */ publishRoute('device_type');

export const listInstruments = /* @__PURE__ */ listRoute('equipment');
export const getInstrument = /* @__PURE__ */ getRoute('equipment');
export const publishInstrument = /* @__PURE__ */ publishRoute('equipment');

export const listImportProfiles = /* @__PURE__ */ listRoute('import_profile');
export const getImportProfile = /* @__PURE__ */ getRoute('import_profile');
export const publishImportProfile = /* @__PURE__ */ publishRoute('import_profile');
