import { toHex } from '../common/bytes.js';
import { MerklightError } from '../common/errors.js';
import type { Head } from './trust.js';

type AnyHead = Head<Uint8Array | bigint>;

/** In the form that a system's `parseRoot` reads back. */
export function rootText({ root }: AnyHead): string {
  return typeof root === 'bigint' ? String(root) : toHex(root);
}

/** Equal for heads of one block, or of one root and height where there are no block hashes. */
export function blockText(head: AnyHead): string {
  return `${head.height} ${rootText(head)} ${head.hash ? toHex(head.hash) : ''}`;
}

/** For handing out: a caller that changes the bytes must not change what we trust. */
export function copyHead<H extends AnyHead>(head: H): H {
  const { root, hash } = head;
  return {
    ...head,
    root: typeof root === 'bigint' ? root : root.slice(),
    ...(hash && { hash: hash.slice() }),
  };
}

export function conflict(a: AnyHead, b: AnyHead, remedy: string): MerklightError {
  const message = `Two different heads are vouched for at height ${a.height}. ${remedy}`;
  return new MerklightError('FORK_DETECTED', message, { evidence: [copyHead(a), copyHead(b)] });
}
