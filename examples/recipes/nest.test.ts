import { Inject, Injectable, Module } from '@nestjs/common'
import { Test } from '@nestjs/testing'
import { fake, inOrder, mock } from 'callbook'

@Injectable()
class Gateway {
  async charge(_cents: number): Promise<string> {
    throw new Error('This would move real money')
  }
}

interface Audit {
  log(line: string): void
}

@Injectable()
class Checkout {
  constructor(
    @Inject(Gateway) private gateway: Gateway,
    @Inject('AUDIT') private audit: Audit,
  ) {}

  async pay(cents: number): Promise<void> {
    this.audit.log(`paid ${await this.gateway.charge(cents)}`)
  }
}

@Module({ providers: [Checkout, Gateway] })
class ShopModule {}

test("strict mocks go through Nest's injection and lifecycle untouched", async () => {
  const [gateway, audit] = [mock(Gateway), mock<Audit>('audit')]
  inOrder(gateway.charge.expects(4200).resolves('ch_1'), audit.log.expects('paid ch_1'))
  const module = await Test.createTestingModule({
    providers: [
      Checkout,
      { provide: Gateway, useValue: gateway },
      { provide: 'AUDIT', useFactory: () => audit },
    ],
  }).compile()
  await module.init()

  await module.get(Checkout).pay(4200)

  await module.close()
})

test('one provider of a module is overridden, and the missing ones are faked', async () => {
  const module = await Test.createTestingModule({ imports: [ShopModule] })
    .overrideProvider(Gateway)
    .useValue(fake(Gateway, { charge: async () => 'ch_2' }))
    .useMocker((token) => fake(String(token)))
    .compile()

  await module.get(Checkout).pay(100)

  expect(module.get('AUDIT').log).toHaveBeenCalledWith('paid ch_2')
})
