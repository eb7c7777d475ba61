import {
  countFailingStock,
  failingStockText,
  limitCountText,
} from '../../shared/records/quality/failing-stock.ts';
import type { TightenedLimit } from '../../shared/records/quality/tightened-limits.ts';
import type { WhatIf } from '../../shared/records/quality/what-if.ts';
import type { ApiClient } from '../api-client.ts';
import { safeText } from '../terminal.ts';

/** Prints how many devices in stock would fail tighter limits, and where to see which. */
export async function reportFailingStock(api: ApiClient, tightened: TightenedLimit[]): Promise<void> {
  if (tightened.length === 0) return;
  const stock = await countFailingStock(tightened, (query) => api.pages<WhatIf>('/stats/what_if', { query }));
  const lines = stock.limits.flatMap((limit) => {
    const search = limit.query && new URLSearchParams(limit.query).toString();
    const leads = search ? [`    GET /stats/what_if?${search}`, `    ${api.url}/#/what-if?${search}`] : [];
    return [`  ${limitCountText(limit)}`, ...leads];
  });
  console.log([failingStockText(stock), ...lines].map(safeText).join('\n'));
}
