import { createReadStream } from 'node:fs';
import { invalidInput, messageOf, plainText } from '../common/errors.js';
import { MAX_FILE_BYTES, fileTooLarge } from '../saved/text.js';
import type { Io } from './command.js';

const READ_FAILURES: Record<string, string> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a directory',
  EACCES: 'permission is denied',
};

/** `-` is standard input. */
export async function readFile(path: string, io: Io): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of path === '-' ? io.stdin() : createReadStream(path)) {
      if ((size += chunk.length) > MAX_FILE_BYTES) break;
      chunks.push(chunk);
    }
  } catch (error) {
    const cause = READ_FAILURES[(error as NodeJS.ErrnoException).code ?? ''] ?? messageOf(error);
    throw invalidInput(`Cannot read "${plainText(path)}": ${cause}.`);
  }
  if (size > MAX_FILE_BYTES) throw fileTooLarge();
  return new Uint8Array(Buffer.concat(chunks));
}
