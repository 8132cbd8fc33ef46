// `npm test`, and with the argument "interop", `npm run test:interop`.
import { BROWSER_NAMES, findBrowsers, type FoundBrowser } from './lib/browsers.js';
import { succeeds } from './lib/run.js';

const DEBIAN_HINT = 'On Debian: apt-get install chromium firefox-esr webkit2gtk-driver xvfb';

function installBrowser(): FoundBrowser[] {
  console.log('No browser found: installing Chromium.');
  // A distribution's package comes with its libraries, so it goes first where we may install one.
  const apt = 'apt-get update && apt-get install -y --no-install-recommends chromium';
  const mayUseApt = process.platform === 'linux' && process.getuid?.() === 0;
  if (!(mayUseApt && succeeds(apt))) succeeds('playwright install --no-shell chromium');
  return findBrowsers();
}

let browsers = findBrowsers();
if (browsers.length === 0 && !process.env.CI) browsers = installBrowser();
const missing = BROWSER_NAMES.filter((name) => !browsers.some((found) => found.name === name));
if (missing.length > 0 && process.env.CI) {
  console.error(`CI needs all three browsers, and lacks ${missing.join(', ')}. ${DEBIAN_HINT}`);
  process.exit(1);
}

const interop = process.argv[2] === 'interop';
const stages: Record<string, string> = interop
  ? { 'interop on Node': 'vitest run --config test/interop/vitest.config.ts' }
  : { unit: 'vitest run', package: 'vitest run --config test/package/vitest.config.ts' };
if (browsers.length > 0) stages.browsers = `playwright test test/${interop ? 'interop' : 'browser'}/`;

const results = Object.entries(stages).map(([name, command]) => ({ name, passed: succeeds(command) }));

console.log();
for (const { name, passed } of results) console.log(`${passed ? 'passed' : 'FAILED'}  ${name}`);
for (const { name, path } of browsers) console.log(`Ran in ${name} (${path})`);
if (missing.length > 0) console.log(`NOT RUN in ${missing.join(', ')}: not installed. ${DEBIAN_HINT}`);
process.exit(results.every(({ passed }) => passed) ? 0 : 1);
