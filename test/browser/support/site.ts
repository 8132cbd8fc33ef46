import { mkdtempSync, rmSync } from 'node:fs';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build, preview, type InlineConfig, type Plugin } from 'vite';

/** What a careful wallet ships with: no eval, no inline script, no blob workers. */
export const STRICT_CSP =
  "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src 'self'; img-src 'self'; connect-src http://127.0.0.1:*";

/** Serves a production build of a Vite app on loopback. It is built at the first request, so only if used. */
export async function serveSite(root: string, config: InlineConfig = {}) {
  const outDir = mkdtempSync(join(tmpdir(), 'merklight-site-'));
  const common: InlineConfig = { ...config, root, logLevel: 'warn', build: { ...config.build, outDir } };
  let built: Promise<unknown> | undefined;
  const buildOnDemand: Plugin = {
    name: 'build-on-demand',
    configurePreviewServer({ middlewares }) {
      middlewares.use((_request, _response, next) => {
        built ??= build({ ...common, build: { ...common.build, emptyOutDir: true } });
        built.then(() => next(), next);
      });
    },
  };
  const server = await preview({
    ...common,
    plugins: [buildOnDemand],
    preview: { ...config.preview, host: '127.0.0.1', port: 0, open: false },
  });
  return {
    url: `http://127.0.0.1:${(server.httpServer.address() as AddressInfo).port}/`,
    async close() {
      await server.close();
      rmSync(outDir, { recursive: true, force: true });
    },
  };
}
