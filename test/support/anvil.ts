/** Runs anvil, Foundry's Ethereum node, on loopback. Free of any test runner. */
import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { createInterface } from 'node:readline';

export type Anvil = Awaited<ReturnType<typeof startAnvil>>;

function findAnvil() {
  const arch = process.arch === 'x64' ? 'amd64' : process.arch;
  const file = process.platform === 'win32' ? 'anvil.exe' : 'anvil';
  try {
    return createRequire(import.meta.url).resolve(
      `@foundry-rs/anvil-${process.platform}-${arch}/bin/${file}`,
    );
  } catch {
    return undefined;
  }
}

const program = findAnvil();
export const NO_ANVIL = `No anvil binary is installed for ${process.platform} on ${process.arch}.`;

/** Whether to skip the tests that need anvil, which it then says. Under CI they run, and fail. */
export function skipAnvil() {
  if (program || process.env.CI) return false;
  console.warn(`${NO_ANVIL} The tests that need it are skipped.`);
  return true;
}

/** Makes plain, unproven calls to a node. */
export function rpcTo(url: string) {
  return async (method: string, params: unknown[] = []): Promise<any> => {
    const body = JSON.stringify({ jsonrpc: '2.0', id: 1, method, params });
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    const { result, error }: any = await response.json();
    if (error) throw new Error(`${method} failed: ${JSON.stringify(error)}`);
    return result;
  };
}

/** `args` are further arguments of anvil, such as `['--hardfork', 'london']`. Its chain ID is 31337. */
export async function startAnvil({ args = [] }: { args?: string[] } = {}) {
  if (!program) throw new Error(NO_ANVIL);
  const child = spawn(program, ['--host', '127.0.0.1', '--port', '0', ...args]);
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  const kill = () => void child.kill('SIGKILL');
  process.once('exit', kill);
  const closed = new Promise((resolve) => child.once('close', resolve)).then(() => process.off('exit', kill));

  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on('line', (line) => {
      const address = /Listening on (127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address) resolve(`http://${address}`);
    });
    child.once('error', reject);
    child.once('close', (code) =>
      reject(new Error(`anvil exited with ${code} before it was ready.\n${log}`)),
    );
  });
  return {
    url,
    rpc: rpcTo(url),
    async stop() {
      kill();
      await closed;
    },
  };
}
