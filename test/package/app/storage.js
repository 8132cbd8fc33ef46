/* global chrome */
import { createClient, pinned } from 'merklight';
import { prefetch } from 'merklight/cache';
import { oasisDevnet } from 'merklight/devnet';
import { oasis } from 'merklight/oasis';
import { orderedStore } from 'merklight/store';

const STORES = {
  default: () => undefined,
  'chrome.storage': () =>
    orderedStore({
      get: async (name) => (await chrome.storage.local.get(name))[name],
      set: (name, bytes) => chrome.storage.local.set({ [name]: Array.from(bytes) }),
      delete: (name) => chrome.storage.local.remove(name),
    }),
};

function open(store, fault) {
  const net = oasisDevnet({ state: [['0x01', '0x2a']] });
  return createClient({
    system: oasis({ endpoints: [net.endpoint({ fault }).url], fetch: net.fetch }),
    trust: pinned(net.head()),
    store: STORES[store](),
    limits: { retries: 0 },
  });
}

export async function keep(store) {
  await prefetch(open(store), { keys: ['0x01'] });
}

/** The value, or the code of the error. */
export const readOffline = (store) =>
  open(store, 'down')
    .get('0x01')
    .then(
      ({ value }) => value[0],
      ({ code }) => code,
    );
