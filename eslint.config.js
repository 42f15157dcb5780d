import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default defineConfig(
  { ignores: ['dist', '**/*.generated.ts'] },
  js.configs.recommended,
  typescript.configs.strict,
  { files: ['**/*.cts'], rules: { '@typescript-eslint/no-require-imports': ['error', { allowAsImport: true }] } },
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['{bin,src,hb,touchstone,numeric,web}/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    // These folders also run in a browser, and only bin/ prints or exits.
    files: ['{src,hb,touchstone,numeric}/**/*.ts'],
    rules: { 'no-console': 'error', 'no-restricted-globals': ['error', 'process', 'Buffer', 'setImmediate'] },
  },
);
