test('this cell really has no globals', () => {
  expect(['test', 'expect'].map((name) => (globalThis as any)[name])).toEqual([undefined, undefined])
})
