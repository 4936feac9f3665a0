import assert from "node:assert/strict";
import { binary as todayBinary, Hub, PASSWORD } from "../../support/hub.js";
import { eventually, launch, run } from "../../support/processes.js";

export const releasedBinary = process.env.RELEASED_BINARY;
assert.ok(releasedBinary, "run these tests with scripts/compat upgrade");

/** A hub on the released binary until `replaceBinary`. It keeps its address, so visitors and tokens carry over. */
export class UpgradableHub extends Hub {
  binary = releasedBinary;

  replaceBinary() {
    this.binary = todayBinary;
  }

  /** @returns {Promise<this>} */
  async start() {
    this.process = launch(this.binary, [], this.env);
    await eventually(
      "the hub's start",
      () => this.process.exited || this.process.output.includes("listening on"),
    );

    this.url = /listening on (\S+)/.exec(this.process.output)?.[1];
    assert.ok(this.url, this.process.output);
    this.settings.LISTEN = new URL(this.url).host;

    return this;
  }

  /** A clean stop, which writes out usage and last-used times. */
  async stop() {
    assert.equal(await this.process.stop(), 0, this.process.output);
  }

  /**
   * @param {string} line split at spaces
   * @param {...string} more
   * @returns {Promise<any>}
   */
  async cli(line, ...more) {
    const args = [...line.split(" "), ...more, "--json"];
    return JSON.parse(
      await run(this.binary, args, { env: this.env, input: PASSWORD }),
    );
  }

  /**
   * The body of a GET that must succeed.
   * @param {string} token
   * @param {string} path
   * @returns {Promise<any>}
   */
  async read(token, path) {
    const { status, json } = await this.call(token, path);
    assert.equal(status, 200, `${path}: ${JSON.stringify(json)}`);

    return json;
  }
}
