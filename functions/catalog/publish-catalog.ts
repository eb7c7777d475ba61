import * as z from 'zod';
import { QUALITY, defineEndpoint } from '../../shared/http/endpoint.ts';
import { jsonReply } from '../../shared/http/reply.ts';
import type { Id } from '../../shared/records/catalog/catalog.ts';
import { distinctBy } from '../../shared/records/fields.ts';
import { foldCase } from '../../shared/records/names.ts';
import { Refusal } from '../../shared/records/refusal.ts';
import { publish, type Proposal } from '../../shared/store/publish.ts';
import { BULK_KINDS, inPublicationOrder, type CatalogEntry, type CatalogKind } from './kinds.ts';

/** The most definitions of each kind in one request. */
export const MAX_TOGETHER = 500;

/** The body of a PUT, plus its id. */
type SentEntry = Record<string, unknown>;

function bySection<T>(valueOf: (kind: CatalogKind) => T): Record<string, T> {
  return Object.fromEntries(BULK_KINDS.map((kind) => [kind.section, valueOf(kind)]));
}

function sentEntries({ body, idField, id }: CatalogKind): z.ZodType<SentEntry[] | null | undefined> {
  const keyOf = ({ [idField]: sent }: SentEntry): unknown =>
    typeof sent === 'string' ? foldCase(sent) : sent;
  return z
    .array(body.extend({ [idField]: id }))
    .max(MAX_TOGETHER)
    .superRefine(distinctBy(keyOf))
    .nullish();
}

const CatalogPublication = z.strictObject(bySection(sentEntries)).meta({
  examples: [
    {
      tests: [
        {
          test_id: 7,
          name: 'Leakage',
          procedure: 'Measure the current at rest.',
          pass_criterion: 'At most 0.05 mA',
          measurements: [{ name: 'leakage', unit: 'mA', max: 0.05 }],
        },
      ],
      device_types: [
        { name: 'low_power', required_tests: [{ test_id: 7, limits: [{ name: 'leakage', max: 0.01 }] }] },
      ],
    },
  ],
});

const Published = z.strictObject(bySection(({ definition }) => z.array(definition)));

/** Makes a proposal's refusal say which entry of the request it is about. */
function entryAt(place: string, proposal: Proposal): Proposal {
  const contentOf: Proposal['contentOf'] = (catalog) => {
    try {
      return proposal.contentOf(catalog);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const errors = error.extras.errors?.map(({ field, message }) => ({
        field: `${place}.${field}`,
        message,
      }));
      throw new Refusal(error.status, error.code, `${place}: ${error.message}`, { errors });
    }
  };
  return { ...proposal, contentOf };
}

function proposalsOf(declared: CatalogKind, sent: SentEntry[]): (Proposal & CatalogEntry)[] {
  const { kind, section, idField } = declared;
  return sent.map(({ [idField]: sentId, ...body }, index) => {
    const id = sentId as Id;
    const proposal: Proposal = { kind, id, contentOf: (catalog) => declared.content(catalog, id, body) };
    return { ...entryAt(`${section}[${index}]`, proposal), body };
  });
}

export const publishCatalog = defineEndpoint({
  route: 'POST /catalog',
  summary: 'Publish several definitions at one moment, all or none: a test with the types that limit it.',
  roles: QUALITY,
  input: { body: CatalogPublication },
  output: { 200: Published, 201: Published },
  async handle(call) {
    const proposals = bySection((kind) => proposalsOf(kind, call.body[kind.section] ?? []));
    const inOrder = BULK_KINDS.flatMap((kind) => inPublicationOrder(kind, proposals[kind.section]!));
    const { latest, isNew } = await publish(call, inOrder);
    const published = bySection(({ section }) => proposals[section]!.map((each) => latest.get(each)));
    return jsonReply(isNew ? 201 : 200, published);
  },
});
