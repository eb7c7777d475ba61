// What events say of secrets: enough for an audit to notice a changed one, and no help in guessing it.
import { canonicalJson, sha256Hex } from '../../ledger/hash.ts';

/** A `key.created` event's `secret_digest`, from the stored key. It leaves out the label, which upgrades change. */
export function secretDigest({ secret_hash }: { secret_hash: string }): string {
  return sha256Hex(secret_hash.slice(secret_hash.indexOf(':') + 1));
}

/** A `passphrase.set` event's `passphrase_digest`. No guess can be tried without the salt, which no event holds. */
export function passphraseDigest({ salt, cost, hash }: { salt: string; cost: object; hash: string }): string {
  return sha256Hex(canonicalJson({ salt, cost, hash }));
}
