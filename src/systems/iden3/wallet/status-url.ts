/** A credential's author chooses its status URLs, and so where the wallet sends a request. */
import { MerklightError } from '../../../common/errors.js';

export type AllowUrl = (url: URL) => boolean | Promise<boolean>;

const MAX_URL_LENGTH = 4096;
const LOCAL_NAME = /^[^.]*$|\.(localhost|localdomain|local|internal|lan|home\.arpa)$/;

function isPublicIpv4([a, b, c]: readonly [number, number, number]): boolean {
  return !(
    [0, 10, 127].includes(a) ||
    a >= 224 ||
    (a === 100 && b >> 6 === 1) ||
    (a === 169 && b === 254) ||
    (a === 172 && b >> 4 === 1) ||
    (a === 192 && (b === 168 || (b === 0 && c === 0))) ||
    (a === 198 && b >> 1 === 9)
  );
}

/** By its spelling, which `URL` has made canonical. What a name resolves to cannot be seen from a page. */
function isPublicHost(hostname: string): boolean {
  // Global unicast, without 6to4, which wraps any IPv4 address.
  if (hostname.startsWith('[')) return /^\[(?!2002:)[23][0-9a-f]{3}:/.test(hostname);
  const host = hostname.replace(/\.+$/, '');
  if (!/^[\d.]+$/.test(host)) return !LOCAL_NAME.test(host);
  return isPublicIpv4(host.split('.').map(Number) as [number, number, number]);
}

function refused(why: string): MerklightError {
  return new MerklightError('INVALID_INPUT', `The credential’s status URL ${why}`, { reason: 'URL_REFUSED' });
}

function parseUrl(text: unknown): URL | undefined {
  try {
    return typeof text === 'string' && text.length <= MAX_URL_LENGTH ? new URL(text) : undefined;
  } catch {
    return undefined;
  }
}

/** A parameter of a status's `id`, which may be a URL or a DID URL. */
export function statusParameter(id: unknown, name: string): string | undefined {
  return parseUrl(id)?.searchParams.get(name) ?? undefined;
}

export async function admitUrl(text: unknown, allowUrl: AllowUrl | undefined): Promise<URL> {
  const url = parseUrl(text);
  if (!url || !/^https?:$/.test(url.protocol)) throw refused('is not an http or https URL.');
  if (url.username || url.password) throw refused('holds a user name or password.');
  if (allowUrl) {
    if ((await allowUrl(new URL(url))) !== true) throw refused(`at ${url.origin} is refused by allowUrl.`);
  } else if (!isPublicHost(url.hostname)) {
    throw refused(`is on a local or private host, ${url.origin}. Admit it with allowUrl if you expect that.`);
  }
  return url;
}
