// The one table of catalogue kinds. Their routes, POST /catalog and `qc-ledger catalog` all derive from it.
import type * as z from 'zod';
import { ProfilePublication, profileContent } from '../../shared/formats/profile-publication.ts';
import {
  deviceTypeVersions,
  instrumentVersions,
  profileVersions,
  quantityVersions,
  testVersions,
  type Catalog,
  type Id,
  type Reference,
} from '../../shared/records/catalog/catalog.ts';
import {
  DeviceType,
  ImportProfile,
  Instrument,
  Quantity,
  TestDefinition,
  type Content,
  type Definitions,
  type Kind,
} from '../../shared/records/catalog/definitions.ts';
import {
  InstrumentPublication,
  instrumentContent,
} from '../../shared/records/catalog/instrument-publication.ts';
import { QuantityPublication, quantityContent } from '../../shared/records/catalog/quantity-publication.ts';
import { TestPublication, testContent } from '../../shared/records/catalog/test-publication.ts';
import {
  DeviceTypePublication,
  componentsFirst,
  deviceTypeContent,
} from '../../shared/records/catalog/type-publication.ts';
import type { Versions } from '../../shared/records/catalog/versions.ts';
import { Df, Name, Ordinal, integerText } from '../../shared/records/fields.ts';

export interface CatalogKind<K extends Kind = Kind, KindId extends Id = Id, Body = object> {
  kind: K;
  /** Its name in paths, in its list's pages, in POST /catalog and in a catalogue file. */
  section: string;
  /** Where one definition is read, if not under `section`. */
  readSection?: string;
  /** Whether POST /catalog and a catalogue file take it. */
  isInBulk: boolean;
  idField: string;
  id: z.ZodType<KindId>;
  /** The id as a path or a file spells it. */
  idText: z.ZodType<KindId>;
  /** The body of its PUT. */
  body: z.ZodObject & z.ZodType<Body>;
  definition: z.ZodType<Definitions[K]>;
  /** What a body becomes. It refuses one that the catalogue contradicts. */
  content(catalog: Catalog, id: KindId, body: Body): Content<K>;
  versions(catalog: Catalog, id: KindId, reference: Reference): Versions<Definitions[K]>;
  /** Orders entries that are published together, if they can refer to each other. */
  order?<T>(entries: T[], describe: (entry: T) => [KindId, Body]): T[];
  summaries: Record<'list' | 'get' | 'publish', string>;
}

/** Checks that an entry's schemas and functions agree. */
function defineKind<K extends Kind, KindId extends Id, Body extends object>(
  declared: CatalogKind<K, KindId, Body>,
): CatalogKind<K> {
  return declared;
}

/** In the order of publication: a kind may refer to those above it. */
export const KINDS: { [K in Kind]: CatalogKind<K> } = {
  quantity: defineKind({
    kind: 'quantity',
    section: 'quantities',
    readSection: 'df_info',
    isInBulk: true,
    idField: 'df',
    id: Df,
    idText: integerText(Df).meta({ description: 'Also as 0x….', examples: [17] }),
    body: QuantityPublication,
    definition: Quantity,
    content: quantityContent,
    versions: quantityVersions,
    summaries: {
      list: 'List the data formats.',
      get: 'Get the quantity and the unit of a data format.',
      publish: 'Publish a data format: the quantity and the unit that its coefficients have.',
    },
  }),
  test: defineKind({
    kind: 'test',
    section: 'tests',
    isInBulk: true,
    idField: 'test_id',
    id: Ordinal,
    idText: integerText(Ordinal).meta({ examples: [5] }),
    body: TestPublication,
    definition: TestDefinition,
    content: (_catalog, id, body) => testContent(id, body),
    versions: testVersions,
    summaries: {
      list: 'List the latest version of each test definition.',
      get: 'Get a version of a test definition.',
      publish: 'Publish a test definition. A change makes a new version.',
    },
  }),
  device_type: defineKind({
    kind: 'device_type',
    section: 'device_types',
    isInBulk: true,
    idField: 'name',
    id: Name,
    idText: Name.meta({ examples: ['strain_gauge'] }),
    body: DeviceTypePublication,
    definition: DeviceType,
    content: deviceTypeContent,
    versions: deviceTypeVersions,
    order: componentsFirst,
    summaries: {
      list: 'List the latest version of each device type.',
      get: 'Get a version of a device type.',
      publish: 'Publish a device type: what its devices must pass to be ready.',
    },
  }),
  equipment: defineKind({
    kind: 'equipment',
    section: 'equipment',
    isInBulk: false,
    idField: 'id',
    id: Name,
    idText: Name.meta({ examples: ['DMM-04'] }),
    body: InstrumentPublication,
    definition: Instrument,
    content: instrumentContent,
    versions: instrumentVersions,
    summaries: {
      list: 'List the instruments, each with the certificate that was filed last.',
      get: 'Get a version of an instrument.',
      publish: 'Register an instrument, or file a calibration certificate of it.',
    },
  }),
  import_profile: defineKind({
    kind: 'import_profile',
    section: 'import_profiles',
    isInBulk: true,
    idField: 'name',
    id: Name,
    idText: Name.meta({ examples: ['bench_3'] }),
    body: ProfilePublication,
    definition: ImportProfile,
    content: profileContent,
    versions: profileVersions,
    summaries: {
      list: 'List the latest version of each import profile.',
      get: 'Get a version of an import profile.',
      publish: 'Publish an import profile: how to read the tables that have certain headings.',
    },
  }),
};

export const BULK_KINDS: CatalogKind[] = Object.values(KINDS).filter(({ isInBulk }) => isInBulk);

/** A definition as POST /catalog or a catalogue file gives it. */
export interface CatalogEntry {
  id: Id;
  body: object;
}

/** The entries of one kind, each after those that it refers to. */
export function inPublicationOrder<T extends CatalogEntry>(kind: CatalogKind, entries: T[]): T[] {
  return kind.order?.(entries, ({ id, body }) => [id, body]) ?? entries;
}
