const { paths } = JSON.parse(process.env.MATRIX)
const placeOf = (test) => paths.findIndex((path) => test.path.endsWith(path))

module.exports = class InGivenOrder extends require('@jest/test-sequencer').default {
  sort(tests) {
    return tests.toSorted((a, b) => placeOf(a) - placeOf(b))
  }
}
