// What each consumer project installs beside callbook. The versions are exact, so that a run can be repeated.

const swc = { '@swc/core': '1.16.31', '@swc/jest': '0.2.39' }
const playwright = { playwright: '1.66.1' }
const nodeTypes = { '@types/node': '20.19.43' }

/** These also get the packages that the shared suite imports, at the root's versions. */
export const runnerProjects = {
  jest30: {
    jest: '30.5.2',
    'jest-environment-jsdom': '30.5.2',
    'ts-jest': '29.4.15',
    typescript: '6.0.3',
    ...swc,
  },
  jest29: { jest: '29.7.0', 'jest-environment-jsdom': '29.7.0', 'ts-jest': '29.4.15', typescript: '5.4.5' },
  'jest30.0': { jest: '30.0.0', '@babel/preset-env': '7.29.20', '@babel/preset-typescript': '7.29.17' },
  vitest3: { vitest: '3.2.7', '@vitest/browser': '3.2.7', ...playwright },
  'vitest4.0': { vitest: '4.0.18' },
  'vitest4.1': { vitest: '4.1.12', '@vitest/coverage-v8': '4.1.12', 'happy-dom': '20.8.9' },
  vitest5: {
    vitest: '5.1.2',
    '@vitest/browser-playwright': '5.1.2',
    '@vitest/coverage-istanbul': '5.1.2',
    ...playwright,
  },
}

export const otherProjects = {
  vite5: { vitest: '3.2.7', vite: '5.4.21' },
  vite6: { vitest: '4.1.12', vite: '6.4.6' },
  'node-test': { expect: '30.5.2' },
  'types-jest29': { '@types/jest': '29.5.14', ...nodeTypes },
  'types-jest30': { '@types/jest': '30.0.0', ...nodeTypes },
  'types-jest-globals': { '@jest/globals': '30.5.2', ...nodeTypes },
  'types-vitest3': { vitest: '3.2.7', ...nodeTypes },
  'types-vitest4': { vitest: '4.1.12', ...nodeTypes },
  'types-vitest5': { vitest: '5.1.2', '@types/node': '22.19.1' },
}

export const nodeVersions = { 20: '20.20.2', 22: '22.23.3', 24: '24.21.0' }
export const typescriptVersions = { 5.4: '5.4.5', 6: '6.0.3', 7: '7.1.2' }
