import { CORE } from './core.js';
import { COSMOS } from './cosmos.js';
import { FORMATS } from './formats.js';
import { OASIS } from './oasis.js';

export const LIMITS = [...CORE, ...OASIS, ...COSMOS, ...FORMATS];
