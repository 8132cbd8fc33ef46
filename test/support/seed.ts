import fc from 'fast-check';

// The same inputs on every run; SEED=n explores others.
fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261221) });
