/** Keys as one line of text: `STORE/HEX`, `ADDRESS/SLOT`, `OWNER/HEX`, a number or hex. */
import { invalidInput } from '../common/errors.js';
import { toBytes } from '../common/input.js';
import type { ReceiptEntry, SystemName } from '../receipt/types.js';
import { parseAddress, parseSlot } from '../systems/ethereum/keys.js';
import { parseKey as parseFlowKey, parsePathVersion } from '../systems/flow/keys.js';
import { toElement } from '../systems/iden3/field.js';
import { toText } from './outcome.js';
import type { Parameters } from './question.js';

/** In the form that the system's client takes. */
export function parseKey(system: SystemName, text: string): string | Record<string, string> {
  const slash = text.indexOf('/');
  const [first, second] = [text.slice(0, slash).trim(), text.slice(slash + 1).trim()];
  if (system === 'flow') return slash < 0 ? { path: text } : { owner: first, key: second };
  if (system === 'ethereum' && slash >= 0) return { address: first, slot: second };
  if (system !== 'cosmos') return text;
  if (slash < 0) throw invalidInput('A Cosmos key is STORE/HEX, such as bank/0x02ab.');
  return { store: first, key: second };
}

/** What `parseKey` reads back. */
export function keyText(key: ReceiptEntry['key']): string {
  if (typeof key === 'bigint' || key instanceof Uint8Array) return toText(key);
  if ('store' in key) return `${key.store}/${toText(key.key)}`;
  if ('address' in key) return `${toText(key.address)}/${toText(key.slot)}`;
  const [owner, name, extra] = key.parts ?? [];
  // Other parts are no register, and typing them as one would give another path.
  const hasOwner = owner?.type === 0 && owner.value.length === (owner.value.some(Boolean) ? 8 : 0);
  return hasOwner && name?.type === 2 && !extra
    ? `${toText(owner.value)}/${toText(name.value)}`
    : toText(key.path);
}

/** The same text for every way to type one key. */
export function keyIdentity(system: SystemName, text: string, { pathVersion }: Parameters): string {
  const key = parseKey(system, text);
  if (system === 'flow') return toText(parseFlowKey(key, parsePathVersion(pathVersion)).path);
  if (system === 'iden3') return toText(toElement(key, 'key'));
  if (typeof key === 'string') return toText(system === 'ethereum' ? parseAddress(key) : toBytes(key, 'key'));
  return system === 'ethereum'
    ? keyText({ address: parseAddress(key.address!), slot: parseSlot(key.slot!) })
    : keyText({ store: key.store!, key: toBytes(key.key, 'key') });
}
