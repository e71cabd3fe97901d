import { replace, scope, spy, stub, stubEnv } from 'callbook'
import sinon from 'sinon'
import { runner } from '../support'

/** Declares hooks and a test in a describe, and checks what is left once that has ended. */
function leaves(title: string, check: () => void, declare: () => void) {
  describe(title, () => {
    afterAll(check)
    describe('earlier', declare)
  })
}

// Without isolation, sinon's default sandbox also holds the stubs of other files.
const sandbox = sinon.createSandbox()

function createApi() {
  const real = () => 'real'
  const api = { get: real }
  return { api, real, isReal: () => expect(api.get).toBe(real) }
}

describe('a patch that its owner has withdrawn is not put back', () => {
  for (const hooks of [
    ['beforeEach', 'afterEach', beforeEach, afterEach],
    ['beforeAll', 'afterAll', beforeAll, afterAll],
  ] as const) {
    const [first, last, before, after] = hooks
    const { api, real, isReal } = createApi()
    leaves(`an assignment from ${first}, undone in ${last}`, isReal, () => {
      before(() => {
        api.get = () => 'by hand'
        spy(api, 'get')
      })
      after(() => void (api.get = real))
      test('is beneath our spy', () => expect(api.get()).toBe('by hand'))
    })
  }

  const shared = createApi()
  leaves("the runner's spy beneath a stub from beforeAll, restored after each test", shared.isReal, () => {
    beforeAll(() => {
      runner.spyOn(shared.api, 'get')
      stub(shared.api, 'get').returns('ours')
    })
    afterEach(() => void runner.restoreAllMocks())
    test.each([1, 2])('leaves our stub on for test %i', () => expect(shared.api.get()).toBe('ours'))
  })

  const late = createApi()
  leaves('beneath a stub that an afterEach has made', late.isReal, () => {
    afterEach(() => {
      stub(late.api, 'get')
      late.api.get = late.real
    })
    test('assigns', () => expect((late.api.get = () => 'by hand')()).toBe('by hand'))
  })

  test.each([
    [
      'mockRestore',
      (api: any) =>
        (
          (spy) => () =>
            spy.mockRestore()
        )(runner.spyOn(api, 'get')),
    ],
    ['restoreAllMocks', (api: any) => (runner.spyOn(api, 'get'), () => runner.restoreAllMocks())],
    ["sinon's restore", (api: any) => (sandbox.stub(api, 'get'), () => sandbox.restore())],
  ])("also by %s in the test's body", (_, patch) => {
    const { api, isReal } = createApi()
    scope(() => {
      const withdraw = patch(api)
      stub(api, 'get')
      withdraw()
    })
    isReal()
  })
})

describe('what is no withdrawal', () => {
  const overwritten = createApi()
  leaves("an assignment in the test's body", overwritten.isReal, () => {
    afterEach(() => expect(overwritten.api.get()).toBe('by hand'))
    test('overwrites the stub', () => {
      stub(overwritten.api, 'get')
      overwritten.api.get = () => 'by hand'
    })
  })

  const covered = createApi()
  leaves('an afterEach that puts our stub back', covered.isReal, () => {
    let ours: () => string
    afterEach(() => void (covered.api.get = ours))
    test('covers the stub', () => {
      ours = stub(covered.api, 'get')
      covered.api.get = () => 'by hand'
    })
  })

  const gone = createApi()
  leaves('an afterEach that puts back a patch of ours that has been restored', gone.isReal, () => {
    const replacement = () => 'replaced'
    afterEach(() => void (gone.api.get = replacement))
    test('restores the upper one', () => {
      stub(gone.api, 'get')
      replace(gone.api, 'get', replacement).restore()
    })
  })

  const outer = createApi()
  leaves('an afterEach that overwrites a stub from beforeAll', outer.isReal, () => {
    beforeAll(() => void stub(outer.api, 'get').returns('ours'))
    afterEach(() => void (outer.api.get = () => 'by hand'))
    test.each([1, 2])('leaves it on for test %i', () => expect(outer.api.get()).toBe('ours'))
  })

  const automock = runner.fn(() => 'automock')
  const module = { get: automock as () => string }
  const { mockRestore } = automock
  leaves(
    "code that rebinds our stub of a runner's mock",
    () => expect([module.get, automock.mockRestore]).toEqual([automock, mockRestore]),
    () => {
      afterEach(() => void runner.restoreAllMocks())
      test('rebinds', () => {
        stub(module, 'get').returns('ours')
        module.get = module.get.bind(module)
        expect(module.get()).toBe('ours')
      })
    },
  )
})

describe('beneath stubEnv', () => {
  const env = globalThis.process?.env ?? {}
  const holds = (value: string | undefined) => () => expect(env.BENEATH).toBe(value)
  afterAll(() => void delete env.BENEATH)

  describe('a variable that was there when the test began', () => {
    beforeAll(() => void (env.BENEATH = 'real'))
    afterAll(() => void delete env.BENEATH)
    leaves('comes back, whatever an afterEach does', holds('real'), () => {
      afterEach(() => void delete env.BENEATH)
      test('stubs it', () => void stubEnv({ BENEATH: 'ours' }))
    })
  })

  leaves('a variable from beforeEach stays deleted, also if we had unset it', holds(undefined), () => {
    beforeEach(() => void (env.BENEATH = 'by hand'))
    afterEach(() => void delete env.BENEATH)
    test('unsets it', () => void stubEnv({ BENEATH: undefined }))
  })

  leaves("a variable that the test's body sets and deletes stays deleted", holds(undefined), () => {
    test('does both', () => {
      env.BENEATH = 'by hand'
      stubEnv({ BENEATH: 'ours' })
      delete env.BENEATH
    })
  })
})
