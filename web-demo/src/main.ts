import { startRouter } from './router.js';

startRouter(document.querySelector('nav')!, document.querySelector('main')!, [
  { path: 'oasis', title: 'Oasis state', load: () => import('./views/oasis/view.js') },
]);
