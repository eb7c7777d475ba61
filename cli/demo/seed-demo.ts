import { randomUUID } from 'node:crypto';
import type { Device } from '../../shared/records/devices/device.ts';
import type { Readiness } from '../../shared/records/readiness/readiness.ts';
import { createApiClient, type ApiClient } from '../api-client.ts';
import { inLanes } from '../lanes.ts';
import type { LocalSettings } from '../serve/local-settings.ts';
import { DEMO_CATALOG } from './demo-catalog.ts';
import { demoFleet } from './demo-fleet.ts';
import { CONCESSION, MARGINAL_SENSOR, SENSOR } from './demo-sensor.ts';
import { STORY, type Story } from './demo-story.ts';

const OPERATORS = { 'bench-1': 'op-17', 'bench-2': 'op-23', quality: 'qa-1' };

/** Records the demo through the API. It is run again if it was cut off, and records nothing twice. */
export async function seedDemo({ url, keys }: Pick<LocalSettings, 'url' | 'keys'>): Promise<void> {
  const admin = createApiClient({ url, key: keys.admin });
  const body = { name: 'bench-2', role: 'station' };
  const second = await admin.json<{ key: string; key_id: string }>('POST', '/keys', { body });
  const senders = {
    'bench-1': createApiClient({ url, key: keys.station }),
    'bench-2': createApiClient({ url, key: second.key }),
    quality: createApiClient({ url, key: keys.quality }),
  };

  async function tell({ did, steps }: Story): Promise<void> {
    for (const [occurred_at, sender, path, facts] of steps) {
      const operator = OPERATORS[sender];
      await senders[sender].send('POST', path ? `/device/${did}/${path}` : '/device', {
        body: { ...facts, occurred_at, ...(path ? { operator } : { did, prepared_by: operator }) },
        headers: { 'idempotency-key': `demo ${did} ${occurred_at}` },
      });
    }
  }

  for (const [path, body] of Object.entries(DEMO_CATALOG)) await senders.quality.send('PUT', path, { body });
  await inLanes([STORY, SENSOR, MARGINAL_SENSOR, ...demoFleet()], 16, ({ did }) => did, tell);
  await admin.send('DELETE', `/keys/${second.key_id}`);
  await shipUnderConcession(url, admin);
}

/** A key of its own signs, so that the user's quality key is left with no passphrase. A signature cannot be backdated. */
async function shipUnderConcession(url: string, admin: ApiClient): Promise<void> {
  const path = `/device/${MARGINAL_SENSOR.did}`;
  const { head, shipped } = await admin.json<Device>('GET', path);
  if (shipped) return;
  const body = { name: 'qa-2', role: 'quality' };
  const { key, key_id } = await admin.json<{ key: string; key_id: string }>('POST', '/keys', { body });
  const signer = createApiClient({ url, key });
  const answers = (await signer.json<Readiness>('GET', `${path}/readiness`)).blockers.map(({ id }) => id);
  if (answers.length > 0) {
    const passphrase = randomUUID();
    await signer.send('PUT', '/whoami/passphrase', { body: { passphrase } });
    await signer.send('POST', `${path}/concessions`, {
      body: { ...CONCESSION, answers, passphrase, head: head.hash },
    });
  }
  await signer.send('POST', `${path}/history`, { body: { type: 'SHIP', notes: 'Order 4431.' } });
  await admin.send('DELETE', `/keys/${key_id}`);
}
