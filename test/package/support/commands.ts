import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { text } from 'node:stream/consumers';

export interface Outcome {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** A user's shell has nothing from the test runner, or from a git hook that started it. */
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^(NODE_ENV$|VITEST|GIT_(DIR|INDEX|WORK)|FORCE_COLOR$)/.test(name),
    ),
  ),
  NO_COLOR: '1',
};

/** A script among our own development dependencies. */
export const tool = (path: string) => resolve('node_modules', path);

function start(cwd: string, command: string, args: string[]) {
  // On Windows, npm and the bins that it installs are batch files.
  const shell = process.platform === 'win32' && command !== process.execPath;
  return spawn(command, shell ? args.map((arg) => `"${arg}"`) : args, { cwd, env, shell, timeout: 900_000 });
}

export async function run(cwd: string, command: string, args: string[], input = ''): Promise<Outcome> {
  const child = start(cwd, command, args);
  // It may have ended without reading.
  child.stdin.on('error', () => {}).end(input);
  const [stdout, stderr, [code]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'close'),
  ]);
  return { code, stdout, stderr };
}

export async function mustRun(cwd: string, command: string, ...args: string[]): Promise<Outcome> {
  const outcome = await run(cwd, command, args);
  if (outcome.code === 0) return outcome;
  throw new Error(
    `${command} ${args.join(' ')} ended with ${outcome.code}:\n${outcome.stdout}${outcome.stderr}`,
  );
}

/** What a program prints. It must succeed, and write nothing to standard error. */
export async function node(cwd: string, ...args: string[]): Promise<string> {
  const { stdout, stderr } = await mustRun(cwd, process.execPath, ...args);
  if (stderr) throw new Error(`node ${args.join(' ')} warned:\n${stderr}`);
  return stdout;
}

/** Starts a server, and waits until its output matches `ready`. */
export async function startServer(cwd: string, command: string, args: string[], ready: RegExp) {
  const child = start(cwd, command, args);
  const output = { stdout: '', stderr: '' };
  const closed = once(child, 'close');
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const [match] = await new Promise<string[]>((resolve, reject) => {
    child.stdout.on('data', (chunk) => {
      const found = ready.exec((output.stdout += chunk));
      if (found) resolve(found);
    });
    closed.then(() => reject(new Error(`It ended before it was ready:\n${output.stderr}`)), reject);
  });
  async function stop(): Promise<Outcome> {
    child.kill();
    const [code] = await closed;
    return { code, ...output };
  }
  return { match, stop };
}
