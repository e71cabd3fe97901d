export interface Forecast {
  city: string
  celsius: number
  sky: 'sun' | 'cloud' | 'rain'
}

export class WeatherClient {
  constructor(
    private readonly api: string,
    private readonly key: string | undefined,
  ) {}

  async forecast(city: string): Promise<Forecast> {
    const response = await fetch(`${this.api}/forecast?city=${encodeURIComponent(city)}&key=${this.key}`)
    if (!response.ok) throw new Error(`No forecast for ${city}: ${await response.text()}`)
    return (await response.json()) as Forecast
  }

  async advice(city: string): Promise<string> {
    const { celsius, sky } = await this.forecast(city)
    return sky === 'rain' ? 'Take an umbrella' : celsius < 10 ? 'Take a coat' : 'Go as you are'
  }
}
