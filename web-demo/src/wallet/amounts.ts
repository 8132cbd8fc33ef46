const DECIMALS = 9;
export const UNIT = 10n ** BigInt(DECIMALS);

/** Base units as tokens, with no digit lost. */
export function tokens(amount: bigint): string {
  const fraction = String(UNIT + (amount % UNIT))
    .slice(1)
    .replace(/0+$/, '');
  return `${(amount / UNIT).toLocaleString('en')}${fraction && `.${fraction}`}`;
}

/** The reverse of `tokens`. A comma only ever groups thousands, so `1,5` is refused. */
export function parseTokens(typed: string): bigint | undefined {
  const match = /^(\d*|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d{0,9}))?$/.exec(typed.trim());
  if (!match) return undefined;
  return BigInt(match[1]!.replaceAll(',', '') + (match[2] ?? '').padEnd(DECIMALS, '0'));
}
