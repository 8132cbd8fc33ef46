import { fileURLToPath } from 'node:url';
import { serveSite } from './site.js';

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

export default async function setup() {
  const page = await serveSite(here('../page'));
  const demo = await serveSite(here('../../../web-demo'));
  process.env.MERKLIGHT_PAGE_URL = page.url;
  process.env.MERKLIGHT_DEMO_URL = demo.url;
  return () => Promise.all([page.close(), demo.close()]);
}
