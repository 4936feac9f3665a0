// The released binary, on a database that today's has opened.
import assert from "node:assert/strict";
import { test } from "node:test";
import { newDatabase } from "../../support/hub.js";
import { rowCounts } from "./database.js";
import { UpgradableHub } from "./upgradable-hub.js";

const SERVERS = { SQLite: null, PostgreSQL: process.env.TEST_POSTGRES_URL };

for (const [engine, server] of Object.entries(SERVERS)) {
  test(`on ${engine}, the release opens an upgraded database only if its schema is the same`, async (t) => {
    const settings = await newDatabase(server);
    const released = new UpgradableHub(settings);
    const account = await released.account("owner");
    const before = (await rowCounts(released)).schema_migrations;

    const today = new UpgradableHub(settings);
    today.replaceBinary();
    await today.cli("account list");
    const after = (await rowCounts(today)).schema_migrations;
    t.diagnostic(`migrations: ${before} released, ${after} today`);

    if (after > before) {
      await assert.rejects(released.start(), /newer release/);
      await assert.rejects(released.cli("account list"), /newer release/);
    } else {
      await released.start();
      assert.equal((await released.whoami(account.secret_key)).status, 200);
    }
  });
}
