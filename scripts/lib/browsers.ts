// Finds the browsers on this machine, and says how to drive each one.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { chromium, firefox, webkit, type LaunchOptions } from '@playwright/test';

export const BROWSER_NAMES = ['chromium', 'firefox', 'webkit'] as const;

export interface FoundBrowser {
  name: (typeof BROWSER_NAMES)[number];
  path: string;
  /** Absent for WebKitGTK, which Playwright cannot drive: `path` is then its WebDriver. */
  launchOptions?: LaunchOptions;
}

const firstExisting = (paths: string[]): string | undefined => paths.find((path) => existsSync(path));

function onPath(...commands: string[]): string[] {
  const directories = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const suffix = process.platform === 'win32' ? '.exe' : '';
  return commands.flatMap((command) => directories.map((directory) => join(directory, command + suffix)));
}

function macApp(name: string, binary = name): string[] {
  return ['/', homedir()].map((root) => join(root, 'Applications', `${name}.app/Contents/MacOS`, binary));
}

function windowsApp(path: string): string[] {
  const { PROGRAMFILES, LOCALAPPDATA, 'PROGRAMFILES(X86)': x86 } = process.env;
  return [PROGRAMFILES, x86, LOCALAPPDATA].flatMap((root) => (root ? [join(root, path)] : []));
}

function findChromium(): FoundBrowser | undefined {
  const path = firstExisting([
    chromium.executablePath(),
    ...onPath('chromium', 'google-chrome', 'google-chrome-stable', 'chromium-browser', 'microsoft-edge'),
    ...['Google Chrome', 'Chromium', 'Microsoft Edge'].flatMap((name) => macApp(name)),
    ...windowsApp('Google/Chrome/Application/chrome.exe'),
    ...windowsApp('Microsoft/Edge/Application/msedge.exe'),
  ]);
  if (!path) return undefined;
  // No name resolves, so a test can only reach loopback.
  const args = ['--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'];
  return { name: 'chromium', path, launchOptions: { executablePath: path, args } };
}

function findFirefox(): FoundBrowser | undefined {
  const own = firstExisting([firefox.executablePath()]);
  const path =
    own ??
    firstExisting([
      ...onPath('firefox-esr', 'firefox'),
      ...macApp('Firefox', 'firefox'),
      ...windowsApp('Mozilla Firefox/firefox.exe'),
    ]);
  if (!path) return undefined;
  const launchOptions: LaunchOptions = {
    executablePath: path,
    // A stock Firefox is driven over WebDriver BiDi, which a "moz-" channel selects.
    channel: own ? undefined : 'moz-firefox',
    // With these Firefox makes no connection of its own.
    env: { ...process.env, MOZ_REMOTE_SETTINGS_DEVTOOLS: '1' },
    firefoxUserPrefs: {
      'services.settings.server': 'data:,#remote-settings-dummy/v1',
      'network.dns.disabled': true,
      'network.trr.mode': 5,
      'browser.region.network.url': '',
      'network.captive-portal-service.enabled': false,
      'dom.push.connection.enabled': false,
    },
  };
  return { name: 'firefox', path, launchOptions };
}

/** The virtual X server, where there is one. WebKitGTK has no headless mode. */
export const findXvfb = (): string | undefined => firstExisting(onPath('Xvfb'));

function findWebKit(): FoundBrowser | undefined {
  const driver = firstExisting(onPath('WebKitWebDriver'));
  if (driver && (findXvfb() || process.env.DISPLAY)) return { name: 'webkit', path: driver };
  const own = firstExisting([webkit.executablePath()]);
  return own ? { name: 'webkit', path: own, launchOptions: {} } : undefined;
}

/** At most one of each engine, Chromium first. */
export function findBrowsers(): FoundBrowser[] {
  return [findChromium(), findFirefox(), findWebKit()].filter((found) => found !== undefined);
}
