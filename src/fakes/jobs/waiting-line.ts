/** A list that is mostly taken from at the front, where an array would have to move all the rest each time. */
export class WaitingLine<T> {
  private readonly items: T[] = []
  /** The items before this index have been taken. */
  private front = 0

  list(): T[] {
    return this.items.slice(this.front)
  }

  /** Puts the item behind the last one that `goesFirst`. */
  insert(item: T, goesFirst: (other: T) => boolean): void {
    let index = this.items.length
    while (index > this.front && !goesFirst(this.items[index - 1]!)) index--
    this.items.splice(index, 0, item)
  }

  find(accepts: (item: T) => boolean): T | undefined {
    for (let i = this.front; i < this.items.length; i++) if (accepts(this.items[i]!)) return this.items[i]
    return undefined
  }

  remove(item: T): void {
    this.items.copyWithin(this.front + 1, this.front, this.items.indexOf(item, this.front))
    this.front++
  }
}
