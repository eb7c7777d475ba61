// How quality makes a device ready while recording nothing false. It goes by the blockers alone, and voids nothing.
import { standing } from './actions.ts';
import { requirementsOf } from './catalog.ts';

/** The step of a real retest or recalibration that goes well. */
export function goodWork(subject: string) {
  if (subject === 'supply') return { action: 'supply', volts: 3.3, ripple: 10 };
  if (subject === 'leak' || subject === 'noise') return { action: 'check', test: subject, result: 'PASS' };
  return { action: 'calibrate', quantity: subject, value: 1.2, point: 'inside' };
}

export const isScrapped = ({ chain }) => chain.some(({ kind, isVoid }) => kind === 'SCRAP' && !isVoid);

/** `remedy` is what quality prefers: to do the work again, to answer by name, or to sign for the device as it is. */
export async function makeReady(place: number, remedy: string, world, act) {
  const device = world.devices[place];
  const component = world.devices[place + 1];
  if (component?.parent && isScrapped(component)) await act({ action: 'move', device: place, level: place });

  const has = async (...kinds: string[]) =>
    (await standing(device, world)).some(({ kind }) => kinds.includes(kind));
  if (remedy === 'concession') {
    await act({ action: 'concede', device: place, pick: 0 });
    // A conceded failure counts as the test's run, and may then prove to be of too old a version.
    if (await has('test_outdated')) await act({ action: 'concede', device: place, pick: 0 });
  } else {
    if (remedy === 'answers' && (await has('hold', 'return', 'fail_entry')))
      await act({ action: 'UNHOLD', device: place, names: true, pick: 0 });
    const { tests, calibrations } = requirementsOf(device.type, world.catalog.latest());
    const subjects = (await standing(device, world)).flatMap(
      ({ kind, subject }) =>
        subject ?? { return: [...tests, ...calibrations], fail_entry: tests }[kind] ?? [],
    );
    for (const subject of new Set(subjects)) await act({ ...goodWork(subject), device: place });
  }
  // By name, since a bare UNHOLD would also close what the work should have.
  if (await has('hold'))
    await act({ action: 'UNHOLD', device: place, names: true, pick: 0, kinds: ['hold'] });
}
