import type { JSX } from 'preact';
import type { DeviceSummary } from '../../../shared/records/devices/device.ts';
import { get, getAll, type Linked } from '../api.ts';
import { loadCatalog, testOptions, typeOptions } from '../catalog.ts';
import { csvOf, type Cell } from '../../../shared/formats/write-csv.ts';
import { Download } from '../parts/download.tsx';
import { DueStatus } from '../parts/due-status.tsx';
import { InputFilter, SelectFilter } from '../parts/filters.tsx';
import { Page } from '../parts/page.tsx';
import { Loaded } from '../parts/states.tsx';
import { Approver, ReadyBadge, Whereabouts } from '../parts/status.tsx';
import { Pager, Table, type Column } from '../parts/table.tsx';
import { DeviceLink, Time } from '../parts/values.tsx';
import { refine, type PageProps } from '../route.ts';
import { dayOf, zone } from '../time.ts';
import { useLoad } from '../use-load.ts';
import { FirstSteps } from './first-steps.tsx';
import { NewDevice } from './new-device.tsx';

const EXPORTED = [
  'did',
  'device_type',
  'sid',
  'lot',
  'firmware_version',
  'ready',
  'on_hold',
  'scrapped',
  'shipped',
  'approved_by',
  'parent',
  'created_at',
  'last_occurred_at',
  'approval_status',
  'calibration_due',
  'has_concession',
] as const;

/** The name carries its status too, since a spreadsheet's columns get hidden and copied apart. */
function exported(device: DeviceSummary): Record<(typeof EXPORTED)[number], Cell> {
  const { approved_by, approval_status } = device;
  if (!approved_by || approval_status === 'valid') return device;
  const status = approval_status ?? 'not signed';
  return { ...device, approved_by: `${approved_by} (${status})`, approval_status: status };
}

const COLUMNS: Column<DeviceSummary>[] = [
  ['Device', ({ did }) => <DeviceLink did={did} />],
  [
    'Status',
    (device) => (
      <>
        <ReadyBadge {...device} />
        <Whereabouts {...device} />
      </>
    ),
  ],
  ['Type', (device) => device.device_type],
  ['Lot', (device) => device.lot],
  ['Site id', (device) => device.sid],
  ['Firmware', (device) => device.firmware_version],
  ['Approval', (device) => (device.approved_by ?? device.approval_status) && <Approver {...device} />],
  ['Last activity', (device) => <Time at={device.last_occurred_at} />],
];

const DUE: Column<DeviceSummary> = [
  'Calibration due',
  ({ calibration_due: due }) =>
    due && (
      <>
        {dayOf(due)} <DueStatus due={due} />
      </>
    ),
];

export function DevicesPage({ query }: PageProps): JSX.Element {
  const { did_prefix, device_type, lot, sid, ready, test_id, calibration_due_before, cursor } = query;
  const filters = {
    did_prefix,
    device_type,
    lot,
    sid,
    ready,
    test_id,
    result: test_id && (query.result ?? 'FAIL'),
    calibration_due_before,
    tz: calibration_due_before && zone(),
  };
  const filtered = Object.values(filters).some(Boolean);
  const catalog = useLoad(loadCatalog, []).data;
  const list = useLoad(
    () => get<Linked & { devices: DeviceSummary[] }>('/devices', { ...filters, cursor }),
    [filters, cursor],
  );
  const csv = async (): Promise<string> =>
    csvOf(EXPORTED, (await getAll<DeviceSummary>('/devices', 'devices', filters)).map(exported));

  if (list.data?.devices.length === 0 && !filtered && !cursor) {
    return (
      <Page title="Devices" actions={<NewDevice catalog={catalog} />}>
        <FirstSteps catalog={catalog} />
      </Page>
    );
  }
  return (
    <Page
      title="Devices"
      actions={
        <>
          <Download filename="devices.csv" content={csv}>
            Export CSV
          </Download>
          <NewDevice catalog={catalog} />
        </>
      }
    >
      <div class="filters">
        <InputFilter label="Id starts with" name="did_prefix" />
        <SelectFilter label="Type" name="device_type" any="Any" options={typeOptions(catalog)} />
        <InputFilter label="Lot" name="lot" />
        <InputFilter label="Site id" name="sid" />
        <SelectFilter
          label="Readiness"
          name="ready"
          any="Any"
          options={[
            ['true', 'Ready'],
            ['false', 'Not ready'],
          ]}
        />
        <SelectFilter
          label="Test"
          name="test_id"
          any="Any"
          options={testOptions(catalog?.tests)}
          onPick={(id) => refine({ test_id: id, result: id && filters.result })}
        />
        {test_id && (
          <SelectFilter
            label="Latest result"
            name="result"
            value={filters.result}
            options={['FAIL', 'PASS', 'ERROR'].map((result) => [result, result])}
          />
        )}
        <InputFilter date label="Calibration due before" name="calibration_due_before" />
        {filtered && (
          <a class="button quiet" href="#/devices">
            Clear filters
          </a>
        )}
      </div>
      <Loaded load={list}>
        {(page) => (
          <div class="card">
            <Table
              label="Devices"
              rows={page.devices}
              columns={calibration_due_before ? [...COLUMNS, DUE] : COLUMNS}
              empty="No device matches these filters."
            />
            <Pager page={page} />
          </div>
        )}
      </Loaded>
    </Page>
  );
}
