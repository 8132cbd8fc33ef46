// `npm run api`: renews the report of the public API, which the package tests compare with the tarball.
import { writeFileSync } from 'node:fs';
import { API_REPORT, apiReport } from './lib/api-report.js';

writeFileSync(API_REPORT, await apiReport('.'));
console.log(`Wrote ${API_REPORT}. What is released there stays for good: read its diff.`);
