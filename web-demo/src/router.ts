import { h } from './dom.js';
import { messageOf } from './format.js';

export interface View {
  /** Fills `outlet`. When `left` aborts, the view must stop all that it started. */
  mount(outlet: HTMLElement, left: AbortSignal): void | Promise<void>;
}

export interface Route {
  /** The view's address is `#/path`. */
  readonly path: string;
  readonly title: string;
  load(): Promise<View>;
}

/** Shows the view that the URL's hash names, or else the first. */
export function startRouter(
  nav: HTMLElement,
  outlet: HTMLElement,
  routes: readonly [Route, ...Route[]],
): void {
  let shown: { route: Route; visit: AbortController } | undefined;

  async function show(): Promise<void> {
    const route = routes.find(({ path }) => location.hash === `#/${path}`) ?? routes[0];
    if (route === shown?.route) return;
    if (shown) outlet.focus();
    shown?.visit.abort();
    shown = { route, visit: new AbortController() };
    const { signal } = shown.visit;

    document.title = `${route.title} · merklight`;
    nav.replaceChildren(
      ...routes.map((to) =>
        h('a', { href: `#/${to.path}`, ariaCurrent: to === route ? 'page' : null }, to.title),
      ),
    );
    outlet.replaceChildren(h('p', { className: 'muted' }, 'Loading…'));
    try {
      const view = await route.load();
      if (!signal.aborted) await view.mount(outlet, signal);
    } catch (error) {
      if (signal.aborted) return;
      outlet.replaceChildren(
        h('p', { role: 'alert' }, `This demo did not start (${messageOf(error)}). Reload to try again.`),
      );
    }
  }

  addEventListener('hashchange', show);
  void show();
}
