import { mapAndPrefetch } from './not-loaded.ts';

/** What is known of a version without reading it. A definition may be a thousand times as large. */
export interface Outline {
  version: number;
  published_at: string;
  /** A quantity's `quantity`, and an instrument's `id`. */
  name: string;
}

/** Only a test has aliases. */
export type LatestOutline = Outline & { aliases?: string[] };

/** The versions of one definition, numbered from 1. There is at least one. */
export interface Versions<T> {
  readonly latest: LatestOutline;
  /** Oldest first. */
  outlines(): readonly Outline[];
  /** The version must exist. */
  read(version: number): T;
}

/** The version in force at a time, or the first if none was yet. Without a time, the latest. */
export function outlineAt(versions: Versions<unknown>, time?: string): Outline {
  const { latest } = versions;
  if (time === undefined || latest.published_at <= time || latest.version === 1) return latest;
  const outlines = versions.outlines();
  return outlines.findLast(({ published_at }) => published_at <= time) ?? outlines[0]!;
}

/** The same version, whole. */
export function versionAt<T>(versions: Versions<T>, time?: string): T {
  return versions.read(outlineAt(versions, time).version);
}

/** Every version, whole, oldest first. */
export function allVersions<T>(versions: Versions<T>): T[] {
  return mapAndPrefetch(versions.outlines(), ({ version }) => versions.read(version));
}
