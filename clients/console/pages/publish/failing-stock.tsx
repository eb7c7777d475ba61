import type { JSX } from 'preact';
import {
  countFailingStock,
  failingStockText,
  limitCountText,
  type FailingStock,
} from '../../../../shared/records/quality/failing-stock.ts';
import {
  tightenedLimits,
  type LimitingDefinitions,
} from '../../../../shared/records/quality/tightened-limits.ts';
import type { WhatIf } from '../../../../shared/records/quality/what-if.ts';
import { eachPage } from '../../api.ts';
import { loadCatalog } from '../../catalog.ts';
import { Loaded } from '../../parts/states.tsx';
import { href } from '../../route.ts';
import { useLoad } from '../../use-load.ts';

async function loadFailingStock(proposed: LimitingDefinitions): Promise<FailingStock> {
  const tightened = tightenedLimits(await loadCatalog(), proposed);
  return countFailingStock(tightened, (query) => eachPage<WhatIf>('/stats/what_if', query));
}

/** Says how many devices in stock would fail the limits under review, if any limit is tighter. */
export function FailingStockNotice({
  tests = [],
  deviceTypes = [],
  quantities = [],
}: Partial<LimitingDefinitions>): JSX.Element {
  const load = useLoad(
    () => loadFailingStock({ tests, deviceTypes, quantities }),
    [tests, deviceTypes, quantities],
  );
  return (
    <Loaded load={load} label="Checking the devices in stock…">
      {(stock) => stock.limits.length > 0 && <Counts stock={stock} />}
    </Loaded>
  );
}

function Counts({ stock }: { stock: FailingStock }): JSX.Element {
  const isClear = stock.devices === 0 && stock.limits.every(({ problem }) => !problem);
  return (
    <div class={`notice ${isClear ? 'plain' : 'warn'}`} role="status">
      <div>
        <p>
          <strong>{failingStockText(stock)}</strong>
        </p>
        {stock.limits.map((limit) => (
          <p>
            {limitCountText(limit)}{' '}
            {/* A new tab keeps the draft. Only with an opener does it inherit the sign-in. */}
            {limit.query && (
              <a href={href(['what-if'], limit.query)} target="_blank" rel="opener">
                Open in What if
              </a>
            )}
          </p>
        ))}
      </div>
    </div>
  );
}
