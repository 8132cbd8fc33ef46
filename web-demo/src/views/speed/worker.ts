/** Both sides run on this one thread, so they are timed alike and the page stays free. */
import { inlineEngine } from 'merklight';
import { messageOf } from '../../format.js';
import { RACES, type Report } from './plan.js';
import { TASKS } from './races.js';
import { runRace } from './turns.js';

const report = (message: Report): void => postMessage(message);

async function runAll(): Promise<void> {
  const engine = inlineEngine();
  for (const race of RACES) await runRace(race, TASKS[race.name](engine), report);
}

runAll().catch((error: unknown) => report({ problem: messageOf(error) }));
