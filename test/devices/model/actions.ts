// Sends each step through the handlers, and writes in the model's chain what truly happened.
import { expect } from '@jest/globals';
import { mostOf, mostVolts } from './catalog.ts';
import { DEFAULTS, lineageOf, minVersionFor, openFacts, passesSupply } from './model.ts';
import { CLOCKS, SECOND } from './steps.ts';

export const PASSPHRASE = 'long enough';
const VOIDABLE = [
  'run',
  'calibration',
  'concession',
  'FAIL',
  'REWORK',
  'HOLD',
  'UNHOLD',
  'SHIP',
  'RETURN',
  'SCRAP',
  'NOTE',
  'INFO',
];
const UNANSWERABLE = ['scrap', 'hold', 'component_not_ready'];

/** A device's blockers, each with its `kind` and the model's name for its test or data format. */
export async function standing(device, { auditor, catalog }) {
  const { ready, blockers } = await auditor.get(`${device.path}/readiness`);
  expect(ready).toBe(blockers.length === 0);
  return blockers.map((blocker) => ({
    ...blocker,
    kind: blocker.id.split(':')[0],
    // Of several failures, the id names the one that was recorded last.
    lastSeq: Number(blocker.id.split(':').at(-1)),
    subject: catalog.nameOf(blocker.test_id ?? blocker.df),
  }));
}

const reading = ({ clock }, time: number) => time + (CLOCKS[clock].ahead ?? 0) * SECOND;
/** Nothing occurs after it is recorded. */
const datedAt = (step) =>
  step.clock === 'undated' ? Date.now() : Math.min(reading(step, step.time), Date.now());
const isTooFarAhead = (step) => reading(step, step.time) - Date.now() > 300 * SECOND;
const picked = (items, { pick }) =>
  pick % 3 === 0 || items.length === 0 ? items : [items[pick % items.length]];
const idsOf = (blockers) => blockers?.map(({ id }) => id);

function note(device, step, seq: number, facts) {
  const { time, clock, byQuality } = step;
  device.chain.push({ seq, time, clock, byQuality, dated: datedAt(step), ...facts });
}

function send(what: string, body, device, step, { stations, quality }) {
  const { ahead, tells } = CLOCKS[step.clock];
  const occurred_at = ahead === undefined ? undefined : new Date(reading(step, step.time)).toISOString();
  const headers = tells ? { 'X-Sender-Time': new Date(reading(step, Date.now())).toISOString() } : {};
  const [sender, operator] = step.byQuality ? [quality] : [stations[step.clock], 'op-17'];
  const flaw = step.byQuality && step.flaw?.operator === '' ? {} : step.flaw;
  return sender.send(
    'POST',
    `${device.path}/${what}`,
    { operator, occurred_at, ...body, ...flaw },
    { headers },
  );
}

/** The news of a failure is recorded whatever its flaws. Gives the event's `seq`, unless it is rightly refused. */
async function record(what: string, body, isAdverse: boolean, device, step, world) {
  const answer = await send(what, body, device, isAdverse ? step : { ...step, flaw: undefined }, world);
  const status = !isAdverse && isTooFarAhead(step) ? 422 : 201;
  expect(answer).toMatchObject({
    status,
    body: status === 201 ? { receipt: {} } : { code: 'time_in_future' },
  });
  return answer.body.receipt?.seq;
}

const lastEventOf = async (device, { auditor }) => (await auditor.get(`${device.path}/events`)).events.at(-1);

/** What an event is about. Under wrong clocks the model takes the recorded default, since it rests on their order. */
async function subjectsOf(kind: string, given: string[] | undefined, device, world) {
  if (given) return given;
  const event = await lastEventOf(device, world);
  const data = event.data.removal ?? event.data;
  const recorded = [data.test_id ?? [], data.retest ?? [], data.recalibrate ?? []]
    .flat()
    .map(world.catalog.nameOf);
  if (!world.isPunctual) return recorded;
  const expected = [...new Set(DEFAULTS[kind](device, world))];
  // A removal also asks again for what was conceded.
  const isOpenEnded = kind === 'removal' && device.chain.some((event) => event.kind === 'concession');
  expect({ kind, subjects: recorded.toSorted() }).toEqual({
    kind,
    subjects: isOpenEnded ? expect.arrayContaining(expected) : expected.sort(),
  });
  return recorded;
}

function dueAgain({ retest, recalibrate }, { ids }) {
  return {
    body: { retest: retest?.map((name) => ids[name]), recalibrate: recalibrate?.map((name) => ids[name]) },
    given: (retest ?? recalibrate) && [...(retest ?? []), ...(recalibrate ?? [])],
  };
}

