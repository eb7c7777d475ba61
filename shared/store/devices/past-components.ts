import type { Db } from 'mongodb';
import type { DeviceState } from '../../records/devices/device.ts';
import { fold, isUnchangedSince } from '../../records/devices/fold.ts';
import { foldCase } from '../../records/names.ts';
import { UNKNOWN_COMPONENT, fingerprintOf, factsIn } from '../../records/readiness/fingerprint.ts';
import { boundsOf } from '../../records/readiness/bounds.ts';
import { readinessFactsOf, type ReadinessFacts } from '../../records/readiness/facts.ts';
import type { Cut } from '../../records/time/span.ts';
import { STORED_ONLY } from '../events.ts';
import { readChains } from './chains.ts';
import { devices } from './documents.ts';

const SUMMARY = {
  _id: 0,
  did: 1,
  last_occurred_at: 1,
  last_recorded_at: 1,
  'components.did': 1,
  coefficients: 1,
  'lookup.readiness': 1,
};

/** The bulk of an event, none of which bears on readiness. */
const BULK = ['v', 'prev', 'hash', 'idempotency_hash', 'actor.role', 'actor.key_id', ...STORED_ONLY].concat(
  ['name', 'procedure', 'pass_criterion', 'attachments', 'notes', 'points'].map((member) => `data.${member}`),
);
/** A result keeps an empty list of measurements, since `apply` walks it. */
const WITHOUT_BULK = {
  ...Object.fromEntries(BULK.map((member) => [member, 0])),
  'data.measurements': { $slice: 0 },
};

/** The devices as they stood at a cut, as far as readiness goes. Each did must be as it was first written. */
export async function readPastStates(db: Db, dids: string[], cut: Cut): Promise<Map<string, DeviceState>> {
  // A void holds for every `as_of`, and a device may have been registered after its first work.
  const always = { type: { $in: ['device.created', 'entry.voided'] } };
  const happened = [{ occurred_at: { $lte: cut.as_of } }, { recorded_at: { $lte: cut.as_of } }];
  const filter = cut.as_of ? { $or: [always, ...happened] } : {};
  const chains = await readChains(db, dids, { filter, projection: WITHOUT_BULK });
  return new Map([...chains].map(([did, chain]) => [did, fold(chain, cut) ?? fold(chain.slice(0, 1))!]));
}

interface PastComponent {
  standing: ReadinessFacts;
  components: { did: string }[];
}

/** The fingerprint that each of a device's `components` had at a cut. It takes two reads for each level. */
export async function readPastFingerprints(db: Db, device: DeviceState, cut: Cut): Promise<string[]> {
  const known = new Map<string, PastComponent>();
  for (let wanted: PastComponent['components'] = device.components; wanted.length > 0;) {
    const level = await readLevel(
      db,
      wanted.map(({ did }) => did),
      cut,
    );
    for (const entry of level) known.set(...entry);
    wanted = [...level.values()].flatMap(({ components }) => components).filter(({ did }) => !known.has(did));
  }

  function fingerprintsOf(components: PastComponent['components'], above: string[]): string[] {
    return components.map(({ did }) => {
      const component = known.get(did);
      // Backdated installs can put a device inside itself at a past date. That is a record which cannot tell.
      if (!component || above.includes(did)) return UNKNOWN_COMPONENT;
      return fingerprintOf(component.standing, fingerprintsOf(component.components, [...above, did]));
    });
  }
  return fingerprintsOf(device.components, [device.did]);
}

/** Only a device with events beyond the cut is folded again. */
async function readLevel(db: Db, dids: string[], cut: Cut): Promise<Map<string, PastComponent>> {
  const rows = await devices(db)
    .find({ _id: { $in: dids.map(foldCase) } }, { projection: SUMMARY, batchSize: dids.length + 1 })
    .toArray();
  const changed = rows.flatMap((row) => (isUnchangedSince(row, cut) ? [] : row.did));
  const pasts = await readPastStates(db, changed, cut);
  return new Map(
    rows.map(({ did, lookup, coefficients, components }) => {
      const past = pasts.get(did);
      return [
        did,
        past
          ? { standing: readinessFactsOf(past), components: past.components }
          : { standing: { ...factsIn(lookup.readiness), floors: boundsOf(coefficients) }, components },
      ];
    }),
  );
}
