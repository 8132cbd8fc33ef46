/** Takes off what a proof arrives in: an encoding, a JSON-RPC envelope, a gRPC-web frame. */
import { MerklightError, invalidInput, plainText } from '../common/errors.js';
import { isRecord } from '../common/input.js';
import { MAX_FILE_BYTES, decodeBytes, fileTooLarge, parseJson, textOf, withoutUrls } from './text.js';

/** What gets saved in the place of a proof, by how it starts. */
const NOT_PROOFS: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'is empty, or only white space'],
  [/^HTTP\/\d/, 'starts with HTTP headers. Save the body alone'],
  [/^(```|\/\/ |\/\*|#)/, 'starts with a comment or a Markdown fence. Remove it'],
  [/^</, 'is HTML or XML, perhaps an error page'],
  [/^{\\rtf/, 'is rich text. Save it as plain text'],
];

export function failedReply(message: unknown): MerklightError {
  const said = plainText(withoutUrls(typeof message === 'string' ? message : 'no reason is given'));
  return new MerklightError('UNAVAILABLE', `The file holds an endpoint's error, not a proof: "${said}".`);
}

function openEnvelope(json: unknown): unknown {
  if (Array.isArray(json) && isRecord(json[0]) && 'jsonrpc' in json[0]) {
    if (json.length > 1) throw invalidInput(`The file is a batch of ${json.length} replies. Save one.`);
    return openEnvelope(json[0]);
  }
  if (!isRecord(json)) return json;
  const { error, result } = json;
  // CometBFT's message is "Internal error", and the cause is in `data`.
  if (isRecord(error)) {
    throw failedReply([error.message, error.data].filter((part) => typeof part === 'string').join(': '));
  }
  if (error) throw failedReply(error);
  if ('method' in json) throw invalidInput('The file is a JSON-RPC request. Save the reply.');
  if (result === null) throw failedReply('the result is null');
  return result ?? json;
}

function binaryContent(file: Uint8Array): Uint8Array {
  const start = file.subarray(0, 4).join();
  if (/^(31,139,8|80,75,3,4)/.test(start)) throw invalidInput('The file is compressed. Unpack it first.');
  if (/^(255,254,0,0|0,0,254,255)/.test(start)) throw invalidInput('The file is UTF-32. Save it as UTF-8.');
  return file;
}

/** A proof as bytes, or as parsed JSON without its JSON-RPC envelope. */
export function contentOf(file: Uint8Array): unknown {
  if (file.length > MAX_FILE_BYTES) throw fileTooLarge();
  const text = textOf(file);
  if (text === undefined) return binaryContent(file);
  const [, fault] = NOT_PROOFS.find(([start]) => start.test(text)) ?? [];
  if (fault) throw invalidInput(`The file ${fault}.`);
  let content = /^[{["]/.test(text) ? openEnvelope(parseJson(text)) : text;
  // A receipt is text already, so it is easily stringified twice.
  if (typeof content === 'string' && content.startsWith('{')) content = openEnvelope(parseJson(content));
  return typeof content === 'string' ? decodeBytes(content, 'The file') : content;
}

/** The message in a gRPC-web reply. Bare CBOR, which starts with a map, is returned as it is. */
export function withoutFrame(bytes: Uint8Array): Uint8Array {
  if (bytes[0] === 0x80) throw failedReply(new TextDecoder().decode(bytes.subarray(5, 300)).trim());
  if (bytes[0] !== 0) return bytes;
  const end = bytes.length < 5 ? Infinity : 5 + new DataView(bytes.buffer, bytes.byteOffset).getUint32(1);
  if (end > bytes.length) throw invalidInput('The gRPC-web frame in the file is cut short.');
  return bytes.subarray(5, end);
}
