import type { Db } from 'mongodb';
import { byKind, type Catalog, type Id, type DefinitionsOfKind } from '../../records/catalog/catalog.ts';
import type { Definitions, Kind } from '../../records/catalog/definitions.ts';
import { NotLoaded } from '../../records/catalog/not-loaded.ts';
import type { Versions } from '../../records/catalog/versions.ts';
import type { Tip } from '../../records/events/event.ts';
import { keyOf, type CatalogCache } from './cache.ts';
import { loadParts, type Part, type Parts, type Placed, type Wanted } from './parts.ts';

/** One request's view of the catalogue. Whatever is published meanwhile, it shows the catalogue at `tip`. */
export class CatalogReader {
  readonly tip?: Tip;
  /** It answers only while `runAndLoad` runs a rule. */
  readonly catalog = byKind((kind) => this.definitionsOf(kind)) as Catalog;
  /** All that this request has used. The cache may forget a part before the rule that wanted it runs again. */
  private readonly used = new Map<string, Parts[Part]>();
  private readonly wanted = new Map<string, Wanted>();
  private misses = 0;
  private running = 0;

  constructor(
    private readonly db: Db,
    private readonly cache: CatalogCache,
  ) {
    this.tip = cache.tip;
  }

  /**
   * Gives what `rule` gives, or throws, on a run in which it lacked nothing. After any other run, even one that
   * caught the `NotLoaded`, the parts are loaded and the rule runs again. So a rule must change nothing.
   */
  async runAndLoad<T>(rule: (catalog: Catalog) => T | Promise<T>): Promise<T> {
    for (;;) {
      const before = this.misses;
      this.running += 1;
      try {
        const result = await rule(this.catalog);
        if (this.misses === before) return result;
      } catch (error) {
        if (this.misses === before) throw error;
      } finally {
        this.running -= 1;
      }
      await this.loadWanted();
    }
  }

  private async loadWanted(): Promise<void> {
    const all = [...this.wanted.values()];
    this.wanted.clear();
    // One after another: a second connection would cost a cold container more than it saved.
    for (const { part, kind, ids } of all) {
      for (const [id, value] of await loadParts(this.db, this.tip, { part, kind, ids: [...new Set(ids)] })) {
        this.used.set(keyOf(part, kind, id), value);
        this.cache.set(part, kind, id, value);
      }
    }
  }

  private find<P extends Part>(part: P, kind: Kind, id: Id): Parts[P] | undefined {
    // Also when the part is at hand, so that the mistake does not wait for a cold container to show.
    if (this.running === 0) throw new Error('The catalogue was read outside withCatalog or runAndLoad.');
    const key = keyOf(part, kind, id);
    if (this.used.has(key)) return this.used.get(key) as Parts[P];
    const value = this.cache.get(part, kind, id);
    if (value !== undefined) this.used.set(key, value);
    return value;
  }

  private need<P extends Part>(part: P, kind: Kind, id: Id): Parts[P] {
    const value = this.find(part, kind, id);
    if (value !== undefined) return value;
    const sort = keyOf(part, kind, '');
    if (!this.wanted.get(sort)?.ids.push(id)) this.wanted.set(sort, { part, kind, ids: [id] });
    this.misses += 1;
    throw new NotLoaded(keyOf(part, kind, id));
  }

  private definitionsOf(kind: Kind): DefinitionsOfKind<Definitions[Kind]> {
    const list = (): Parts['list'] => this.need('list', kind, '');
    const get = (id: Id): Versions<Definitions[Kind]> | undefined => {
      // No index folds case as `foldCase` does, so a name is looked up among all the names.
      const isListed = typeof id === 'string' || this.find('list', kind, '');
      const latest = isListed ? list().get(id) : this.need('latest', kind, id);
      return latest ? this.versionsOf(kind, typeof id === 'string' ? latest.name : id, latest) : undefined;
    };
    return { list, get, has: (id) => get(id) !== undefined };
  }

  private versionsOf(kind: Kind, storedId: Id, latest: Placed): Versions<Definitions[Kind]> {
    const outlines = (): readonly Placed[] => this.need('outlines', kind, storedId);
    const seqOf = (version: number): number =>
      (version === latest.version ? latest : outlines()[version - 1]!).seq;
    return { latest, outlines, read: (version) => this.need('whole', kind, seqOf(version)) };
  }
}
