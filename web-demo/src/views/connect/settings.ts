/** Reads the form's fields as people paste them. A complaint never quotes a URL, which may hold an API key. */
import { DAY_MS } from '../../format.js';
import type { Connection } from '../../wallet/session.js';

const MAX_ENDPOINTS = 10;
const MAX_HEIGHT = 2n ** 63n - 1n;
/** The hosts that the page's Content-Security-Policy lets it reach without TLS. */
const LOOPBACK = ['127.0.0.1', 'localhost'];

function parseUrl(text: string, index: number): string {
  const name = `Endpoint ${index + 1}`;
  if (!/^https?:\/\//i.test(text)) throw new Error(`${name} must start with https:// or http://.`);
  if (!URL.canParse(text)) throw new Error(`${name} is not a URL. Check its host and port.`);
  const { protocol, hostname, href } = new URL(text);
  if (protocol === 'https:' || LOOPBACK.includes(hostname)) return href;
  throw new Error(`${name} needs https://. This page may use http:// only for ${LOOPBACK.join(' and ')}.`);
}

/** Lines, a list with commas or quotes, or the command line's `--endpoint` flags. */
export function parseEndpoints(typed: string): string[] {
  const words = typed
    .replace(/--endpoint=?/g, ' ')
    .split(/[\s"']+|[,;](?=https?:)/i)
    .map((word) => word.replace(/^\[|[\],;\\]+$/g, ''))
    .filter(Boolean);
  const urls = [...new Set(words.map(parseUrl))];
  if (!urls.length) throw new Error('Give the URL of at least one endpoint.');
  if (urls.length > MAX_ENDPOINTS) throw new Error(`Give at most ${MAX_ENDPOINTS} endpoints.`);
  return urls;
}

/** Finds `HEIGHT:HASH` in all that `merklight checkpoint` prints, as text or as JSON. */
export function parseCheckpoint(typed: string): Connection['checkpoint'] {
  const [, digits, hash] = /(?<![\w.,-])(\d[\d,_]*)\s*[:\s]\s*(?:0x)?(\w+)/i.exec(typed) ?? [];
  if (!digits || !hash) throw new Error('Give a block’s height and hash, as HEIGHT:HASH.');
  const height = BigInt(digits.replace(/\D/g, ''));
  if (height < 1n || height > MAX_HEIGHT) throw new Error('The height must be from 1 to 2^63 − 1.');
  if (!/^[\da-f]+$/i.test(hash)) throw new Error('The hash must be hex: the digits 0-9 and a-f.');
  if (hash.length === 64) return { height, hash };
  throw new Error(`The hash must have 64 hex digits, and this has ${hash.length}.`);
}

export function parseTrustingPeriod(typed: string): number {
  const days = Number(/^(\d+(?:\.\d+)?)\s*(?:d|days?)?$/i.exec(typed.trim())?.[1]);
  if (days >= 0.01 && days <= 365) return Math.round(days * DAY_MS);
  throw new Error('Give a number of days from 0.01 to 365, such as 7.');
}
