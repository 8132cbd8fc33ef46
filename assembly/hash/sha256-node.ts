/** SHA-256 of one byte and two hashes. */
import { copy32 } from '../runtime/bytes';
import { sha256 } from './sha256';

const MESSAGE = memory.data(80, 16);

/** `digest` may be `left` or `right`. */
export function hashNode(prefix: u32, left: usize, right: usize, digest: usize): void {
  store<u8>(MESSAGE, prefix);
  copy32(MESSAGE + 1, left);
  copy32(MESSAGE + 33, right);
  sha256(MESSAGE, 65, digest);
}
