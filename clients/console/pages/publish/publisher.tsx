// The two steps of publishing any definition: edit it, then review what would change.
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Content, Definitions, Kind } from '../../../../shared/records/catalog/definitions.ts';
import { ApiError, call, get, isNotFound } from '../../api.ts';
import { DraftRefusal, readDraft, slotOf, type Slot } from '../../draft.ts';
import { Form, type Submission } from '../../parts/form.tsx';
import { pathOf } from '../../route.ts';
import { Comparison } from '../catalog/comparison.tsx';
import type { Lines } from '../catalog/lines.ts';

/** Null for a kind that is not published from this form. */
const ROUTES = {
  test: { id: 'test_id', read: 'tests', write: 'tests' },
  device_type: { id: 'name', read: 'device_types', write: 'device_types' },
  quantity: { id: 'df', read: 'df_info', write: 'quantities' },
  equipment: null,
  import_profile: null,
} satisfies Record<Kind, { id: string; read: string; write: string } | null>;
type Published = { [K in Kind]: (typeof ROUTES)[K] extends null ? never : K }[Kind];

interface Props<K extends Published> {
  kind: K;
  start: Content<K> & { version?: number };
  /** Whether the user chooses the id, which must then be free. */
  isNew: boolean;
  lines: (content: Content<K>) => Lines;
  /** What the review says of the next version's effect on existing devices. */
  consequences?: (content: Content<K>) => ComponentChildren;
  onPublished: (definition: Definitions[K]) => void;
  children: (draft: Slot<Content<K>>) => ComponentChildren;
}

interface Review<K extends Published> {
  content: Content<K>;
  last?: Definitions[K];
}

export function Publisher<K extends Published>(props: Props<K>): JSX.Element {
  const { kind, start, isNew, lines, consequences, onPublished, children } = props;
  const route = ROUTES[kind];
  const draft = slotOf(useState<Content<K>>(start));
  const [review, setReview] = useState<Review<K>>();
  const [refusal, setRefusal] = useState<Error>();
  const heading = useRef<HTMLHeadingElement>(null);
  useEffect(() => heading.current?.focus(), [review]);

  const idOf = (content: object): string => String((content as Record<string, unknown>)[route.id]).trim();
  const latestOf = (content: Content<K>): Promise<Definitions[K] | undefined> =>
    get<Definitions[K]>(pathOf(route.read, idOf(content))).catch((error: Error) => {
      if (isNotFound(error)) return undefined;
      throw error;
    });

  async function compare(): Promise<void> {
    setRefusal(undefined);
    const content = readDraft(draft.value);
    const last = await latestOf(content);
    if (isNew && last) {
      const message = 'is taken; choose another, or open that one in the catalogue to make its next version';
      throw new DraftRefusal([{ field: route.id, message }]);
    }
    setReview({ content, last });
  }

  async function publish({ content, last }: Review<K>, { headers }: Submission): Promise<void> {
    const latest = await latestOf(content);
    // After a lost answer, the newer version is this one, and sending it again does no harm.
    const isThisOne =
      latest && JSON.stringify(lines(latest as Content<K>)) === JSON.stringify(lines(content));
    if (latest?.version !== last?.version && !isThisOne) {
      setReview({ content, last: latest });
      throw new Error('Nothing was published, since the last version changed. Review the difference again.');
    }
    const unsent = [route.id, 'version', 'published_at', 'published_by'];
    const body = Object.fromEntries(Object.entries(content).filter(([name]) => !unsent.includes(name)));
    try {
      onPublished(await call(pathOf(route.write, idOf(content)), { method: 'PUT', body, headers }));
    } catch (error) {
      // What is worth trying again stays in the review, which keeps its Idempotency-Key.
      if (!(error instanceof ApiError && [400, 409, 422].includes(error.status))) throw error;
      setRefusal(error);
      setReview(undefined);
    }
  }

  if (!review) {
    return (
      <Form key="edit" verb="Review" refusal={refusal} onSubmit={compare}>
        {children(draft)}
      </Form>
    );
  }
  const { content, last } = review;
  return (
    <Form
      key="review"
      verb="Publish"
      cancel="Edit"
      onCancel={() => setReview(undefined)}
      onSubmit={(submission) => publish(review, submission)}
    >
      <h2 ref={heading} tabIndex={-1}>
        {last ? `What changes from version ${last.version}` : 'What version 1 will say'}
      </h2>
      {last && last.version !== start.version && (
        <p class="notice warn">
          {last.published_by.operator} published version {last.version} after you opened this form. Check that
          you undo none of it.
        </p>
      )}
      <div class="card">
        <Comparison onlyChanges now={lines(content)} before={last && lines(last as Content<K>)} />
      </div>
      {last && consequences?.(content)}
    </Form>
  );
}
