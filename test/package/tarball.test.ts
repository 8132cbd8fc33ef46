import { readFileSync, readdirSync } from 'node:fs';
import { expect, inject, test } from 'vitest';
import { API_REPORT, apiReport } from '../../scripts/lib/api-report.js';
import { node, tool } from './support/commands.js';

const [tarball, installed] = [inject('tarball'), inject('installed')];

test('it holds the build, and no source or tests', () => {
  expect(readdirSync(installed).sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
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
