import { posix, relative, sep } from 'node:path'
import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import ts from 'typescript-eslint'

const runners = { regex: '^(vitest|@vitest/|jest|@jest/|expect$)', message: 'Only setup/ knows a runner.' }
const packages = { regex: '^[^.]', message: 'The main entry loads no package and no Node built-in.' }
const http = { regex: '/src/http/', message: 'Only callbook/http loads the HTTP code.' }

/** From the top down. Each may import only those after it. */
const LAYERS = [
  'setup',
  'matchers',
  'src/http',
  'src/explore',
  'src/fakes',
  'src/clock',
  'src/doubles',
  'src/ledger',
  'src/patch',
  'src/scope',
  'src/arguments',
  'src/report',
  'src/host',
]

const layerOf = (path) => LAYERS.findIndex((folder) => `${path}/`.startsWith(`${folder}/`))

/** Goes by where an import leads, since folders at different depths have the same names. */
const importsPointDown = {
  create(context) {
    const file = relative(import.meta.dirname, context.filename).replaceAll(sep, '/')
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return
      const target = posix.join(posix.dirname(file), source.value)
      if (layerOf(target) < layerOf(file))
        context.report({ node: source, message: `Imports point one way: ${LAYERS.join(' → ')}.` })
    }
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check }
  },
}

const forbidding = (...patterns) => ({ '@typescript-eslint/no-restricted-imports': ['error', { patterns }] })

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
  {
    files: LAYERS.map((folder) => `${folder}/**`),
    plugins: { layers: { rules: { 'point-down': importsPointDown } } },
    rules: { 'layers/point-down': 'error' },
  },
  { files: ['index.ts', 'src/**', 'matchers/**'], rules: forbidding(packages) },
  { files: ['src/http/**'], rules: forbidding(runners) },
  { files: ['matchers/**'], rules: forbidding(packages, http) },
)
