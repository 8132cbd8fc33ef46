// npm clones a git dependency and builds it there, with none of this checkout's build output.
import { createHash } from 'node:crypto';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, expect, inject, test } from 'vitest';
import { createApp, provenBy } from './support/app.js';
import { mustRun, node } from './support/commands.js';

const repository = join(inject('scratch'), 'merklight.git');
const app = join(inject('scratch'), 'git-app');

function hashes(folder: string) {
  const files = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return Object.fromEntries(
    files
      .filter((file) => statSync(join(folder, file)).isFile())
      .map((file) => [
        file,
        createHash('sha256')
          .update(readFileSync(join(folder, file)))
          .digest('hex'),
      ]),
  );
}

beforeAll(async () => {
  // A new repository of the working tree: uncommitted changes count, and the checkout's history does not.
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgSign=false'];
  const git = (...args: string[]) =>
    mustRun(
      '.',
      'git',
      ...settings.flatMap((one) => ['-c', one]),
      '--git-dir',
      repository,
      '--work-tree',
      '.',
      ...args,
    );
  await mustRun('.', 'git', 'init', '--bare', repository);
  await git('add', '--all');
  await git('commit', '--no-verify', '--message', 'Working tree');
  await createApp(app, `git+${pathToFileURL(repository)}`);
});

test('the package that is installed from a git URL reads, and has its command', async () => {
  expect(JSON.parse(await node(app, 'server.js'))).toEqual(provenBy('thread'));
  const { stdout } = await mustRun(app, join(app, 'node_modules/.bin/merklight'), '--help');
  expect(stdout).toContain('Usage: merklight');
});

test('that second build gives the same bytes, in every kernel and every other file', () => {
  const second = hashes(join(app, 'node_modules/merklight/dist'));
  expect(Object.keys(second).filter((file) => file.endsWith('-wasm.js'))).toHaveLength(
    readdirSync('assembly/kernels').length,
  );
  expect(second).toEqual(hashes(join(inject('installed'), 'dist')));
});
