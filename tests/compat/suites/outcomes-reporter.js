/**
 * A node:test reporter that writes a line of JSON for each test that did not fail.
 * @param {AsyncIterable<{ type: string, data: any }>} events
 * @returns {AsyncGenerator<string>}
 */
export default async function* outcomes(events) {
  for await (const { type, data } of events) {
    if (type === "test:pass") {
      yield `${JSON.stringify({ name: data.name, skip: data.skip })}\n`;
    }
  }
}
