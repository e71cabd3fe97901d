import { interleaved } from './libraries'
import { time } from './measure'

// An object literal is our slower case: its name has to be found from the place of the stub.
const service: any = { find() {}, save() {}, send() {}, log() {}, charge() {} }
const keys = Object.keys(service)

interleaved(20, 100, (name, withStubs) =>
  time(`typical ${name}`, () =>
    withStubs(service, keys, () => {
      for (let id = 0; id < 4; id++) {
        service.find(id)
        service.save({ id, name: 'Kim', address: { zip: '90210' } })
        service.send('kim@example.com', ['welcome', 'terms'])
        service.log('info', 'saved')
        service.charge(4200, { currency: 'EUR' })
      }
    }),
  ),
)
