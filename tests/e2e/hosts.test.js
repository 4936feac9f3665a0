// The real binary on hosts that differ from ours.
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { test } from "node:test";
import { Hub, newDatabase } from "../support/hub.js";
import { eventually, scratchFolder } from "../support/processes.js";

test("a time zone that the host's files lack comes from the bundled ones", async () => {
  const zones = scratchFolder();
  copyFileSync("/usr/share/zoneinfo/UTC", `${zones}/UTC`);
  const hub = await new Hub(await newDatabase()).start([
    "env",
    `TZDIR=${zones}`,
  ]);
  const account = await hub.account("ada");

  const stream = await hub.stream(account, { timezone: "Europe/Kiev" });
  await hub.create(account.secret_key, `/v2/streams/${stream}/records`, {
    time: "2026-01-10T22:30:00Z",
    values: { n: 1 },
  });

  const { json } = await hub.call(
    account.secret_key,
    `/v2/reports?stream=${stream}`,
  );
  assert.equal(json.data[0].label, "2026-01-11");
});

test("a public address that cannot work, or is not https, brings a warning", async () => {
  for (const [url, warning] of [
    ["http://0.0.0.0:8080", /no client can use; set AUTH_URL and API_URL/],
    ["http://localhost.example.com", /is not https/],
  ]) {
    const hub = await Hub.start({ AUTH_URL: url });

    await eventually(`a warning for ${url}`, () =>
      warning.test(hub.process.output),
    );
    await hub.process.stop();
  }
});
