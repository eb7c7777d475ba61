// Every endpoint. A new one needs its file and a line here.
export {
  getDataFormat,
  getDeviceType,
  getImportProfile,
  getInstrument,
  getTest,
  listDeviceTypes,
  listImportProfiles,
  listInstruments,
  listQuantities,
  listTests,
  publishDeviceType,
  publishImportProfile,
  publishInstrument,
  publishQuantity,
  publishTest,
} from './catalog/definition-routes.ts';
export { getQuantity } from './catalog/get-quantity.ts';
export { publishCatalog } from './catalog/publish-catalog.ts';
export { addHistory } from './devices/add-history.ts';
export { amendDevice } from './devices/amend-device.ts';
export { createDevice } from './devices/create-device.ts';
export { getDevice } from './devices/get-device.ts';
export { getReadiness } from './devices/get-readiness.ts';
export { holdDevices } from './devices/hold-devices.ts';
export { listCoefficients } from './devices/list-coefficients.ts';
export { listComponents } from './devices/list-components.ts';
export { listSiteCoefficients } from './devices/list-site-coefficients.ts';
export { listDevices } from './devices/list-devices.ts';
export { listEvents } from './devices/list-events.ts';
export { listHistory } from './devices/list-history.ts';
export { placeComponent } from './devices/place-component.ts';
export { recordCalibration } from './devices/record-calibration.ts';
export { recordTest } from './devices/record-test.ts';
export { voidEntry } from './devices/void-entry.ts';
export { getImpact } from './equipment/get-impact.ts';
export { approveDevice } from './evidence/approve-device.ts';
export { concedeBlockers } from './evidence/concede-blockers.ts';
export { getCheckpoint } from './evidence/get-checkpoint.ts';
export { getConsistency } from './evidence/get-consistency.ts';
export { getEvidence } from './evidence/get-evidence.ts';
export { listLogDocuments } from './evidence/list-log-documents.ts';
export { listLogEntries } from './evidence/list-log-entries.ts';
export { listLogRecords } from './evidence/list-log-records.ts';
export { getFile } from './files/get-file.ts';
export { putFile } from './files/put-file.ts';
export { importReport } from './imports/import-report.ts';
export { createKey } from './keys/create-key.ts';
export { getOwnKey } from './keys/get-own-key.ts';
export { listKeys } from './keys/list-keys.ts';
export { resetSigner } from './keys/reset-signer.ts';
export { revokeKey } from './keys/revoke-key.ts';
export { setPassphrase } from './keys/set-passphrase.ts';
export { getCapability } from './quality/get-capability.ts';
export { getRanking } from './quality/get-ranking.ts';
export { getWhatIf } from './quality/get-what-if.ts';
export { getYield } from './quality/get-yield.ts';
export { listResults } from './quality/list-results.ts';
export { getCertificate } from './report/get-certificate.ts';
export { getReport } from './report/get-report.ts';
export { getConsole } from './service/get-console.ts';
export { getHealth } from './service/get-health.ts';
export { getOpenApi } from './service/get-openapi.ts';
export { getVerifier } from './service/get-verifier.ts';
