// A component, as its assembly's list shows it.
import * as z from 'zod';
import { Ordinal, Time } from '../fields.ts';
import { Readiness } from '../readiness/readiness.ts';
import { Device, DeviceSummary, TestEntry } from './device.ts';

const TestSummary = TestEntry.pick({
  test_id: true,
  version: true,
  name: true,
  result: true,
  outdated: true,
  attempts: true,
  last_modified: true,
  seq: true,
});

export const Component = Device.pick({
  did: true,
  device_type: true,
  lot: true,
  firmware_version: true,
  coefficients: true,
  head: true,
})
  .extend({
    parent: z.string(),
    depth: Ordinal.meta({ description: '1 for what is installed directly in the assembly.' }),
    installed_at: Time,
    ready: Readiness.shape.ready,
    blockers: Readiness.shape.blockers,
    concessions: Readiness.shape.concessions,
    has_concession: Readiness.shape.has_concession,
    approval_status: DeviceSummary.shape.approval_status,
    tests: z.array(TestSummary),
  })
  .meta({ id: 'Component' });
export type Component = z.infer<typeof Component>;
