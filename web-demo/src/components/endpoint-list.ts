/** A devnet's endpoints: how the client rates each one, and a control to make it misbehave. */
import type { Stats } from 'merklight';
import type { DevnetEndpoint, Fault } from 'merklight/devnet';
import { fill, h } from '../dom.js';
import { count, endpointName } from '../format.js';

export type EndpointStats = Pick<Stats['endpoints'][number], 'endpoint' | 'requests' | 'health'> & {
  readonly lastError?: { readonly code: string } | undefined;
};

export interface EndpointList {
  readonly element: HTMLElement;
  update(stats: { readonly endpoints: readonly EndpointStats[] }): void;
}

const FAULTS: Record<Fault, readonly [group: 'Lies' | 'Breaks', label: string]> = {
  'wrong-value': ['Lies', 'Forges the value'],
  'false-absence': ['Lies', 'Denies that the key exists'],
  'omit-key': ['Lies', 'Leaves a key out of the proof'],
  'old-root': ['Lies', 'Replays an old state'],
  slow: ['Breaks', 'Never answers'],
  garbage: ['Breaks', 'Sends garbage'],
  endless: ['Breaks', 'Sends an endless reply'],
  down: ['Breaks', 'Is down (503)'],
  'rate-limited': ['Breaks', 'Is rate-limited (429)'],
};

const HEALTH: Record<EndpointStats['health'], readonly [tone: string, label: string]> = {
  ok: ['good', 'OK'],
  failing: ['warn', 'Failing'],
  'set-aside': ['bad', 'Set aside'],
};

function faultOptions(): HTMLElement[] {
  const groups = ['Lies', 'Breaks'].map((label) => {
    const faults = Object.entries(FAULTS).filter(([, [group]]) => group === label);
    return h('optgroup', { label }, ...faults.map(([value, [, text]]) => h('option', { value }, text)));
  });
  return [h('option', { value: '' }, 'Is honest'), ...groups];
}

/** Updated in place, so that its menu keeps the focus. */
function endpointRow(endpoint: DevnetEndpoint, onChange: () => void): EndpointList {
  const name = endpointName(endpoint.url);
  const health = h('span');
  const traffic = h('span', { className: 'muted' });
  const lastError = h('code', { className: 'last-error' });
  const menu = h('select', { ariaLabel: `Behaviour of ${name}` }, ...faultOptions());
  menu.onchange = () => {
    endpoint.fault = (menu.value as Fault | '') || null;
    onChange();
  };
  return {
    element: h(
      'li',
      { ariaLabel: name },
      h('div', {}, h('strong', {}, name), traffic, lastError, health),
      menu,
    ),
    update({ endpoints }): void {
      const stats = endpoints.find((other) => other.endpoint === endpoint.url)!;
      const [tone, label] = stats.requests ? HEALTH[stats.health] : ['', 'Not asked'];
      const error = stats.health === 'ok' ? undefined : stats.lastError;
      menu.value = endpoint.fault ?? '';
      health.className = `badge ${tone}`;
      fill(health, label);
      fill(traffic, !error && count(stats.requests, 'request'));
      fill(lastError, error?.code);
    },
  };
}

/** `onChange` hears of the endpoint that was just given another behaviour, or of the first when all were. */
export function endpointList(
  endpoints: readonly DevnetEndpoint[],
  onChange: (changed: DevnetEndpoint) => void,
): EndpointList {
  const rows = endpoints.map((endpoint) => endpointRow(endpoint, () => onChange(endpoint)));
  const setAll = (label: string, fault: Fault | null): HTMLElement => {
    const onclick = (): void => {
      for (const endpoint of endpoints) endpoint.fault = fault;
      onChange(endpoints[0]!);
    };
    return h('button', { type: 'button', onclick }, label);
  };
  return {
    element: h(
      'div',
      { className: 'endpoints' },
      h('ul', {}, ...rows.map((row) => row.element)),
      h(
        'div',
        { className: 'actions' },
        setAll('Make all lie', 'wrong-value'),
        setAll('Make all honest', null),
      ),
    ),
    update: (stats) => rows.forEach((row) => row.update(stats)),
  };
}
