export { createScheduler } from './scheduler.js';
export type { Handler, Scheduler, SchedulerOptions, Task, TaskResult } from './types.js';
