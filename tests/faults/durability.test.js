// What was acknowledged survives kill -9, a full disk and shutdown.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  Hub,
  KEYS_PAGE,
  Visitor,
  newDatabase,
  ownPostgres,
} from "../support/hub.js";
import { eventually, run, serve } from "../support/processes.js";

const KILLS = Number(process.env.KILLS ?? 6);
const batch = (first, count) =>
  Array.from({ length: count }, (_, index) => ({
    time: new Date((first + index) * 1000),
    values: { n: first + index },
  }));

async function storedNumbers(hub, key, stream) {
  const numbers = [];
  for (let cursor = ""; cursor !== null;) {
    const { json } = await hub.call(
      key,
      `/v2/streams/${stream}/records?limit=1000${cursor && `&cursor=${cursor}`}`,
    );
    numbers.push(...json.data.map(({ values }) => values.n));
    cursor = json.next_cursor;
  }
  return numbers;
}

for (const engine of ["SQLite", "PostgreSQL"]) {
  test(`${KILLS} kill -9s during writes on ${engine}`, async (t) => {
    const database = await newDatabase(
      engine === "SQLite" ? "" : (await ownPostgres()).url,
    );
    const hub = await new Hub({
      ...database,
      WEBHOOKS_ALLOW_PRIVATE: true,
      LOG: "error",
    }).start();
    const [writer, roller, delivered] = [
      await hub.account("writer"),
      await hub.account("roller"),
      new Set(),
    ];
    const url = await serve((_, response, body) => {
      for (const { values } of JSON.parse(body).data.records)
        delivered.add(values.n);
      response.end();
    });
    await hub.create(writer.secret_key, "/v2/webhooks", {
      url,
      events: ["record.published"],
    });
    const [stream, visitor] = [
      await hub.stream(writer),
      await new Visitor(hub).signIn(roller),
    ];
    const acknowledged = { records: [], keyNames: [], rolledKeys: [] };
    const batches = [];
    let next = 0;

    const writeRecords = (count) => async () => {
      const records = batch((next += count) - count, count);
      batches.push(records);
      await hub.create(
        writer.secret_key,
        `/v2/streams/${stream}/records`,
        count === 1 ? records[0] : records,
      );
      acknowledged.records.push(...records.map(({ values }) => values.n));
      await sleep(10);
    };
    async function createKey() {
      const name = `key ${next++}`;
      await visitor.submit(`${KEYS_PAGE}/new`, { name, scope: "streams:read" });
      acknowledged.keyNames.push(name);
      await sleep(30);
    }
    async function rollKey() {
      const [, id, key] =
        /id="publishable".*?(key_\w+)\/roll.*?(eh_pk_\w+)/s.exec(
          (await visitor.request(KEYS_PAGE)).text,
        );
      assert.match(
        await visitor.submit(`${KEYS_PAGE}/${id}/roll`),
        /key-rolled/,
      );
      acknowledged.rolledKeys.push(key);
    }

    for (let kill = 0; kill < KILLS; kill += 1) {
      let killed = false;
      const writers = [
        writeRecords(1),
        writeRecords(1),
        writeRecords(50),
        createKey,
        rollKey,
      ].map(async (write) => {
        while (!killed)
          await write().catch((error) => assert.ok(killed, error));
      });
      const rolls = acknowledged.rolledKeys.length;
      // Some lives end early; every third lasts until a roll has been acknowledged.
      if (kill % 3 === 0)
        await eventually(
          "a roll",
          () => acknowledged.rolledKeys.length > rolls,
        );
      await sleep((kill * 137) % 500);
      killed = true;
      await Promise.all([hub.process.stop("SIGKILL"), ...writers]);
      await hub.start();
    }

    const stored = new Set(await storedNumbers(hub, writer.secret_key, stream));
    assert.deepEqual(
      acknowledged.records.filter((n) => !stored.has(n)),
      [],
    );
    for (const records of batches)
      assert.equal(
        new Set(records.map(({ values }) => stored.has(values.n))).size,
        1,
        "a batch is whole or absent",
      );
    const names = new Set(
      (await hub.cli(`key list --account ${roller.email}`)).map(
        ({ name }) => name,
      ),
    );
    assert.deepEqual(
      acknowledged.keyNames.filter((name) => !names.has(name)),
      [],
    );
    for (const key of acknowledged.rolledKeys)
      assert.equal((await hub.whoami(key)).code, "key_revoked");
    await eventually(
      "a webhook for every record",
      () => [...stored].every((n) => delivered.has(n)),
      180,
    );
    assert.equal(delivered.size, stored.size);
    for (const [kind, items] of Object.entries(acknowledged)) {
      t.diagnostic(`${items.length} acknowledged ${kind}`);
      assert.ok(items.length > 0, kind);
    }
  });
}

test("when SQLite cannot grow, writes get a clear error, reads go on, and nothing is damaged", async () => {
  // A file-size limit stands in for a full disk, since mounting a small one takes privileges.
  const hub = await new Hub(await newDatabase("")).start([
    "prlimit",
    "--fsize=2000000:unlimited",
  ]);
  const account = await hub.account("ada");
  const stream = await hub.stream(account);
  let stored = 0;
  const write = () =>
    hub.call(
      account.secret_key,
      `/v2/streams/${stream}/records`,
      batch(stored, 2000),
    );
  const refusal = await eventually("a refusal", () =>
    write().then((answer) =>
      answer.status === 201 ? void (stored += 2000) : answer,
    ),
  );
  assert.equal(refusal.code, "unavailable");
  assert.match(refusal.json.error.message, /disk is full/);
  assert.equal(
    (await storedNumbers(hub, account.secret_key, stream)).length,
    stored,
  );

  await run("prlimit", [`--pid=${hub.process.pid}`, "--fsize=unlimited"]);
  assert.equal((await write()).json.created, 2000);
  assert.equal(await hub.process.stop(), 0);
  assert.equal(
    await run("sqlite3", [
      `${hub.settings.DATA_DIR}/elektrohub.db`,
      "PRAGMA integrity_check; SELECT COUNT(*) FROM records",
    ]),
    `ok\n${stored + 2000}\n`,
  );
});

test("SIGTERM finishes requests, closes feeds and writes out usage", async () => {
  const hub = await new Hub(await newDatabase("")).start();
  const account = await hub.account("ada");
  const feed = await hub.follow(account.secret_key, await hub.stream(account));
  const slow = connect(hub.port, "127.0.0.1").setEncoding("utf8");
  slow.write(
    `POST /v2/streams HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${account.secret_key}\r\nExpect: 100-continue\r\nContent-Length: 12\r\n\r\n`,
  );
  await once(slow, "data");

  const stopped = hub.process.stop();
  await eventually("the feed's end", () => feed.ended);
  slow.write('{"name":"x"}');
  assert.match((await once(slow, "data"))[0], /^HTTP\/1.1 201/);
  assert.equal(await stopped, 0);
  await hub.start();
  assert.equal(
    (await hub.call(account.secret_key, "/v2/account/billing")).json.usage
      .requests,
    4,
  );
});
