/** Options of `useCassette`. They are declared here because `configure` takes them without loading `callbook/http`. */
export interface CassetteOptions {
  mode?: 'once' | 'replay' | 'record' | 'append'
  dir?: string
  redact?: Record<string, string | undefined>
  matchOn?: readonly string[]
  loopback?: boolean
}
