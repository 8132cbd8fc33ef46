import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject, test } from 'vitest';
import { API_REPORT, apiReport } from '../../scripts/lib/api-report.js';
import { node, tool } from './support/commands.js';

const [tarball, installed] = [inject('tarball'), inject('installed')];

test('it holds the build, and no source or tests', () => {
  expect(readdirSync(installed).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
});

// A minifier prints such an escape as UTF-8, which a page of another charset reads as other characters.
test('no string in it stands for bytes above 0x7f', () => {
  const dist = join(installed, 'dist');
  const scripts = readdirSync(dist, { recursive: true, encoding: 'utf8' }).filter((file) =>
    file.endsWith('.js'),
  );
  const escapes = /\\(x[89a-f]|u0100)/i;
  expect(scripts.filter((file) => escapes.test(readFileSync(join(dist, file), 'utf8')))).toEqual([]);
});

test('publint has no remark', async () => {
  expect(await node('.', tool('publint/src/cli.js'), 'run', tarball, '--strict')).toContain('All good!');
});

test('attw finds the types of every entry, for Node.js and for bundlers', async () => {
  const attw = tool('@arethetypeswrong/cli/dist/index.js');
  expect(await node('.', attw, tarball, '--profile', 'esm-only', '--no-definitely-typed')).toContain(
    'merklight/oasis',
  );
});

test(`its API is that of ${API_REPORT}, which \`npm run api\` renews`, async () => {
  expect(await apiReport(installed)).toBe(readFileSync(API_REPORT, 'utf8').replaceAll('\r\n', '\n'));
});
