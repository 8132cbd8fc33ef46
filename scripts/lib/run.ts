import { spawnSync } from 'node:child_process';

/** Runs a command of ours through the shell, which Windows needs for npm's launchers. */
export function succeeds(command: string): boolean {
  console.log(`\n> ${command}`);
  return spawnSync(command, { shell: true, stdio: 'inherit' }).status === 0;
}
