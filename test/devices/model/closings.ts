// Each kind of adverse fact, with each way of closing it. The test must see them all in a device that is ready.
const WAYS = {
  'test FAIL': ['work', 'concession', 'void', 'informational'],
  'test ERROR': ['work', 'concession', 'void', 'informational'],
  'flawed failure': ['work', 'concession', 'void'],
  'optional step': ['work', 'concession', 'void', 'dropped'],
  'pass outside the limits': ['work', 'concession', 'void'],
  'failed limits': ['work', 'concession', 'void'],
  'failed points': ['work', 'concession', 'void'],
  'same numbers': ['work', 'concession', 'void'],
  'displaced calibration': ['concession'],
  'FAIL entry': ['work', 'concession', 'void', 'UNHOLD', 'named UNHOLD', 'REWORK', 'named REWORK'],
  rework: ['work', 'concession', 'void'],
  removal: ['work', 'concession'],
  return: ['work', 'concession', 'void', 'UNHOLD', 'named UNHOLD'],
  salvage: ['work', 'concession', 'UNHOLD', 'named UNHOLD'],
  hold: ['void', 'UNHOLD', 'named UNHOLD'],
  scrap: ['void'],
  test_missing: ['concession'],
  test_outdated: ['concession'],
  calibration_missing: ['concession'],
  calibration_limits: ['concession'],
  calibration_terms: ['concession'],
};

export const CLOSINGS = Object.entries(WAYS).flatMap(([label, ways]) =>
  ways.map((way) => `${label}: ${way}`),
);

const USUAL = { device: 0, clock: 'right', gap: 20, delay: 0, pick: 0 };
const plan = (steps, more = {}) => ({
  steps: steps.map((step) => ({ ...USUAL, ...(typeof step === 'string' ? { action: step } : step) })),
  isPunctual: true,
  isAssembled: true,
  isTested: true,
  remedy: 'work',
  ...more,
});
const supply = (more) => ({ action: 'supply', volts: 3.3, ...more });
const check = (test: string, result: string) => ({ action: 'check', test, result });
const calibrate = (value: number, more = {}) => ({ action: 'calibrate', quantity: 'strain', value, ...more });
const publish = (change: string) => ({ action: 'publish', change });

const FAILURES = [
  supply({ volts: 3, flaw: { equipment: ' ' } }),
  supply({ ripple: 90 }),
  check('leak', 'ERROR'),
  check('noise', 'FAIL'),
  check('noise', 'ERROR'),
  calibrate(5),
  calibrate(1.1, { point: 'outside' }),
  calibrate(1.1),
  'FAIL',
  'REWORK',
  'HOLD',
];
const EVERYTHING = ['RETURN', 'move', ...FAILURES];
const MISTAKES = ['RETURN', ...FAILURES, { action: 'remark', type: 'SCRAP' }];

/** Chance is slow to find the rarer closings, so these run before the random scenarios. */
export const EXAMPLES = [
  plan(
    [
      ...[supply({}), supply({ volts: 3, clock: 'slow' }), calibrate(1), calibrate(5, { clock: 'hourSlow' })],
      ...[supply({ device: 1, gap: 900, delay: 7200 }), supply({ device: 1, volts: 3, gap: 900 })],
      ...[supply({ device: 2, gap: 900, delay: 7200 }), { action: 'REWORK', device: 2, gap: 900 }],
    ],
    { isPunctual: false },
  ),
  plan(
    ['correctType', check('leak', 'PASS'), 'approve', 'SHIP', publish('requiresNoise'), 'move', 'approve'],
    { signs: true },
  ),
  plan([
    ...EVERYTHING,
    supply({}),
    'FAIL',
    'REWORK',
    { action: 'FAIL', test: 'supply', byQuality: true },
    supply({}),
  ]),
  plan([...EVERYTHING, 'HOLD', { action: 'UNHOLD', names: true, pick: 1 }], { remedy: 'answers' }),
  plan(EVERYTHING, { remedy: 'concession' }),
  ...['work', 'concession'].map((remedy) =>
    plan([supply({ volts: 3.38 }), 'correctType', supply({ volts: 3 })], { remedy }),
  ),
  plan([publish('tightSupply'), supply({ volts: 3.38, isOldVersion: true }), 'void']),
  plan(['RETURN', 'UNHOLD', { action: 'move', level: 0 }, { action: 'move', level: 1 }, 'void']),
  plan([
    ...MISTAKES,
    ...MISTAKES.map(() => 'void'),
    calibrate(1.1, { point: 'outside' }),
    calibrate(1.1),
    'void',
  ]),
  plan([
    ...['RETURN', 'move', 'FAIL', 'HOLD', 'UNHOLD', { action: 'UNHOLD', device: 1 }],
    ...['FAIL', 'REWORK', { action: 'REWORK', byQuality: true }, 'FAIL', { action: 'REWORK', names: true }],
    ...['SHIP', supply({ ripple: 90 }), supply({}), publish('dropsRipple')],
  ]),
  plan(
    [
      ...[calibrate(1.8), calibrate(1, { quantity: 'curve' })],
      ...['tightStrain', 'curveGainsTerm', 'needsCurrent'].map(publish),
      supply({ isOldVersion: true }),
      ...[calibrate(1, { device: 1 }), calibrate(1.1, { device: 1, clock: 'slow' })],
    ],
    { isPunctual: false, isTested: false, remedy: 'concession' },
  ),
];
