import type { LedgerEvent } from '../events/event.ts';
import { compareText, didYouMean, foldCase } from '../names.ts';
import { Refusal, refuseField } from '../refusal.ts';
import type {
  Content,
  Definitions,
  DeviceType,
  ImportProfile,
  Instrument,
  Kind,
  Quantity,
  TestDefinition,
} from './definitions.ts';
import { mapAndPrefetch } from './not-loaded.ts';
import { allVersions, versionAt, type LatestOutline, type Versions } from './versions.ts';

/** What a definition is filed under: its number, or its name with the case folded. */
export type Id = string | number;

/** The definitions of one kind. */
export interface DefinitionsOfKind<T> {
  get(id: Id): Versions<T> | undefined;
  has(id: Id): boolean;
  /** The latest outline of each, in the order of their ids. */
  list(): ReadonlyMap<Id, LatestOutline>;
}

/** Each answer is whole and true. A catalogue that lacks a part in memory throws `NotLoaded` instead. */
export type Catalog = { readonly [K in Kind]: DefinitionsOfKind<Definitions[K]> };
export type CatalogEvent = LedgerEvent<`${Kind}.published`>;

const IDS: { [K in Kind]: (content: Content<K>) => Id } = {
  quantity: ({ df }) => df,
  test: ({ test_id }) => test_id,
  device_type: ({ name }) => foldCase(name),
  equipment: ({ id }) => foldCase(id),
  import_profile: ({ name }) => foldCase(name),
};

const NAMES: { [K in Kind]: (content: Content<K>) => Pick<LatestOutline, 'name' | 'aliases'> } = {
  quantity: ({ quantity }) => ({ name: quantity }),
  test: ({ name, aliases }) => ({ name, aliases }),
  device_type: ({ name }) => ({ name }),
  equipment: ({ id }) => ({ name: id }),
  import_profile: ({ name }) => ({ name }),
};

export function idOf<K extends Kind>(kind: K, content: Content<K>): Id {
  return IDS[kind](content);
}

export function outlineOf<K extends Kind>(kind: K, definition: Definitions[K]): LatestOutline {
  return { version: definition.version, published_at: definition.published_at, ...NAMES[kind](definition) };
}

export function byKind<T>(valueOf: (kind: Kind) => T): Record<Kind, T> {
  return Object.fromEntries(Object.keys(IDS).map((kind) => [kind, valueOf(kind as Kind)])) as Record<Kind, T>;
}

/** Of two entries with one id, the later stands. */
export function inOrder<T>(entries: (readonly [Id, T])[]): Map<Id, T> {
  return new Map(entries.sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0)));
}

export function definitionIn({ type, data, recorded_at, actor }: CatalogEvent): {
  kind: Kind;
  definition: Definitions[Kind];
} {
  const kind = type.replace('.published', '') as Kind;
  return { kind, definition: { ...data, published_at: recorded_at, published_by: actor } };
}

/** The latest version, whole, of some definitions that exist. Default: all of the kind, where `list` costs far less. */
export function latestOf<K extends Kind>(
  catalog: Catalog,
  kind: K,
  ids: Iterable<Id> = catalog[kind].list().keys(),
): Definitions[K][] {
  return mapAndPrefetch(ids, (id) => versionAt(catalog[kind].get(id) as Versions<Definitions[K]>));
}

function namesOf(definitions: DefinitionsOfKind<unknown>): string[] {
  return [...definitions.list().values()].map(({ name }) => name);
}

/** Where a reference stands: a path that names nothing is 404, and a field that does is 422. */
export type Reference = 'path' | { field: string };

function notFound(reference: Reference, code: string, detail: string): Refusal {
  return reference === 'path'
    ? new Refusal(404, code, detail)
    : refuseField(422, code, reference.field, detail);
}

function unknown(reference: Reference, code: string, detail: string): never {
  throw notFound(reference, code, detail);
}

export function unknownVersion(versions: Versions<unknown>, version: number, reference: Reference): Refusal {
  return notFound(
    reference,
    'unknown_version',
    `There is no version ${version}. The latest is ${versions.latest.version}.`,
  );
}

