// What stands against a device, from the docs and the true order of the line. It shares no code with the service,
// and keeps no running account: each adverse fact searches the whole chain for the event that closed it.
import { isInformational, mostOf, mostVolts, requirementsOf } from './catalog.ts';
import { SECOND } from './steps.ts';

const live = (device, ...kinds: string[]) =>
  device.chain.filter(({ kind, isVoid }) => !isVoid && kinds.includes(kind));
const about = (subject: string) => (event) => event.subject === subject;
const named = (way: string, event) => event && { way, seq: event.seq };

/**
 * Whether work counts as done after a fact. The stated limit: work that is recorded later does, unless the clocks
 * show otherwise. They cannot if they are two clocks and the events are close, or if the fact's clock was reset.
 */
export function follows(work, fact): boolean {
  if (work.time > fact.time) return true;
  if (work.seq <= fact.seq) return false;
  // A fact that is dated an hour ahead takes the service's time, which is another clock.
  if (work.clock === fact.clock && work.clock !== 'hourFast') return false;
  return fact.clock === 'reset' || fact.time - work.time <= 300 * SECOND;
}

export const runsOf = (device, test: string) => live(device, 'run').filter(about(test));
const inForce = (events) => events.toSorted((a, b) => a.dated - b.dated || a.seq - b.seq).at(-1);
const calibrationsOf = (device, quantity: string) => live(device, 'calibration').filter(about(quantity));

/** It failed, or has numbers that left the point outside its tolerance and have not had it inside since. */
function faultOf(calibration, device): string | undefined {
  if (calibration.point === 'outside') return 'failed points';
  if (calibration.isOutsideLimits) return 'failed limits';
  const last = inForce(
    calibrationsOf(device, calibration.subject).filter(
      (each) =>
        inForce([each, calibration]) === calibration && each.numbers === calibration.numbers && each.point,
    ),
  );
  // A reset clock can date it before the good point that had already answered the failure.
  const isShownGood = (each) =>
    each.numbers === calibration.numbers &&
    each.point === 'inside' &&
    each.seq < calibration.seq &&
    follows(each, last);
  const isDisproved =
    last?.point === 'outside' && !calibrationsOf(device, calibration.subject).some(isShownGood);
  return isDisproved ? 'same numbers' : undefined;
}

/** The passes, or the good calibrations, that followed a fact. */
function workAfter(fact, subject: string, device) {
  return [
    ...runsOf(device, subject).filter(({ result }) => result === 'PASS'),
    ...calibrationsOf(device, subject).filter((each) => !faultOf(each, device)),
  ].filter((work) => follows(work, fact));
}

function shippedAt(device): number | undefined {
  const last = live(device, 'SHIP', 'RETURN').at(-1);
  const handled = Math.max(device.movedAt, last?.kind === 'RETURN' ? last.time : 0);
  const own = last?.kind === 'SHIP' ? last.time : undefined;
  const left = device.parent ? shippedAt(device.parent) : own;
  return left > handled ? left : undefined;
}

export const lineageOf = (device) => (device ? [device, ...lineageOf(device.parent)] : []);

/** Wrong clocks leave it unknown when a device shipped. Requirements only grow, so the first are then the least. */
function requirementsFor(device, { catalog, isPunctual }) {
  const mayHaveShipped = lineageOf(device).some((each) => live(each, 'SHIP').length > 0);
  const time = isPunctual ? shippedAt(device) : mayHaveShipped ? 0 : undefined;
  return requirementsOf(device.type, catalog.at(time ?? Infinity));
}

function answerTo(device, kinds: string[], isIt: (blocker, answer) => boolean) {
  const answer = live(device, ...kinds).find((each) => each.answers?.some((blocker) => isIt(blocker, each)));
  return named(answer?.kind === 'concession' ? 'concession' : `named ${answer?.kind}`, answer);
}

/** A concession covers the failures of one subject as far as the one that it names, while that one stands. */
function concessionOfFailure(device, kind: string, event, measurement?: string) {
  return answerTo(
    device,
    ['concession'],
    (blocker) =>
      blocker.kind === kind &&
      blocker.subject === event.subject &&
      blocker.lastSeq >= event.seq &&
      !device.chain.find(({ seq }) => seq === blocker.lastSeq).isVoid &&
      (!measurement || blocker.failed?.includes(measurement)),
  );
}

/** A pass by the wrong limits. The concession of its test's shortfall also shows the value. */
function factOfPassOutside(run, passes, device) {
  const isShown = ({ kind, failed }, answer) => kind === 'test_outdated' && answer.seq > run.seq && failed;
  const closer =
    named(
      'work',
      passes.find(({ isOutdated }) => !isOutdated),
    ) ??
    concessionOfFailure(device, 'outside_limits', run) ??
    answerTo(device, ['concession'], isShown);
  return { label: 'pass outside the limits', kind: 'outside_limits', subject: run.subject, closer };
}

