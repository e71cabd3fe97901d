export class Inventory {
  readonly reserved = new Set<string>()
  constructor(readonly stock: Record<string, number>) {}

  reserve(sku: string): boolean {
    if (this.stock[sku] > 0) this.reserved.add(sku)
    return this.reserved.has(sku)
  }

  deduct(sku: string): void {
    this.reserved.delete(sku)
    this.stock[sku]--
  }
}

export class Shipping {
  readonly parcels: { label: string; skus: string[] }[] = []

  label(orderId: string): string {
    return `label-${orderId}`
  }

  pack(label: string, skus: string[]): void {
    this.parcels.push({ label, skus })
  }
}

/** Nothing is deducted until everything is reserved. */
export function fulfil(
  order: { id: string; skus: string[] },
  inventory: Inventory,
  shipping: Shipping,
): boolean {
  if (!order.skus.every((sku) => inventory.reserve(sku))) return false
  for (const sku of order.skus) inventory.deduct(sku)
  shipping.pack(shipping.label(order.id), order.skus)
  return true
}