export function versionNumbered<T>(versions: Versions<T>, version: number, reference: Reference): T {
  if (version > versions.latest.version) throw unknownVersion(versions, version, reference);
  return versions.read(version);
}

export function testVersions(
  catalog: Catalog,
  testId: number,
  reference: Reference,
): Versions<TestDefinition> {
  const cure = `GET /tests lists them, and PUT /tests/${testId} defines it.`;
  return (
    catalog.test.get(testId) ?? unknown(reference, 'unknown_test', `There is no test ${testId}. ${cure}`)
  );
}

export function deviceTypeVersions(
  catalog: Catalog,
  name: string,
  reference: Reference,
): Versions<DeviceType> {
  const versions = catalog.device_type.get(foldCase(name));
  if (versions) return versions;
  const hint = didYouMean(name, namesOf(catalog.device_type));
  return unknown(
    reference,
    'unknown_device_type',
    `"${name}" is not a device type.${hint} GET /device_types lists them.`,
  );
}

/** The stored name of one type, or of every type. */
export function deviceTypeNames(catalog: Catalog, only?: string): string[] {
  return only
    ? [deviceTypeVersions(catalog, only, { field: 'device_type' }).latest.name]
    : namesOf(catalog.device_type);
}

export function quantityVersions(catalog: Catalog, df: number, reference: Reference): Versions<Quantity> {
  const cure = `GET /quantities lists them, and PUT /quantities/${df} defines it.`;
  return (
    catalog.quantity.get(df) ?? unknown(reference, 'unknown_df', `There is no data format ${df}. ${cure}`)
  );
}

export function findQuantity(catalog: Catalog, name: string): Quantity | undefined {
  const wanted = foldCase(name);
  const found = [...catalog.quantity.list()].find(([, latest]) => foldCase(latest.name) === wanted);
  return found && versionAt(catalog.quantity.get(found[0])!);
}

export function quantityNamed(catalog: Catalog, name: string, reference: Reference): Quantity {
  const found = findQuantity(catalog, name);
  if (found) return found;
  const hint = didYouMean(name, namesOf(catalog.quantity));
  return unknown(
    reference,
    'unknown_quantity',
    `"${name}" is not a quantity.${hint} GET /quantities lists them.`,
  );
}

export function instrumentVersions(catalog: Catalog, id: string, reference: Reference): Versions<Instrument> {
  const detail = `"${id}" is not a registered instrument. GET /equipment lists them.`;
  return catalog.equipment.get(foldCase(id)) ?? unknown(reference, 'unknown_instrument', detail);
}

export function profileVersions(
  catalog: Catalog,
  name: string,
  reference: Reference,
): Versions<ImportProfile> {
  const detail = `"${name}" is not an import profile. GET /import_profiles lists them.`;
  return catalog.import_profile.get(foldCase(name)) ?? unknown(reference, 'unknown_import_profile', detail);
}

/** Those of `ids` that are registered, and whose last calibration before `time` had run out by then. */
export function overdueInstruments(catalog: Catalog, ids: string[], time: string): string[] {
  return mapAndPrefetch(ids, (id) => {
    const certificate = instrumentAt(catalog, id, time);
    return certificate && certificate.calibration_due < time ? [id] : [];
  }).flat();
}

/** An instrument as its last calibration before `time` left it, if it is registered and had one. */
export function instrumentAt(catalog: Catalog, id: string, time: string): Instrument | undefined {
  const versions = catalog.equipment.get(foldCase(id));
  return versions && certificateAt(allVersions(versions), time);
}

/** Certificates may be filed in any order. Of two for the same calibration, the later filed is a correction. */
function certificateAt(versions: Instrument[], time: string): Instrument | undefined {
  return versions
    .filter(({ calibrated_at }) => calibrated_at <= time)
    .sort((a, b) => compareText(a.calibrated_at, b.calibrated_at) || a.version - b.version)
    .at(-1);
}
