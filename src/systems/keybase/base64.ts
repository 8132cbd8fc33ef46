import { fromBinaryText } from '../../common/bytes.js';

/** Standard base64, wrapped or not; `undefined` for anything else. */
export function base64Bytes(text: string): Uint8Array<ArrayBuffer> | undefined {
  try {
    return fromBinaryText(atob(text));
  } catch {
    return undefined;
  }
}