function factsOfRun(run, device, { required, changes }) {
  const { subject } = run;
  const passes = workAfter(run, subject, device);
  const isOutside = run.hasOutdatedVolts || (device.type === 'fine' && run.volts > 3.35);
  if (run.result === 'PASS') return isOutside ? [factOfPassOutside(run, passes, device)] : [];
  const isIgnored = isInformational(subject, changes) && !required.tests.includes(subject);
  const fact = (label: string, cure, measurement?: string) => ({
    label,
    kind: 'test_failure',
    subject,
    closer:
      cure ??
      concessionOfFailure(device, 'test_failure', run, measurement) ??
      (isIgnored ? named('informational', run) : undefined),
  });
  const ofRun = fact(
    run.isFlawed ? 'flawed failure' : `test ${run.result}`,
    named(
      'work',
      passes.find(({ isOutdated }) => !((run.hasBadVolts || isOutside) && isOutdated)),
    ),
  );
  if (!run.hasBadRipple) return [ofRun];
  const measured = passes.find(({ hasRipple, isOutdated }) => hasRipple && !isOutdated);
  const dropped = changes.dropsRipple ? named('dropped', passes[0] ?? ofRun.closer) : undefined;
  return [ofRun, fact('optional step', named('work', measured) ?? dropped, 'ripple')];
}

function factsOfCalibration(calibration, device) {
  const { subject } = calibration;
  const cure = named('work', workAfter(calibration, subject, device)[0]);
  const label = faultOf(calibration, device);
  if (label) {
    const closer = cure ?? concessionOfFailure(device, 'calibration_failure', calibration);
    return [{ label, kind: 'calibration_failure', subject, closer }];
  }
  // A date that is merely long past raises no doubt.
  const present = inForce(calibrationsOf(device, subject));
  const isDisplaced = present && present.time < calibration.time && present.numbers !== calibration.numbers;
  if (!isDisplaced || calibration.clock === 'reset' || faultOf(present, device)) return [];
  const closer = cure ?? answerTo(device, ['concession'], (each) => each.kind === 'calibration_order');
  return [{ label: 'displaced calibration', kind: 'calibration_order', subject, closer }];
}

/** What had passed before a removal, and was recorded after it. */
function passedLate(removal, device, changes): string[] {
  return [...live(device, 'run'), ...live(device, 'calibration')]
    .filter((work) => (work.kind === 'run' ? work.result === 'PASS' : !faultOf(work, device)))
    .filter(
      (work) => work.seq > removal.seq && !follows(work, removal) && !isInformational(work.subject, changes),
    )
    .map(({ subject }) => subject);
}

function factsOfEntry(event, device, { required, changes }) {
  const { seq } = event;
  const byName = (kind: string, answers: string[], subject?: string) =>
    answerTo(
      device,
      answers,
      (blocker, answer) =>
        blocker.kind === kind &&
        blocker.seq === seq &&
        (!subject || blocker.subject === subject) &&
        (answer.byQuality || !event.byQuality),
    );
  const unhold = named(
    'UNHOLD',
    live(device, 'UNHOLD').find((each) => each.seq > seq && !each.answers),
  );
  const redone = (subjects: string[], mayDo = () => true) => {
    const done = subjects.map((subject) => workAfter(event, subject, device).find(mayDo));
    return done.every(Boolean) ? named('work', done.at(-1)) : undefined;
  };

  switch (event.kind) {
    case 'HOLD':
      return [{ label: 'hold', kind: 'hold', seq, closer: byName('hold', ['UNHOLD']) ?? unhold }];
    case 'SCRAP':
      return [{ label: 'scrap', kind: 'scrap', seq }];
    case 'RETURN':
    case 'salvage': {
      const closer =
        byName('return', ['UNHOLD', 'concession']) ??
        unhold ??
        redone([...required.tests, ...required.calibrations]);
      return [{ label: event.kind.toLowerCase(), kind: 'return', seq, closer }];
    }
    case 'FAIL': {
      const rework = live(device, 'REWORK').find(
        (each) => each.byQuality && !each.answers && !event.subject && follows(each, event),
      );
      const closer =
        byName('fail_entry', ['UNHOLD', 'REWORK', 'concession']) ??
        unhold ??
        named('REWORK', rework) ??
        redone(
          event.subject ? [event.subject] : required.tests,
          (pass) => pass.byQuality || !event.byQuality,
        );
      return [{ label: 'FAIL entry', kind: 'fail_entry', seq, closer }];
    }
    case 'REWORK':
    case 'removal':
      return [
        ...new Set([...event.due, ...(event.isByDefault ? passedLate(event, device, changes) : [])]),
      ].map((subject: string) => ({
        label: event.kind.toLowerCase(),
        kind: 'retest',
        subject,
        seq,
        closer: byName('retest', ['concession'], subject) ?? redone([subject]),
      }));
    default:
      return [];
  }
}

