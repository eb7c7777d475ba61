import type { ClientSession, Db } from 'mongodb';
import { verifyEvidence } from '../../shared/evidence/verify-evidence.ts';
import { chainFault, linkOf } from '../../shared/ledger/chain.ts';
import type { Verifier } from '../../shared/ledger/signed-note.ts';
import type { DeviceState } from '../../shared/records/devices/device.ts';
import { fold } from '../../shared/records/devices/fold.ts';
import { deviceStream, type DeviceEvent } from '../../shared/records/events/event.ts';
import { foldCase } from '../../shared/records/names.ts';
import { lineageShippedAt, shipmentOf, type Shipment } from '../../shared/records/readiness/shipment.ts';
import { readWholeCatalog } from '../../shared/store/catalog.ts';
import { devices, newDocument, type StoredDevice } from '../../shared/store/devices/documents.ts';
import { fingerprintIn, lookupOf } from '../../shared/store/devices/lookup.ts';
import { AS_RECORDED, EVENTS } from '../../shared/store/events.ts';
import { findAsStored, shown } from '../../shared/store/log/as-stored.ts';
import { latestCheckpoint } from '../../shared/store/log/checkpoints.ts';
import { sealedLeaves } from '../../shared/store/log/entries.ts';
import { inclusionProofs } from '../../shared/store/log/tree.ts';
import { requireCurrentSchema } from '../../shared/store/schema/version.ts';
import { CommandError } from '../command-error.ts';
import { withDatabase } from '../open-database.ts';
import { safeText } from '../terminal.ts';
import { adviseUser } from './needed-user.ts';

const MOST_EVENTS = 2 ** 30;

function refusal(stream: string, cause: string): CommandError {
  const cure = 'Restore its events from a backup first.';
  return new CommandError(`Nothing was changed, because in ${stream} ${cause}. ${cure}`);
}

/** They may hold anything. */
function readDocuments(db: Db, session: ClientSession, dids: string[]): Promise<Partial<StoredDevice>[]> {
  return devices(db)
    .find({ _id: { $in: dids.map(foldCase) } }, { session, bsonRegExp: true })
    .toArray();
}

/** A stream is named by the did as first written, which only a document that is still there can tell. */
async function readEvents(db: Db, session: ClientSession, did: string): Promise<DeviceEvent[]> {
  const written = shown((await readDocuments(db, session, [did]))[0]?.did);
  for (const spelling of [written, did].filter((each) => foldCase(each) === foldCase(did))) {
    const options = { session, projection: AS_RECORDED, sort: { seq: 1 } } as const;
    const stream = deviceStream(spelling);
    const chain = await findAsStored<DeviceEvent>(db.collection(EVENTS), { stream }, options);
    const changed = chain.find(({ disguised }) => disguised);
    if (changed) throw refusal(stream, `event ${shown(changed.document.seq)}, ${changed.disguised}`);
    if (chain.length > 0) return chain.map(({ document }) => document);
  }
  throw new CommandError(
    `There are no events of ${deviceStream(did)}. Give the did exactly as it was first written.`,
  );
}

/** Returns how many of the events are sealed. */
async function verify(
  db: Db,
  chain: DeviceEvent[],
  checkpoint: { size: number; note: string } | undefined,
  key?: Verifier,
): Promise<number> {
  const { stream } = chain[0]!;
  chain.forEach((event, place) => {
    const fault = chainFault(chain[place - 1], linkOf(event));
    if (fault) throw refusal(stream, fault.detail);
  });
  const size = checkpoint?.size ?? 0;
  const leaves = await sealedLeaves(db, stream, 1, MOST_EVENTS, size);
  const changed = leaves.find(({ seq, hash }) => chain[seq - 1]?.hash !== hash);
  if (changed) throw refusal(stream, `event ${changed.seq} is missing, or is not the one that was sealed`);

  if (key) {
    const paths = await inclusionProofs(
      db,
      leaves.map(({ index }) => index),
      size,
    );
    const proofs = leaves.map(({ seq, index }, place) => ({ seq, index, proof: paths[place]! }));
    verifyEvidence({ v: 1, stream, checkpoint: checkpoint?.note ?? null, events: chain, proofs }, key);
  }
  return leaves.length;
}

/** Its components' fingerprints are read afresh. */
async function restore(
  db: Db,
  session: ClientSession,
  device: DeviceState,
  shipment?: Shipment,
): Promise<void> {
  const _id = foldCase(device.did);
  const dids = device.components.map(({ did }) => did);
  const found = await readDocuments(db, session, [device.did, ...dids]);
  const stored = new Map(found.map((row) => [row._id, row]));
  const fingerprints = dids.map((did) => {
    const lookup = stored.get(foldCase(did))?.lookup;
    return typeof lookup?.readiness === 'string' ? fingerprintIn(lookup) : '';
  });
  const rev = stored.get(_id)?.rev;
  const document = {
    ...newDocument(device, lookupOf(device, { components: fingerprints, shipment })),
    rev: Number.isSafeInteger(rev) && Number.isSafeInteger(rev! + 1) ? Math.max(rev!, 0) + 1 : 1,
  };
  // A symbol equals its text in a query, and a replacement cannot change an `_id`.
  const disguised = { _id: { $eq: _id, $type: 'symbol' } } as const;
  if (await devices(db).countDocuments(disguised, { session }))
    await devices(db).deleteOne({ _id }, { session });
  await devices(db).replaceOne({ _id }, document, { session, upsert: true });
}

export function rebuild(did: string, key?: Verifier): Promise<void> {
  return withDatabase(async (db, client) => {
    await requireCurrentSchema(db);
    const checkpoint = await latestCheckpoint(db);
    const catalog = await readWholeCatalog(db);
    async function rebuildLineage(session: ClientSession): Promise<string[]> {
      const said: string[] = [];
      const lineage: DeviceState[] = [];
      for (let next: string | null = did.trim(); next !== null;) {
        const chain = await readEvents(db, session, next);
        const sealed = await verify(db, chain, checkpoint, key);
        const device: DeviceState = fold(chain)!;
        lineage.push(device);
        said.push(`Rebuilt ${device.did} from ${chain.length} events, of which ${sealed} are sealed.`);
        next = device.parent;
      }
      for (const [place, device] of lineage.entries())
        await restore(
          db,
          session,
          device,
          shipmentOf(device, lineageShippedAt(lineage.slice(place)), catalog),
        );
      return said;
    }
    // A write to the device meanwhile conflicts with this transaction, and one of the two is made again.
    const options = { readConcern: { level: 'snapshot' }, writeConcern: { w: 'majority' } } as const;
    const said = await client.withSession((session) => session.withTransaction(rebuildLineage, options));
    for (const line of said) console.log(safeText(line));
  }).catch(adviseUser('writer'));
}