async function addEntry(type: string, device, step, world, body = {}, factsOf = async () => ({})) {
  const isAdverse = ['FAIL', 'REWORK', 'HOLD', 'SCRAP', 'RETURN'].includes(type);
  const seq = await record('history', { type, notes: 'A note.', ...body }, isAdverse, device, step, world);
  if (seq) note(device, step, seq, { kind: type, ...(await factsOf()) });
}

async function answersFor(kinds: string[], device, step, world) {
  if (!step.names) return undefined;
  const blockers = (await standing(device, world)).filter(({ kind }) => kinds.includes(kind));
  return blockers.length > 0 ? picked(blockers, step) : undefined;
}

const signature = async (device, { auditor }) => ({
  passphrase: PASSPHRASE,
  head: (await auditor.get(device.path)).head.hash,
});

async function install(parent, component, step, world) {
  const { status, body } = await send(
    'components',
    { did: component.did, action: 'install' },
    parent,
    step,
    world,
  );
  if (status === 201) Object.assign(component, { parent, movedAt: step.time });
  else expect(['time_in_future', 'placement_out_of_order']).toContain(body.code);
}

async function remove(parent, component, step, world) {
  const isUnfit = lineageOf(parent).some((each) =>
    openFacts(each, world).some(({ kind }) => kind === 'scrap' || kind === 'return'),
  );
  const { body, given } = dueAgain(step, world.catalog);
  const answer = await send(
    'components',
    { did: component.did, action: 'remove', ...body },
    parent,
    step,
    world,
  );
  if (answer.status !== 201) return expect(answer.body.code).toBe('placement_out_of_order');
  const due = await subjectsOf('removal', given, parent, world);
  note(parent, step, (await lastEventOf(parent, world)).seq, { kind: 'removal', due, isByDefault: !given });
  for (const above of lineageOf(parent))
    above.lost.push({ component, time: step.time, isMarked: isUnfit && above === parent });
  for (const above of given ? [] : lineageOf(parent.parent)) {
    const facts = {
      kind: 'removal',
      due: await subjectsOf('removal', given, above, world),
      isByDefault: true,
    };
    note(above, step, (await lastEventOf(above, world)).seq, facts);
  }
  if (isUnfit) note(component, step, (await lastEventOf(component, world)).seq, { kind: 'salvage' });
  Object.assign(component, { parent: undefined, movedAt: step.time });
}

/** Once a return stands again, all that came out of the assembly since is returned too, and what came out of that. */
async function returnLostSince(assembly, since: number, world) {
  const found = new Map();
  for (const holders = [assembly]; holders.length > 0;) {
    const lost = holders
      .shift()
      .lost.filter(({ component, time, isMarked }) => time > since && !isMarked && !found.has(component));
    for (const { component, time } of lost) found.set(component, time);
    holders.push(...lost.map(({ component }) => component));
  }
  for (const [component, time] of found) {
    const { events } = await world.auditor.get(`${component.path}/events`);
    const { seq } = events.findLast(({ data }) => data.type === 'RETURN');
    component.chain.push({ seq, time, dated: time, clock: 'right', kind: 'RETURN' });
  }
}

