// One run's own catalogue: the changes that were published, and the definitions that they make.

/** A `plain` device needs the supply test and a strain calibration. A `fine` one needs the leak test instead. */
export function requirementsOf(type: string, changes) {
  return {
    tests: ['supply', ...(type === 'fine' ? ['leak'] : []), ...(changes.requiresNoise ? ['noise'] : [])],
    calibrations: type === 'plain' ? ['strain'] : [],
    minVersion: changes.minVersion ?? 1,
  };
}

export const mostVolts = (type: string, changes) => (type === 'fine' || changes.tightSupply ? 3.35 : 3.4);
export const mostOf = (quantity: string, changes) => (quantity === 'strain' && changes.tightStrain ? 1.5 : 2);
export const isInformational = (test: string, changes) =>
  test === 'noise' || (test === 'leak' && Boolean(changes.leakIsInformational));

export function newCatalog(round: number) {
  const names = ['supply', 'leak', 'noise', 'strain', 'curve'];
  const ids = Object.fromEntries(names.map((name, place) => [name, 100 + round * 5 + place]));
  const editions = [{ time: -Infinity, supplyVersion: 1 }];
  const typeName = (type: string) => `${type}-${round}`;
  const latest = () => editions.at(-1);
  const test = (name: string, more = {}) => ({
    test_id: ids[name],
    name: `${name} ${round}`,
    procedure: 'Run it.',
    pass_criterion: 'It passes',
    informational: isInformational(name, latest()) || undefined,
    ...more,
  });

  return {
    ids,
    editions,
    typeName,
    latest,
    nameOf: (id?: number) => names.find((name) => ids[name] === id),
    at: (time: number) => editions.findLast((edition) => edition.time <= time),
    change(change: string, time: number) {
      const before = latest();
      const next = { ...before, time, [change]: change === 'leakIsInformational' ? !before[change] : true };
      if (['needsCurrent', 'dropsRipple', 'tightSupply'].includes(change) && !before[change])
        next.supplyVersion += 1;
      if (change === 'requiresLatest') next.minVersion = next.supplyVersion;
      editions.push(next);
    },
    /** The body of `POST /catalog`. */
    definitions() {
      const changes = latest();
      const measurements = [
        { name: 'volts', min: 3.2, max: mostVolts('plain', changes) },
        ...(changes.dropsRipple ? [] : [{ name: 'ripple', max: 50, optional: true }]),
        ...(changes.needsCurrent ? [{ name: 'current', max: 12 }] : []),
      ];
      const quantity = (name: string) => ({
        df: ids[name],
        quantity: `${name}_${round}`,
        unit: 'V',
        tolerance: 1,
      });
      const terms = ['a', ...(changes.curveGainsTerm ? ['b'] : [])].map((name) => ({ name, max: 2 }));
      return {
        tests: [test('supply', { measurements }), test('leak'), test('noise')],
        quantities: [
          { ...quantity('strain'), limits: { coefficient: { max: mostOf('strain', changes) } } },
          { ...quantity('curve'), terms },
        ],
        device_types: ['plain', 'fine'].map((type) => {
          const { tests, calibrations, minVersion } = requirementsOf(type, changes);
          const limits = type === 'fine' ? [{ name: 'volts', min: 3.2, max: 3.35 }] : undefined;
          return {
            name: typeName(type),
            required_tests: tests.map((name) => ({
              test_id: ids[name],
              ...(name === 'supply' && { min_version: minVersion, limits }),
            })),
            required_calibrations: calibrations.map((name) => ids[name]),
          };
        }),
      };
    },
  };
}
