import * as z from 'zod';
import {
  BULK_KINDS,
  inPublicationOrder,
  type CatalogEntry,
  type CatalogKind,
} from '../../functions/catalog/kinds.ts';
import { didYouMean, foldCase } from '../../shared/records/names.ts';
import { CommandError, EXIT } from '../command-error.ts';
import { safeText } from '../terminal.ts';
import { readYaml, type YamlFile } from './read-yaml.ts';

export interface Entry extends CatalogEntry {
  declared: CatalogKind;
  /** `FILE:LINE`. */
  place: string;
}

type Path = PropertyKey[];
type Complain = (path: Path, message: string) => void;

const NAMES = BULK_KINDS.map(({ section }) => section);
const SHOWN_PROBLEMS = 50;

export function refuseFile(problems: string[]): CommandError {
  const lines = problems.slice(0, SHOWN_PROBLEMS).map((problem) => `  ${safeText(problem)}`);
  if (problems.length > lines.length) lines.push(`  and ${problems.length - lines.length} more`);
  return new CommandError(['Nothing was published. Correct the file:', ...lines].join('\n'), EXIT.usage);
}

function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function check<T>(schema: z.ZodType<T>, value: unknown, path: Path, complain: Complain): T | undefined {
  const result = schema.safeParse(value, {
    error: ({ input }) => (input === undefined || input === null ? 'is required' : undefined),
  });
  for (const issue of result.error?.issues ?? []) {
    const at = [...path, ...issue.path];
    if (issue.code !== 'unrecognized_keys') complain(at, issue.message);
    else
      for (const key of issue.keys) complain([...at, key], 'is not a field; correct its name or remove it');
  }
  return result.data;
}

/** A section is a list of entries that hold their ids, or a mapping from id to entry. */
function entriesOf(declared: CatalogKind, listed: unknown, file: YamlFile, complain: Complain): Entry[] {
  const { section, idField, idText } = declared;
  if (typeof listed !== 'object') {
    complain([section], 'must be a list');
    return [];
  }
  const seen = new Map<string, string>();
  return Object.entries(listed ?? []).flatMap(([key, item]: [string, unknown]) => {
    const keyed = !Array.isArray(listed);
    const path = [section, keyed ? key : Number(key)];
    if (!isMapping(item)) {
      complain(path, `must be a mapping of fields, such as ${idField}`);
      return [];
    }
    const { [idField]: ownId, ...fields } = item;
    const idPath = [...path, idField];
    const id = check(idText, keyed ? key : ownId, idPath, complain);
    const body = check(declared.body, fields, path, complain);
    if (id === undefined) return [];
    if (ownId !== undefined && idText.safeParse(ownId).data !== id) {
      complain(idPath, 'differs from the key above it; remove one');
    }
    const place = file.locate(path);
    const earlier = seen.get(foldCase(String(id)));
    if (earlier) complain(idPath, `${id} is already defined at ${earlier}; keep one`);
    seen.set(foldCase(String(id)), place);
    return body ? [{ declared, id, body, place }] : [];
  });
}

/** The entries of a catalogue file, in the order of publication. Refuses it with all that is wrong. */
export async function readCatalogFile(path: string, encoding?: string): Promise<Entry[]> {
  const file = await readYaml(path, encoding);
  const { value } = file;
  if (!isMapping(value))
    throw refuseFile([`${path} holds no catalogue. It needs any of: ${NAMES.join(', ')}.`]);

  const problems: string[] = [];
  const complain: Complain = (at, message) => {
    problems.push(`${file.locate(at)}: ${z.core.toDotPath(at)}: ${message}`);
  };
  for (const name of Object.keys(value).filter((key) => !NAMES.includes(key))) {
    complain([name], `is not a section.${didYouMean(name, NAMES)} They are: ${NAMES.join(', ')}.`);
  }
  const sections = BULK_KINDS.map((kind) => ({
    kind,
    entries: entriesOf(kind, value[kind.section] ?? [], file, complain),
  }));
  if (problems.length > 0) throw refuseFile(problems);
  return sections.flatMap(({ kind, entries }) => inPublicationOrder(kind, entries));
}
