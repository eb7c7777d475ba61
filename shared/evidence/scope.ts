// What a verified file proves and what it does not, in the words that the command and the console both use.

export interface Scope {
  proves: string[];
  doesNotProve: string[];
}

const SEALED =
  'are in the log that this key signed. None was changed, and none before the last was left out.';
const TRUTH = 'That the measurements were right. It shows what was recorded, by whom and when.';
const KEY =
  'Whose key this is. Get it from the maker by another way than the file: a forger would send a key too.';

export const CERTIFICATE_SCOPE: Scope = {
  proves: [`The values in its evidence come from events that ${SEALED}`],
  doesNotProve: [
    'That the printed page says the same. Only its attachment is checked: compare the page with the verified values.',
    "That nothing was voided or recorded later. The evidence holds this device's record up to the last event that the certificate rests on, and no other device's.",
    "The instruments' due dates, later limits or terms, or an expiry that follows from the quantity's interval. Those are in the maker's catalogue, not in the evidence.",
    TRUTH,
    KEY,
  ],
};

export const RECORD_SCOPE: Scope = {
  proves: [`The sealed events, from which all that is shown here was rebuilt, ${SEALED}`],
  doesNotProve: [
    "That nothing was voided or recorded later. A file that stops before a device's last events still verifies.",
    "That the device is ready. That depends on the maker's catalogue, which is not in the evidence.",
    TRUTH,
    KEY,
  ],
};
