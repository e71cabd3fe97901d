export const geo = {
  taxRate(postcode: string): number {
    throw new Error(`No tax table is loaded for ${postcode}`)
  },
}

export function withTax(cents: number, postcode: string): number {
  return Math.round(cents * (1 + geo.taxRate(postcode)))
}
