export type Search = (text: string) => Promise<string[]>

export interface SearchBox {
  results: string[]
  onInput(text: string): void
}

/** Shows a reply only if it is to the latest input. */
export function createSearchBox(search: Search): SearchBox {
  let latest = 0
  return {
    results: [],
    onInput(text) {
      const mine = ++latest
      void search(text).then((results) => {
        if (mine === latest) this.results = results
      })
    },
  }
}

/** Wrong: it shows whichever reply comes last. */
export function createNaiveSearchBox(search: Search): SearchBox {
  return {
    results: [],
    onInput(text) {
      void search(text).then((results) => (this.results = results))
    },
  }
}