export const ACTIONS = {
  async supply(device, step, world) {
    const { catalog } = world;
    const { volts, ripple, isOldVersion } = step;
    const values = { volts, ripple, current: isOldVersion ? undefined : 10 };
    const edition = isOldVersion ? catalog.editions[0] : catalog.at(datedAt(step));
    const result = step.result ?? (passesSupply(values, device.type, edition) ? 'PASS' : 'FAIL');
    const body = {
      test_id: catalog.ids.supply,
      version: isOldVersion ? 1 : undefined,
      result: step.result,
      measurements: Object.entries(values).flatMap(([name, value]) => (value ? { name, value } : [])),
    };
    const seq = await record('test', body, result !== 'PASS', device, step, world);
    if (!seq) return;
    note(device, step, seq, {
      kind: 'run',
      subject: 'supply',
      result,
      volts,
      version: edition.supplyVersion,
      hasBadVolts: !passesSupply({ volts, current: 10 }, device.type, edition),
      hasRipple: ripple !== undefined && !edition.dropsRipple,
      hasBadRipple: ripple > 50 && !edition.dropsRipple,
      isOutdated:
        edition.supplyVersion < catalog.at(step.time).supplyVersion &&
        !passesSupply(values, device.type, catalog.at(step.time)),
      hasOutdatedVolts: volts > mostVolts(device.type, catalog.at(step.time)),
      isFlawed: Boolean(step.flaw),
    });
  },

  async check(device, step, world) {
    const { test, result, flaw } = step;
    const seq = await record(
      'test',
      { test_id: world.catalog.ids[test], result },
      result !== 'PASS',
      device,
      step,
      world,
    );
    if (seq) note(device, step, seq, { kind: 'run', subject: test, result, isFlawed: Boolean(flaw) });
  },

  async calibrate(device, step, world) {
    const { quantity, value, point } = step;
    const edition = world.catalog.at(datedAt(step));
    const hasSecondTerm = quantity === 'curve' && edition.curveGainsTerm;
    const numbers =
      quantity === 'curve'
        ? { values: { a: value, ...(hasSecondTerm && { b: 1 }) } }
        : { coefficient: value, offset: 0 };
    const points = point && [{ reference: 100, as_left: point === 'inside' ? 100.5 : 140 }];
    const isOutsideLimits = value > mostOf(quantity, edition);
    const body = { df: world.catalog.ids[quantity], ...numbers, points };
    const seq = await record(
      'calibration',
      body,
      isOutsideLimits || point === 'outside',
      device,
      step,
      world,
    );
    const facts = {
      subject: quantity,
      numbers: JSON.stringify(numbers),
      value,
      point,
      isOutsideLimits,
      hasSecondTerm,
    };
    if (seq) note(device, step, seq, { kind: 'calibration', ...facts });
  },

  FAIL: (device, step, world) =>
    addEntry('FAIL', device, step, world, { test_id: world.catalog.ids[step.test] }, async () => ({
      subject: (await subjectsOf('FAIL', step.test && [step.test], device, world))[0],
    })),

  async REWORK(device, step, world) {
    const answers = await answersFor(['fail_entry'], device, step, world);
    const { body, given } = dueAgain(step, world.catalog);
    await addEntry('REWORK', device, step, world, { ...body, answers: idsOf(answers) }, async () => ({
      answers,
      due: await subjectsOf('REWORK', given, device, world),
    }));
  },

  async UNHOLD(device, step, world) {
    const answers = await answersFor(step.kinds ?? ['hold', 'return', 'fail_entry'], device, step, world);
    await addEntry('UNHOLD', device, step, world, { answers: idsOf(answers) }, async () => ({ answers }));
  },

  HOLD: (...args) => addEntry('HOLD', ...args),
  SHIP: (...args) => addEntry('SHIP', ...args),
  RETURN: (...args) => addEntry('RETURN', ...args),
  remark: (device, step, world) => addEntry(step.type, device, step, world),

  /** Device 2 goes in device 1, and that in device 0. */
  move(device, step, world) {
    const level = step.level ?? step.pick % 2;
    const [parent, component] = world.devices.slice(level);
    return (component.parent ? remove : install)(parent, component, step, world);
  },

  async void(device, { pick }, world) {
    const events = device.chain.filter(({ kind, isVoid }) => !isVoid && VOIDABLE.includes(kind));
    const event = events.at(-1 - (pick % Math.min(events.length, 4)));
    if (!event) return;
    const returns = () =>
      openFacts(device, world).flatMap((fact) => (fact.kind === 'return' ? fact.event : []));
    const before = returns();
    const { receipt } = await world.quality.post(`${device.path}/corrections`, {
      seq: event.seq,
      reason: 'Wrong.',
    });
    Object.assign(event, { isVoid: true, voidedBy: receipt.seq });
    const reopened = returns().find((each) => !before.includes(each));
    if (reopened && world.isPunctual) await returnLostSince(device, reopened.time, world);
  },

  async concede(device, step, world) {
    const blockers = (await standing(device, world)).filter(({ kind }) => !UNANSWERABLE.includes(kind));
    if (blockers.length === 0) return;
    const answers = picked(blockers, step);
    const body = {
      answers: idsOf(answers),
      reference: 'DEV-1',
      reason: 'Accepted.',
      ...(await signature(device, world)),
    };
    const { receipt } = await world.quality.post(`${device.path}/concessions`, body);
    const minVersion = world.isPunctual ? minVersionFor(device, world) : Infinity;
    note(device, step, receipt.seq, { kind: 'concession', answers, type: device.type, minVersion });
  },

  async approve(device, step, world) {
    const isReady = (await standing(device, world)).length === 0;
    const body = { meaning: 'Release', ...(await signature(device, world)) };
    expect(await world.quality.outcome('POST', `${device.path}/approval`, body)).toBe(
      isReady ? '201' : '409 not_ready',
    );
  },

  async correctType(device, step, { quality, catalog }) {
    device.type = device.type === 'plain' ? 'fine' : 'plain';
    await quality.patch(device.path, { device_type: catalog.typeName(device.type), reason: 'Wrong type.' });
  },

  async publish(device, { change }, { quality, catalog }) {
    catalog.change(change, Date.now());
    await quality.post('/catalog', catalog.definitions());
  },
};
