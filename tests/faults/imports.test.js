// A large import is whole or absent after kill -9.
import assert from "node:assert/strict";
import { test } from "node:test";
import { Hub, newDatabase, ownPostgres } from "../support/hub.js";
import { eventually } from "../support/processes.js";

const ROWS = 200_000;
const rows = Array.from(
  { length: ROWS },
  (_, minute) =>
    `${new Date(1.6e12 + minute * 60_000).toISOString()},${minute}`,
);
const FILE = `time,n\n${rows.join("\n")}`;

for (const engine of ["SQLite", "PostgreSQL"]) {
  test(`an import that is killed once it shows is finished after the restart, on ${engine}`, async () => {
    const server = engine === "SQLite" ? "" : (await ownPostgres()).url;
    const hub = await new Hub(await newDatabase(server)).start();
    const account = await hub.account("importer");
    const stream = await hub.stream(account);
    const call = (path, body) => hub.call(account.secret_key, path, body);

    async function stored() {
      const { json } = await call(`/v2/reports?stream=${stream}&period=month`);
      return json.data.reduce((sum, { count }) => sum + count, 0);
    }

    const cutOff = assert.rejects(call(`/v2/streams/${stream}/import`, FILE));
    await eventually(
      "a first record",
      async () =>
        (await call(`/v2/streams/${stream}/records?limit=1`)).json.data.length,
      120,
    );
    await hub.process.stop("SIGKILL");
    await cutOff;

    await hub.start();
    await eventually(
      "the whole file",
      async () => (await stored()) === ROWS,
      120,
    );

    const { json } = await call(`/v2/streams/${stream}/import`, FILE);
    assert.deepEqual([json.created, json.duplicates], [0, ROWS]);
  });
}
