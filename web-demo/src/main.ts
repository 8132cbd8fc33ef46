import { startRouter } from './router.js';

startRouter(document.querySelector('nav')!, document.querySelector('main')!, [
  { path: 'wallet', title: 'Wallet', load: () => import('./views/wallet/view.js') },
  { path: 'connect', title: 'Your network', load: () => import('./views/connect/view.js') },
  { path: 'revocation', title: 'Revocation', load: () => import('./views/iden3/view.js') },
  { path: 'history', title: 'History', load: () => import('./views/keybase/view.js') },
  { path: 'inspector', title: 'Inspector', load: () => import('./views/inspector/view.js') },
  { path: 'speed', title: 'Speed', load: () => import('./views/speed/view.js') },
]);
