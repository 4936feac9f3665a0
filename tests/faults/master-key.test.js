// A rotation of the master key loses nothing, wherever it is killed.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, newDatabase, ownPostgres } from "../support/hub.js";
import { launch } from "../support/processes.js";

const KILLS = 20;
const REPLIES = 500;

for (const engine of ["SQLite", "PostgreSQL"]) {
  test(`${KILLS} kill -9s during rotations of the master key on ${engine}`, async (t) => {
    const database = await newDatabase(
      engine === "SQLite" ? "" : (await ownPostgres()).url,
    );
    delete database.MASTER_KEY;
    const hub = await new Hub(database).start();
    const { secret_key } = await hub.account("ada");

    async function sealedReplies() {
      const replies = [];
      for (let n = 0; n < REPLIES; n += 1) {
        const headers = { "idempotency-key": String(n) };
        replies.push(
          (
            await hub.call(
              secret_key,
              "/v2/streams",
              { name: "Meter" },
              { headers },
            )
          ).json.id,
        );
      }
      return replies;
    }
    const before = await sealedReplies();
    await hub.process.stop();

    const started = performance.now();
    await hub.cli("master-key rotate");
    const duration = performance.now() - started;

    let cutShort = 0;
    for (let round = 1; round <= KILLS; round += 1) {
      const rotation = launch(
        hub.executable,
        ["master-key", "rotate"],
        hub.env,
      );
      await sleep((duration * round) / KILLS);
      if ((await rotation.stop("SIGKILL")) === null) cutShort += 1;

      // This opens every sealed value, and fails on any that is under the other key.
      assert.equal((await hub.cli("master-key rotate")).values, REPLIES + 1);
    }
    t.diagnostic(`${cutShort} of ${KILLS} were cut short`);
    assert.ok(cutShort > 0);

    await hub.start();
    assert.deepEqual(await sealedReplies(), before);
  });
}
