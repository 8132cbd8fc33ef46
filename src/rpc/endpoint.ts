import { toBinaryText, utf8 } from '../common/bytes.js';
import { invalidInput, plainText } from '../common/errors.js';
import { isRecord } from '../common/input.js';

export type EndpointOption = string | URL | { url: string | URL; headers?: Record<string, string> };

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

/** What every system with endpoints takes. */
export interface EndpointOptions {
  /** Tried in this order at first. None of them is trusted. */
  endpoints: readonly EndpointOption[];
  /** Default: the global `fetch`. */
  fetch?: Fetch;
}

export interface Endpoint {
  /** Without user name and password. Never shown. */
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** The only name that errors, events and statistics use. */
  readonly label: string;
  /** Foreign text made fit for an error: plain, short, and without anything that may be an API key. */
  scrub(text: string): string;
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function parseUrl(input: unknown, name: string): URL {
  const text = typeof input === 'string' || input instanceof URL ? String(input).trim() : '';
  try {
    // A page may name a proxy of its own by its path.
    const url = new URL(text, text.startsWith('/') ? globalThis.location?.href : undefined);
    if (/^https?:$/.test(url.protocol)) return url;
  } catch {
    // The cause would repeat the URL.
  }
  throw invalidInput(`${name} must be a URL that starts with https:// or http://.`);
}

function parseHeaders(input: unknown, name: string): Record<string, string> {
  const headers: Record<string, string> = {};
  try {
    new Headers(input as HeadersInit).forEach((value, header) => (headers[header] = value));
  } catch {
    throw invalidInput(`${name} has a header whose name or value HTTP does not allow.`);
  }
  return headers;
}

export function parseEndpoint(option: unknown, name: string): Endpoint {
  const described = isRecord(option) && !(option instanceof URL) ? option : { url: option };
  const url = parseUrl(described.url, name);
  const headers = parseHeaders(described.headers, name);
  if (url.username || url.password) {
    // fetch refuses credentials in a URL.
    const credentials = `${decoded(url.username)}:${decoded(url.password)}`;
    headers.authorization ??= `Basic ${btoa(toBinaryText(utf8(credentials)))}`;
  }
  const secrets = [url.username, url.password, url.pathname, url.search, ...Object.values(headers)]
    .flatMap((part) => [part, decoded(part)])
    .flatMap((part) => [...part.split(/[/?&= ]/), ...part.split(/[^\w-]/)])
    .filter((part) => part.length >= 4)
    .sort((a, b) => b.length - a.length)
    .map((part) => new RegExp(part.replace(/\W/g, '\\$&'), 'gi'));
  url.username = url.password = url.hash = '';
  return {
    url: url.href,
    headers,
    label: url.origin,
    scrub: (text) => plainText(secrets.reduce((rest, secret) => rest.replaceAll(secret, '***'), text)),
  };
}

export function parseEndpoints({ endpoints, fetch }: EndpointOptions): Endpoint[] {
  if (!Array.isArray(endpoints) || endpoints.length === 0) {
    throw invalidInput('endpoints must be an array of at least one URL.');
  }
  if (fetch !== undefined && typeof fetch !== 'function') throw invalidInput('fetch must be a function.');
  const parsed = endpoints.map((option, i) => parseEndpoint(option, `endpoints[${i}]`));
  return parsed.map((endpoint, i) => {
    const sharesOrigin = parsed.some((other) => other !== endpoint && other.label === endpoint.label);
    return sharesOrigin ? { ...endpoint, label: `${endpoint.label} #${i + 1}` } : endpoint;
  });
}

/** The endpoint's URL with `path` added to its own path. Its query stays. */
export function urlAt(endpoint: Endpoint, path: string): string {
  const url = new URL(endpoint.url);
  if (path) url.pathname = url.pathname.replace(/\/+$/, '') + path;
  return url.href;
}
