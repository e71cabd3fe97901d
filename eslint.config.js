import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import ts from 'typescript-eslint'

const features = ['clock', 'faults', 'fakes', 'http']
const runners = { regex: '^(vitest|@vitest/|jest|@jest/|expect$)', message: 'Only setup/ knows a runner.' }
const packages = { regex: '^[^.]', message: 'The main entry loads no package and no Node built-in.' }

/** Imports point one way: a layer may not import the folders above it. */
const layer = (files, above, outside = packages) => ({
  files,
  rules: {
    '@typescript-eslint/no-restricted-imports': [
      'error',
      {
        patterns: [
          outside,
          {
            regex: `^(\\./|(\\.\\./)+)(src/)?(${above.join('|')})(/|$)|^(\\.\\./)+index$`,
            message:
              'Imports point one way: setup → matchers → features → doubles → ledger → scope → report → host.',
          },
        ],
      },
    ],
  },
})

const aboveSrc = ['setup', 'matchers']
const aboveDoubles = [...aboveSrc, ...features]

export default defineConfig(
  { ignores: ['**/dist', '**/coverage', '**/.cache'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      // TypeScript knows the globals of each runtime; this rule does not.
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreUsingDeclarations: true },
      ],
    },
  },
  {
    files: ['index.ts', 'src/**', 'matchers/**', 'setup/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
    },
  },
  {
    files: ['test/**', 'bench/**'],
    rules: {
      '@typescript-eslint/no-explicit-any': 'off',
      '@typescript-eslint/no-require-imports': 'off',
    },
  },
  layer(['matchers/**'], ['setup', 'http']),
  layer(['src/{clock,faults,fakes}/**'], [...aboveSrc, 'http']),
  layer(['src/http/**'], aboveSrc, runners),
  layer(['src/doubles/**'], aboveDoubles),
  layer(['src/ledger/**'], [...aboveDoubles, 'doubles']),
  layer(['src/scope/**'], [...aboveDoubles, 'doubles', 'ledger']),
  layer(['src/report/**'], [...aboveDoubles, 'doubles', 'ledger', 'scope']),
  layer(['src/*.ts'], [...aboveDoubles, 'doubles', 'ledger', 'scope', 'report']),
)
