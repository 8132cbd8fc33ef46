// Packs the checkout and installs the tarball, once for all the package tests.
import { mkdtempSync, readdirSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { createApp } from './app.js';
import { mustRun } from './commands.js';

declare module 'vitest' {
  interface ProvidedContext {
    /** A folder outside the checkout, and outside the app. */
    scratch: string;
    tarball: string;
    app: string;
    /** The package in the app's node_modules. */
    installed: string;
  }
}

export default async function setup(project: TestProject) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'merklight-package-')));
  const remove = () => rmSync(scratch, { recursive: true, force: true });
  try {
    await mustRun('.', 'npm', 'pack', '--pack-destination', scratch);
    const tarball = join(scratch, readdirSync(scratch)[0]);
    const app = join(scratch, 'app');
    await createApp(app, tarball);
    project.provide('scratch', scratch);
    project.provide('tarball', tarball);
    project.provide('app', app);
    project.provide('installed', join(app, 'node_modules/merklight'));
  } catch (error) {
    remove();
    throw error;
  }
  return remove;
}
