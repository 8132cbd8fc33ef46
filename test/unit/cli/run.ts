import { Readable } from 'node:stream';
import { onTestFinished } from 'vitest';
import { main } from '../../../src/cli/main.js';

/** Runs a command line whose arguments hold no spaces. */
export async function run(line: string, input: string | Uint8Array = '') {
  const seen = { stdout: '', stderr: '' };
  const code = await main(line.split(' '), {
    stdin: () => Readable.from([Buffer.from(input)]),
    stdout: (text) => (seen.stdout += text),
    stderr: (text) => (seen.stderr += text),
    stopped: async () => {},
  });
  return { code, ...seen };
}

/** Runs `merklight devnet` until the test ends. */
export function startDevnet(flags: string): Promise<any> {
  let stop: (value?: unknown) => void;
  const stopped = new Promise((resolve) => (stop = resolve));
  onTestFinished(() => stop());
  return new Promise((resolve) => {
    void main(`devnet --json --system ${flags}`.split(' '), {
      stdin: () => Readable.from([]),
      stdout: (text) => resolve(JSON.parse(text)),
      stderr: () => {},
      stopped: () => stopped,
    });
  });
}

export const endpointFlags = (urls: string[]) => urls.map((url) => `--endpoint ${url}`).join(' ');
