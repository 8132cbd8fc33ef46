import { startRouter } from './router.js';

startRouter(document.querySelector('nav')!, document.querySelector('main')!, [
  { path: 'balance', title: 'Oasis balance', load: () => import('./views/balance/view.js') },
  { path: 'oasis', title: 'Oasis state', load: () => import('./views/oasis/view.js') },
  { path: 'iden3', title: 'iden3 credentials', load: () => import('./views/iden3/view.js') },
  { path: 'keybase', title: 'Keybase history', load: () => import('./views/keybase/view.js') },
]);
