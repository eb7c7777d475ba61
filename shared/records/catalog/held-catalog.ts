import {
  byKind,
  idOf,
  inOrder,
  outlineOf,
  type Catalog,
  type Id,
  type DefinitionsOfKind,
} from './catalog.ts';
import type { Definitions, Kind } from './definitions.ts';
import type { Versions } from './versions.ts';

type Definition = Definitions[Kind];

export type HeldCatalog = Catalog & {
  /** It must be the next version of its definition. */
  add(kind: Kind, definition: Definition): void;
};

/** A catalogue of versions that are held in memory. They follow those of `base`, which stays as it is. */
export function heldCatalog(base?: Catalog): HeldCatalog {
  const added = byKind(() => new Map<Id, Definition[]>());
  return {
    ...(byKind((kind) => definitionsOf(kind, added[kind], base?.[kind])) as Catalog),
    add(kind, definition) {
      const id = idOf(kind, definition);
      added[kind].set(id, [...(added[kind].get(id) ?? []), definition]);
    },
  };
}

function definitionsOf(
  kind: Kind,
  added: Map<Id, Definition[]>,
  base?: DefinitionsOfKind<Definition>,
): DefinitionsOfKind<Definition> {
  function get(id: Id): Versions<Definition> | undefined {
    const held = added.get(id);
    if (!held) return base?.get(id);
    const first = held[0]!.version;
    return {
      latest: outlineOf(kind, held.at(-1)!),
      outlines: () => [...(base?.get(id)?.outlines() ?? []), ...held.map((each) => outlineOf(kind, each))],
      read: (version) => (version < first ? base!.get(id)!.read(version) : held[version - first]!),
    };
  }
  return {
    get,
    has: (id) => get(id) !== undefined,
    list: () =>
      inOrder([...(base?.list() ?? []), ...[...added.keys()].map((id) => [id, get(id)!.latest] as const)]),
  };
}
