import type { ComponentChildren, JSX } from 'preact';
import { ApiError } from '../api.ts';
import { DraftRefusal } from '../draft.ts';
import type { Load } from '../use-load.ts';

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

export function Failure({ error, retry }: { error: Error; retry?: () => void }): JSX.Element {
  const { errors = [], request_id } = error instanceof ApiError ? error.problem : {};
  const unsaid =
    error instanceof DraftRefusal ? [] : errors.filter(({ message }) => !error.message.includes(message));
  return (
    <div class="notice bad" role="alert">
      <div>
        <p>{error.message}</p>
        {unsaid.map(({ field, message }) => (
          <p>
            <code>{field}</code> {message}
          </p>
        ))}
        {request_id && <small>Request {request_id}</small>}
      </div>
      {retry && <button onClick={retry}>Try again</button>}
    </div>
  );
}

/** Shows `children` once there is data, and until then that it is loading, or why it failed. */
export function Loaded<T>({
  load,
  label = 'Loading…',
  children,
}: {
  load: Load<T>;
  label?: string;
  children: (data: T) => ComponentChildren;
}): JSX.Element {
  if (load.error) return <Failure error={load.error} retry={load.reload} />;
  if (load.data !== undefined) return <>{children(load.data)}</>;
  return (
    <p class="empty loading" role="status">
      {label}
    </p>
  );
}
