import * as z from 'zod';
import { READERS, defineEndpoint } from '../../shared/http/endpoint.ts';
import { Component } from '../../shared/records/devices/component.ts';
import { DevicePath } from '../../shared/records/devices/submissions.ts';
import { CutQuery, cutOf } from '../../shared/records/time/span.ts';
import { MOST_PARTS, readAssembly, type Part } from '../../shared/store/devices/assembly.ts';

function componentOf({ device, depth, place, readiness }: Part): Component {
  const { did, device_type, lot, firmware_version, coefficients, head, approval } = device;
  return {
    did,
    ...place!,
    depth,
    device_type,
    lot,
    firmware_version,
    ready: readiness.ready,
    blockers: readiness.blockers,
    concessions: readiness.concessions,
    has_concession: readiness.has_concession,
    approval_status: approval?.status ?? null,
    tests: device.tests.map(({ test_id, version, name, result, outdated, attempts, last_modified, seq }) => ({
      test_id,
      version,
      name,
      result,
      outdated,
      attempts,
      last_modified,
      seq,
    })),
    coefficients,
    head,
  };
}

export const listComponents = defineEndpoint({
  route: 'GET /device/{did}/components',
  summary: `List an assembly's components at every depth, depth first, as they are or were. At most ${MOST_PARTS}.`,
  roles: READERS,
  input: { path: DevicePath, query: CutQuery },
  output: { 200: z.strictObject({ components: z.array(Component) }) },
  async handle({ path, query, store, zone }) {
    const [, ...components] = await readAssembly(store, path.did, cutOf(query, zone));
    return { components: components.map(componentOf) };
  },
});
