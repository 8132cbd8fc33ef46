import { existsSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vite';
import { STRICT_CSP } from '../support/site.js';

const manifestUrl = new URL('../../../package.json', import.meta.url);
const manifest = JSON.parse(readFileSync(manifestUrl, 'utf8'));
// An entry point that was not built fails only the specs that load it.
const loaders = Object.entries<{ default?: string }>(manifest.exports)
  .filter(([, target]) => target.default && existsSync(new URL(target.default, manifestUrl)))
  .map(([path]) => JSON.stringify(manifest.name + path.slice(1)))
  .map((name) => `${name}: () => import(${name})`);

export default defineConfig({
  plugins: [
    {
      name: 'entry-points',
      resolveId: (id) => (id === 'virtual:entry-points' ? `\0${id}` : undefined),
      load: (id) => (id === '\0virtual:entry-points' ? `export default { ${loaders.join()} };` : undefined),
    },
  ],
  preview: { headers: { 'content-security-policy': STRICT_CSP } },
});
