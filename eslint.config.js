import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

export default defineConfig(
  { ignores: ['**/dist/', 'build/', '**/generated/', 'test-results/'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    files: ['{src,scripts,web-demo,assembly}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  // AssemblyScript has real 64-bit integers.
  { files: ['assembly/**'], rules: { 'no-loss-of-precision': 'off' } },
  {
    files: ['src/{engine,client,cache,store,rpc,trust,common}/**'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { group: ['**/systems/**', '**/devnet/**'], message: 'The core never imports a system.' },
          ],
        },
      ],
    },
  },
);
