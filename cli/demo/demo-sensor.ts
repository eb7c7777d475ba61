import type { Story } from './demo-story.ts';

const REFERENCES = [0, 175, 350];

function calibration(values: object, found: number[] | undefined, left: number[]): object {
  return {
    df: 65,
    values,
    equipment: 'DWT-01',
    conditions: { temperature: '21.5 °C', barometric_pressure: '100.9 kPa' },
    points: REFERENCES.map((reference, place) => ({
      reference,
      as_found: found?.[place],
      as_left: left[place],
      tolerance: 0.35,
      uncertainty: 0.04,
    })),
  };
}

/** A sensor that was left just outside its tolerance, and ships under `CONCESSION`. */
export const MARGINAL_SENSOR: Story = {
  did: 'PZ-0413',
  steps: [
    ['2024-10-24T08:30:00Z', 'bench-1', '', { device_type: 'piezometer', sid: '0B-07', lot: 'L-2443' }],
    [
      '2024-10-24T10:15:00Z',
      'bench-1',
      'calibration',
      calibration({ a: 1.838e-7, b: -0.11642, c: 1026.02 }, undefined, [0.04, 175.11, 350.38]),
    ],
  ],
};

export const CONCESSION = {
  reference: 'DEV-2024-031',
  reason: '0.38 kPa off at full scale, against 0.35. The customer reads only up to 200 kPa.',
};

/** A sensor with a quadratic set. It comes back in October, and is found out of tolerance. */
export const SENSOR: Story = {
  did: 'PZ-0412',
  steps: [
    ['2024-03-04T08:30:00Z', 'bench-1', '', { device_type: 'piezometer', sid: '0A-1F', lot: 'L-2410' }],
    [
      '2024-03-04T10:15:00Z',
      'bench-1',
      'calibration',
      calibration({ a: 1.842e-7, b: -0.11627, c: 1024.31 }, undefined, [0.02, 174.96, 350.05]),
    ],
    [
      '2024-10-23T09:40:00Z',
      'bench-1',
      'calibration',
      calibration({ a: 1.851e-7, b: -0.11598, c: 1021.47 }, [0.21, 175.58, 350.94], [-0.01, 175.03, 349.97]),
    ],
  ],
};
