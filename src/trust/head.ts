import { toHex } from '../common/bytes.js';
import { MerklightError } from '../common/errors.js';
import type { Head } from './trust.js';

type AnyHead = Head<Uint8Array | bigint>;

/** In the form that a system's `parseRoot` reads back. */
export function rootText({ root }: AnyHead): string {
  return typeof root === 'bigint' ? String(root) : toHex(root);
}

/** For handing out: a caller that changes the bytes must not change what we trust. */
export function copyHead<H extends AnyHead>(head: H): H {
  return { ...head, root: typeof head.root === 'bigint' ? head.root : head.root.slice() };
}

export function conflict(a: AnyHead, b: AnyHead, remedy: string): MerklightError {
  const message = `Two different heads are vouched for at height ${a.height}. ${remedy}`;
  return new MerklightError('FORK_DETECTED', message, { evidence: [copyHead(a), copyHead(b)] });
}
