/** Builds and runs the Go programs under test/interop. Free of any test runner. */
import { execFile, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';

const STOP_TIMEOUT_MS = 5_000;
const builds = new Map<string, Promise<string>>();

/** Builds test/interop/<name> into build/interop/, once per process, and returns the program's path. */
export function buildGo(name: string): Promise<string> {
  if (!builds.has(name)) builds.set(name, build(name));
  return builds.get(name)!;
}

async function build(name: string) {
  const suffix = process.platform === 'win32' ? '.exe' : '';
  const program = fileURLToPath(new URL(`../../../build/interop/${name}${suffix}`, import.meta.url));
  const cwd = fileURLToPath(new URL(`../${name}`, import.meta.url));
  try {
    // Without a VCS stamp, a new commit does not force a new link.
    await promisify(execFile)('go', ['build', '-buildvcs=false', '-o', program, '.'], { cwd });
  } catch (error: any) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error('The interop tests need Go: https://go.dev/dl/', { cause: error });
  }
  return program;
}

/**
 * Starts a program that prints one line of JSON when it is ready, and exits when its standard input
 * closes, so that it cannot outlive the tests.
 */
export async function startGo<Ready>(name: string, args: string[] = []) {
  const child = spawn(await buildGo(name), args);
  let log = '';
  child.stderr.on('data', (text) => (log = (log + text).slice(-4000)));
  const closed = new Promise<void>((resolve) => child.once('close', () => resolve()));

  async function stop() {
    child.stdin.destroy();
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_TIMEOUT_MS);
    await closed;
    clearTimeout(timer);
  }

  try {
    const line = await new Promise<string>((resolve, reject) => {
      createInterface(child.stdout).once('line', resolve);
      child.once('error', reject);
      child.once('close', (code) =>
        reject(new Error(`${name} exited with ${code} before it was ready.\n${log}`)),
      );
    });
    return { ready: JSON.parse(line) as Ready, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
