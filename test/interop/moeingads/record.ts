/** Rewrites test/fixtures/moeingads from the Go program: `npm run record:moeingads`. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { buildGo } from '../support/go.js';

const file = fileURLToPath(new URL('../../fixtures/moeingads/go-stores.json', import.meta.url));
execFileSync(await buildGo('moeingads'), [file], { stdio: 'inherit' });
