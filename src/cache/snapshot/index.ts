export { exportSnapshot } from './export.js';
export { type ImportOptions, importSnapshot } from './import.js';
