/** Rewrites test/fixtures/iden3 from the Go program: `npm run record:iden3`. */
import { writeFileSync } from 'node:fs';
import { recordedTrees } from './trees.js';

const file = new URL('../../fixtures/iden3/go-trees.json', import.meta.url);
writeFileSync(file, `${JSON.stringify(await recordedTrees(), null, 1)}\n`);