/** What the catalogue asks for and the device lacks. Only a concession under its present type covers it. */
function shortfallsOf(device, { required, changes }) {
  const conceded = (isIt) =>
    answerTo(
      device,
      ['concession'],
      (blocker, answer) => answer.type === device.type && isIt(blocker, answer),
    );
  const shortfall = (kind: string, subject: string, isIt = () => true) => ({
    label: kind,
    kind,
    subject,
    closer: conceded((each, answer) => each.kind === kind && each.subject === subject && isIt(each, answer)),
  });
  const found = [];
  for (const test of required.tests) {
    const run = inForce(runsOf(device, test));
    const isItsFailure = (each) =>
      each.kind === 'test_failure' && each.subject === test && each.seq >= run?.seq;
    if (run?.result !== 'PASS' && !conceded(isItsFailure)) found.push(shortfall('test_missing', test));
    else if (test === 'supply') {
      const isOutside =
        run.result === 'PASS' && (run.isOutdated || (device.type === 'fine' && run.volts > 3.35));
      const isAsSigned = ({ seq }, { minVersion }) => seq === run.seq && minVersion >= required.minVersion;
      if (isOutside || run.version < required.minVersion)
        found.push(shortfall('test_outdated', test, isAsSigned));
    }
  }
  for (const quantity of ['strain', 'curve']) {
    const calibration = inForce(calibrationsOf(device, quantity));
    const isOfIt = ({ seq }) => seq === calibration.seq;
    if (!calibration) {
      if (required.calibrations.includes(quantity)) found.push(shortfall('calibration_missing', quantity));
      continue;
    }
    if (calibration.value > mostOf(quantity, changes)) {
      const outside = shortfall('calibration_limits', quantity, isOfIt);
      outside.closer ??= conceded(
        (each) => each.kind === 'calibration_failure' && isOfIt(each) && each.failed,
      );
      found.push(outside);
    }
    if (quantity === 'curve' && changes.curveGainsTerm && !calibration.hasSecondTerm)
      found.push(shortfall('calibration_terms', quantity, isOfIt));
  }
  return found;
}

/** Every adverse fact of a device itself, each with its `closer` unless it is open. */
export function adverseFacts(device, world) {
  const rules = { required: requirementsFor(device, world), changes: world.catalog.latest() };
  const factsOf = { run: factsOfRun, calibration: factsOfCalibration };
  const ofEvents = device.chain.flatMap((event) =>
    (factsOf[event.kind] ?? factsOfEntry)(event, device, rules).map((fact) => ({
      ...fact,
      event,
      closer: event.isVoid ? { way: 'void', seq: event.voidedBy } : fact.closer,
    })),
  );
  return [...ofEvents, ...shortfallsOf(device, rules)];
}

export const openFacts = (device, world) => adverseFacts(device, world).filter(({ closer }) => !closer);

/** The verdict on a supply run under one edition of the catalogue. */
export function passesSupply({ volts, ripple, current }, type: string, changes): boolean {
  const isRippleGood = changes.dropsRipple || !(ripple > 50);
  return (
    volts >= 3.2 && volts <= mostVolts(type, changes) && isRippleGood && !(changes.needsCurrent && !current)
  );
}

export const minVersionFor = (device, world) => requirementsFor(device, world).minVersion;

/** What the docs say that the service records when a request names nothing. */
export const DEFAULTS = {
  FAIL(device, world) {
    const failures = openFacts(device, world).filter(
      ({ kind, subject }) => kind === 'test_failure' && inForce(runsOf(device, subject)).result !== 'PASS',
    );
    return failures.slice(-1).map(({ subject }) => subject);
  },
  REWORK(device, world) {
    const failures = openFacts(device, world)
      .filter(({ kind }) => ['test_failure', 'calibration_failure', 'fail_entry'].includes(kind))
      .map(({ event }) => event.subject);
    const { tests, calibrations } = requirementsOf(device.type, world.catalog.latest());
    const isAll = failures.length === 0 || failures.includes(undefined);
    return [...failures.filter(Boolean), ...(isAll ? [...tests, ...calibrations] : [])];
  },
  removal(device, { catalog }) {
    const { tests } = requirementsOf(device.type, catalog.latest());
    return live(device, 'run', 'calibration')
      .filter(({ kind, result }) => kind === 'calibration' || result === 'PASS')
      .map(({ subject }) => subject)
      .filter((subject) => tests.includes(subject) || !isInformational(subject, catalog.latest()));
  },
};
