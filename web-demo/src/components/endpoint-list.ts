/** How a client rates its endpoints and, on a devnet, the controls that make each one misbehave. */
import type { Stats } from 'merklight';
import type { DevnetEndpoint, Fault } from 'merklight/devnet';
import { h, setText } from '../dom.js';
import { count, endpointName } from '../format.js';
import { button, switchInput } from './controls.js';

export type EndpointStats = Pick<Stats['endpoints'][number], 'endpoint' | 'requests' | 'health'> & {
  readonly lastError?: { readonly code: string; readonly message: string } | undefined;
};

export interface EndpointList {
  readonly element: HTMLElement;
  update(stats: { readonly endpoints: readonly EndpointStats[] }): void;
}

const FAULTS: Record<string, Partial<Record<Fault, string>>> = {
  Lies: {
    'wrong-value': 'Forge the value',
    'false-absence': 'Deny that it exists',
    'omit-key': 'Cut the proof short',
    'old-root': 'Replay an old state',
  },
  'Or just breaks': {
    slow: 'Never answer',
    garbage: 'Send garbage',
    endless: 'Never stop sending',
    down: 'Go down (503)',
    'rate-limited': 'Rate-limit (429)',
  },
};

const HEALTH: Record<EndpointStats['health'], readonly [tone: string, label: string]> = {
  ok: ['good', 'Healthy'],
  failing: ['warn', 'Failing'],
  'set-aside': ['bad', 'Set aside'],
};

/** Updated in place, so that its controls keep the focus. */
function healthRow(endpoint: string, below: HTMLElement): EndpointList {
  const name = endpointName(endpoint);
  const health = h('span', { className: 'badge' });
  const detail = h('span', { className: 'muted' });
  return {
    element: h('li', { ariaLabel: name }, h('div', {}, h('strong', {}, name), detail, health), below),
    update({ endpoints }): void {
      const stats = endpoints.find((other) => other.endpoint === endpoint)!;
      const [tone, label] = stats.requests ? HEALTH[stats.health] : ['', 'Not asked'];
      const error = stats.health === 'ok' ? undefined : stats.lastError;
      health.className = `badge ${tone}`;
      detail.className = error ? 'last-error' : 'muted';
      setText(health, label);
      setText(detail, error?.code ?? count(stats.requests, 'request'));
    },
  };
}

function faultRow(endpoint: DevnetEndpoint, onChange: () => void): EndpointList {
  const name = endpointName(endpoint.url);
  const groups = Object.entries(FAULTS).map(([label, faults]) =>
    h('optgroup', { label }, ...Object.entries(faults).map(([value, text]) => h('option', { value }, text))),
  );
  const set = (lies: boolean): void => {
    endpoint.fault = lies ? (menu.value as Fault) : null;
    onChange();
  };
  const menu = h('select', { ariaLabel: `How ${name} lies`, onchange: () => set(true) }, ...groups);
  const toggle = Object.assign(switchInput(set), { ariaLabel: `Lie: ${name}` });
  const controls = h('div', { className: 'fault' }, h('label', { className: 'switch' }, toggle, 'Lie'), menu);
  const row = healthRow(endpoint.url, controls);
  return {
    element: row.element,
    update(stats): void {
      toggle.checked = endpoint.fault !== null;
      if (endpoint.fault && menu.value !== endpoint.fault) menu.value = endpoint.fault;
      row.update(stats);
    },
  };
}

function listOf(rows: readonly EndpointList[], actions?: HTMLElement): EndpointList {
  const list = h('ul', {}, ...rows.map((row) => row.element));
  return {
    element: h('div', { className: 'endpoints' }, list, actions),
    update: (stats) => rows.forEach((row) => row.update(stats)),
  };
}

/** For endpoints that are not ours to control, by the names that `client.stats()` gives them. */
export function healthList(names: readonly string[]): EndpointList {
  return listOf(
    names.map((name) => {
      const why = h('p', { className: 'muted' });
      const row = healthRow(name, why);
      const update: EndpointList['update'] = (stats) => {
        const { health, lastError } = stats.endpoints.find(({ endpoint }) => endpoint === name)!;
        setText(why, health === 'ok' ? '' : (lastError?.message ?? ''));
        row.update(stats);
      };
      return { element: row.element, update };
    }),
  );
}

/** `onChange` hears of the endpoint that was just given another behaviour, or of the first when all were. */
export function endpointList(
  endpoints: readonly DevnetEndpoint[],
  onChange: (changed: DevnetEndpoint) => void,
): EndpointList {
  const setAll = (fault: Fault | null): void => {
    for (const endpoint of endpoints) endpoint.fault = fault;
    onChange(endpoints[0]!);
  };
  return listOf(
    endpoints.map((endpoint) => faultRow(endpoint, () => onChange(endpoint))),
    h(
      'div',
      { className: 'actions' },
      button('Make all lie', () => setAll('wrong-value')),
      button('Make all honest', () => setAll(null)),
    ),
  );
}
