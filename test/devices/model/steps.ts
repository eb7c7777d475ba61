// What may happen on the line, at what true time, and when the service hears of it.
import fc from 'fast-check';

export const SECOND = 1000;

/** How far each station's clock is ahead, in seconds. Only those that are far off say what time they have. */
export const CLOCKS = {
  undated: {},
  right: { ahead: 0 },
  fast: { ahead: 130 },
  slow: { ahead: -150 },
  hourSlow: { ahead: -3600, tells: true },
  hourFast: { ahead: 3600, tells: true },
  reset: { ahead: -25 * 365 * 86_400 },
};

const oneOf = (...values) => fc.constantFrom(...values);
const maybe = (...values) => oneOf(undefined, undefined, ...values);
const flaw = oneOf(...Array(6).fill(undefined), { equipment: ' ' }, { colour: 'red' }, { operator: '' });
const retest = maybe([], ['supply'], ['leak']);
const recalibrate = maybe(undefined, [], ['strain']);

/** Each action, with its weight and its choices. */
const ACTIONS = {
  supply: [
    9,
    {
      volts: oneOf(3.3, 3.3, 3.3, 3.3, 3.39, 3, 3),
      ripple: maybe(10, 10, 90),
      result: oneOf(...Array(9).fill(undefined), 'ERROR'),
      isOldVersion: oneOf(false, false, false, true),
      flaw,
    },
  ],
  check: [5, { test: oneOf('leak', 'leak', 'noise'), result: oneOf('PASS', 'PASS', 'FAIL', 'ERROR'), flaw }],
  calibrate: [
    7,
    {
      quantity: oneOf('strain', 'strain', 'strain', 'curve'),
      value: oneOf(1, 1, 1.1, 1.8, 5),
      point: maybe('inside', 'outside'),
      flaw,
    },
  ],
  FAIL: [3, { test: maybe('supply', 'leak'), flaw }],
  REWORK: [3, { retest, recalibrate, names: fc.boolean() }],
  HOLD: [2, { flaw }],
  UNHOLD: [2, { names: fc.boolean() }],
  SHIP: [2, {}],
  RETURN: [2, {}],
  remark: [1, { type: oneOf('NOTE', 'INFO', 'SCRAP') }],
  move: [5, { retest, recalibrate }],
  void: [4, {}],
  concede: [1, {}],
  approve: [1, {}],
  correctType: [1, {}],
  publish: [
    4,
    {
      change: oneOf(
        'requiresNoise',
        'requiresLatest',
        'needsCurrent',
        'dropsRipple',
        'tightSupply',
        'tightStrain',
        'curveGainsTerm',
        'leakIsInformational',
      ),
    },
  ],
};
const OF_QUALITY = ['UNHOLD', 'void', 'concede', 'approve', 'correctType', 'publish'];

/** Steps of every kind, with many more of the `favoured` one, so that its events meet under different clocks. */
const step = (favoured?: string) =>
  fc.oneof(
    ...Object.entries(ACTIONS).map(([action, [weight, choices]]) => ({
      weight: action === favoured ? 60 : weight,
      arbitrary: fc.record({
        action: fc.constant(action),
        ...choices,
        device: oneOf(0, 0, 0, 1, 1, 2),
        byQuality: oneOf(false, false, false, true),
        clock: oneOf(...Object.keys(CLOCKS)),
        gap: oneOf(1, 20, 100, 280, 900, 90_000),
        delay: oneOf(0, 0, 0, 30, 400, 7200, 100_000),
        pick: fc.nat(11),
      }),
    })),
  );

export const scenario = fc.record(
  {
    steps: fc.oneof(
      ...[undefined, undefined, 'supply', 'calibrate'].map((favoured) =>
        fc.array(step(favoured), { minLength: 12, maxLength: 36, size: 'max' }),
      ),
    ),
    /** Every clock is right and nothing arrives late, so the model knows exactly what must block. */
    isPunctual: oneOf(true, false, false),
    isAssembled: fc.boolean(),
    isTested: oneOf(true, true, true, false),
    /** Few runs sign before their end, since a passphrase is slow to check. */
    signs: oneOf(true, false, false, false),
    remedy: oneOf('work', 'work', 'answers', 'concession'),
  },
  { noNullPrototype: true },
);

/** Each step at its true time, in the order in which they reach the service. */
export function arrivals({ steps, isPunctual, signs }, start: number) {
  let time = start;
  const timed = steps
    .filter(({ action }) => signs || !['concede', 'approve'].includes(action))
    .map((each) => {
      const byQuality = each.byQuality || OF_QUALITY.includes(each.action);
      const clock = byQuality || (isPunctual && each.clock !== 'right') ? 'undated' : each.clock;
      const canWait = !isPunctual && clock !== 'undated' && each.action !== 'move';
      // A clock that is within the tolerance may put a run on either side of a publication, so none is that close.
      const margin = each.action === 'publish' ? 300 * SECOND : 0;
      const at = time + each.gap * SECOND + margin;
      time = at + margin;
      return { ...each, byQuality, clock, time: at, arrives: at + (canWait ? each.delay * SECOND : 0) };
    });
  return timed.sort((a, b) => a.arrives - b.arrives);
}
