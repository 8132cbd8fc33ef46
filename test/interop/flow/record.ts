/** Rewrites test/fixtures/flow from the Go program: `npm run record:flow`. */
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { buildGo } from '../support/go.js';

const file = new URL('../../fixtures/flow/go-trees.json', import.meta.url);
writeFileSync(file, execFileSync(await buildGo('flow')));
