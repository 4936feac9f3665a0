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

/** Records whose `n` counts up from `first`, each at the second `n`. */
function batch(first, count) {
  return Array.from({ length: count }, (_, index) => ({
    time: new Date((first + index) * 1000),
    values: { n: first + index },
  }));
}

const numbersOf = (records) => records.map(({ values }) => values.n);

async function storedNumbers(hub, key, stream) {
  const firstPage = `/v2/streams/${stream}/records?limit=1000`;
  const numbers = [];

  let path = firstPage;
  for (;;) {
    const { json } = await hub.call(key, path);
    numbers.push(...numbersOf(json.data));
    if (json.next_cursor === null) return numbers;
    path = `${firstPage}&cursor=${json.next_cursor}`;
  }
}

/** Writes of several kinds, with a note of each one that the hub has acknowledged. */
class Workload {
  acknowledged = { records: [], keyNames: [], rolledKeys: [], rotations: [] };
  /** Every batch that was sent, whether or not an answer came. */
  batches = [];
  #nextNumber = 0;

  /** `writer` owns `stream`; `visitor` is signed in to another account, whose keys it changes and which gave `grant`. */
  constructor(hub, writer, stream, visitor, grant) {
    this.grant = grant;
    this.hub = hub;
    this.writer = writer;
    this.stream = stream;
    this.visitor = visitor;
  }

  async writeRecords(count) {
    const records = batch(this.#nextNumber, count);
    this.#nextNumber += count;
    this.batches.push(records);

    const path = `/v2/streams/${this.stream}/records`;
    const body = count === 1 ? records[0] : records;
    await this.hub.create(this.writer.secret_key, path, body);
    this.acknowledged.records.push(...numbersOf(records));
    await sleep(10);
  }

  async createKey() {
    const name = `key ${this.#nextNumber}`;
    this.#nextNumber += 1;

    await this.visitor.submit(`${KEYS_PAGE}/new`, {
      name,
      scope: "streams:read",
    });
    this.acknowledged.keyNames.push(name);
    // Slowly enough that a thousand rounds stay within an account's 10,000 keys.
    await sleep(60);
  }

  async rollKey() {
    const page = await this.visitor.request(KEYS_PAGE);
    const publishableKey = /id="publishable".*?(key_\w+)\/roll.*?(eh_pk_\w+)/s;
    const [, id, key] = publishableKey.exec(page.text);

    const location = await this.visitor.submit(`${KEYS_PAGE}/${id}/roll`);
    assert.match(location, /key-rolled/);
    this.acknowledged.rolledKeys.push(key);
  }

  /** A rotation that was lost would make the token that it gave a stranger's, and end the grant. */
  async rotateToken() {
    const { app, refresh_token } = this.grant;
    const reply = await this.hub.oauth(app, "token", {
      grant_type: "refresh_token",
      refresh_token,
    });
    assert.equal(reply.status, 200, JSON.stringify(reply));

    this.grant.refresh_token = reply.refresh_token;
    this.acknowledged.rotations.push(reply.refresh_token);
    await sleep(30);
  }

  /** Writes in parallel, and kills the hub after a time that depends on `round`. */
  async runUntilKilled(round) {
    let killed = false;
    async function repeat(write) {
      while (!killed) {
        // Only the kill may make a write fail.
        await write().catch((error) => assert.ok(killed, error));
      }
    }
    const writers = [
      repeat(() => this.writeRecords(1)),
      repeat(() => this.writeRecords(1)),
      repeat(() => this.writeRecords(50)),
      repeat(() => this.createKey()),
      repeat(() => this.rollKey()),
      repeat(() => this.rotateToken()),
    ];

    // Some rounds end early; every third lasts until a roll has been acknowledged.
    if (round % 3 === 0) {
      const { rolledKeys } = this.acknowledged;
      const before = rolledKeys.length;
      await eventually("a roll", () => rolledKeys.length > before);
    }
    await sleep((round * 137) % 500);

    killed = true;
    await Promise.all([this.hub.process.stop("SIGKILL"), ...writers]);
  }
}

for (const engine of ["SQLite", "PostgreSQL"]) {
  test(`${KILLS} kill -9s during writes on ${engine}`, async (t) => {
    const server = engine === "SQLite" ? "" : (await ownPostgres()).url;
    const hub = await new Hub({
      ...(await newDatabase(server)),
      WEBHOOKS_ALLOW_PRIVATE: true,
      RATE_LIMIT: 100_000,
      LOG: "error",
    }).start();
    const writer = await hub.account("writer");
    const roller = await hub.account("roller");

    const delivered = new Set();
    const url = await serve((_, response, body) => {
      const { records } = JSON.parse(body).data;
      for (const n of numbersOf(records)) delivered.add(n);
      response.end();
    });
    await hub.create(writer.secret_key, "/v2/webhooks", {
      url,
      events: ["record.published"],
    });

    const stream = await hub.stream(writer);
    const visitor = await new Visitor(hub).signIn(roller);
    const app = await hub.cli(
      `app create --account ${roller.id} --name App --rotate-refresh --redirect-uri https://app.example/cb`,
    );
    const { refresh_token } = await visitor.tokens(app, "streams:read");
    const workload = new Workload(hub, writer, stream, visitor, {
      app,
      refresh_token,
    });
    for (let round = 0; round < KILLS; round += 1) {
      await workload.runUntilKilled(round);
      await hub.start();
    }

    const { acknowledged, batches } = workload;
    for (const [kind, items] of Object.entries(acknowledged)) {
      t.diagnostic(`${items.length} acknowledged ${kind}`);
      assert.ok(items.length > 0, kind);
    }
    const stored = new Set(await storedNumbers(hub, writer.secret_key, stream));

    await t.test("every acknowledged record is stored", () => {
      const lost = acknowledged.records.filter((n) => !stored.has(n));
      assert.deepEqual(lost, []);
    });

    await t.test("a batch is whole or absent", () => {
      for (const records of batches) {
        const found = numbersOf(records).filter((n) => stored.has(n));
        assert.ok(found.length === 0 || found.length === records.length);
      }
    });

    await t.test("every acknowledged key exists", async () => {
      const keys = await hub.cli(`key list --account ${roller.email}`);
      const names = new Set(keys.map(({ name }) => name));

      const lost = acknowledged.keyNames.filter((name) => !names.has(name));
      assert.deepEqual(lost, []);
    });

    await t.test("every acknowledged roll holds", async () => {
      for (const key of acknowledged.rolledKeys) {
        assert.equal((await hub.whoami(key)).code, "key_revoked");
      }
    });

    await t.test("the last acknowledged refresh token works", () =>
      workload.rotateToken(),
    );

    await t.test("the webhook gets exactly the stored records", async () => {
      // A killed node keeps its lease for some seconds, so the deliveries pile up from round to round.
      const seconds = 180 + KILLS;
      const allDelivered = () => delivered.size >= stored.size;
      await eventually("a webhook for every record", allDelivered, seconds);

      const unknown = [...delivered].filter((n) => !stored.has(n));
      assert.deepEqual(unknown, []);
    });
  });
}

test("when SQLite cannot grow, writes fail clearly, reads go on, nothing is damaged", async () => {
  // A file-size limit stands in for a full disk, since mounting a small one takes privileges.
  const hub = new Hub(await newDatabase(""));
  await hub.start(["prlimit", "--fsize=2000000:unlimited"]);
  const account = await hub.account("ada");
  const stream = await hub.stream(account);
  const path = `/v2/streams/${stream}/records`;
  let stored = 0;
  const write = () => hub.call(account.secret_key, path, batch(stored, 2000));

  const refusal = await eventually("a refusal", async () => {
    const answer = await write();
    if (answer.status !== 201) return answer;
    stored += 2000;
  });
  assert.equal(refusal.code, "unavailable");
  assert.match(refusal.json.error.message, /disk is full/);

  const readable = await storedNumbers(hub, account.secret_key, stream);
  assert.equal(readable.length, stored);

  await run("prlimit", [`--pid=${hub.process.pid}`, "--fsize=unlimited"]);
  assert.equal((await write()).json.created, 2000);

  assert.equal(await hub.process.stop(), 0);
  const checked = await run("sqlite3", [
    `${hub.settings.DATA_DIR}/elektrohub.db`,
    "PRAGMA integrity_check; SELECT COUNT(*) FROM records",
  ]);
  assert.equal(checked, `ok\n${stored + 2000}\n`);
});

test("one account that fills the disk stops nobody from signing in, revoking or being counted", async () => {
  const limited = ["prlimit", "--fsize=4000000"];
  const hub = await new Hub({
    ...(await newDatabase("")),
    RATE_LIMIT: 100_000,
  }).start(limited);
  const [filler, ada] = [await hub.account("filler"), await hub.account("ada")];
  const path = `/v2/streams/${await hub.stream(filler)}/records`;
  let stored = 0;
  for (const size of [2000, 100, 1]) {
    while (
      (await hub.call(filler.secret_key, path, batch(stored, size))).status ===
      201
    )
      stored += size;
  }

  assert.equal(
    (await hub.call(filler.secret_key, path, batch(stored, 2000))).status,
    503,
  );

  // Nor can it take the reserve with changes that may use it.
  const greedy = await new Visitor(hub).signIn(filler);
  const rollAgain = async () => {
    const keys = (await greedy.request(KEYS_PAGE)).text;
    await greedy.submit(
      /\/dashboard\/settings\/api-keys\/\w+\/roll/.exec(keys)[0],
    );
  };
  await assert.rejects(async () => {
    for (let count = 0; count < 1000; count += 1) await rollAgain();
  }, /503/);

  const visitor = await new Visitor(hub).signIn(ada);
  let key = ada.secret_key;
  for (let count = 0; count < 12; count += 1) {
    const { id } = (await hub.whoami(key)).json;
    const page = await visitor.submit(`${KEYS_PAGE}/${id}/roll`);

    assert.equal((await hub.whoami(key)).code, "key_revoked");
    [key] = /eh_sk_\w{48}/.exec((await visitor.request(page)).text);
  }

  assert.equal(await hub.process.stop(), 0);
  await hub.start(limited);
  assert.equal(
    (await hub.call(key, "/v2/account/billing")).json.usage.requests,
    13,
  );
});

test("SIGTERM finishes requests, closes feeds and writes out usage", async () => {
  const hub = await new Hub(await newDatabase("")).start();
  const account = await hub.account("ada");
  const feed = await hub.follow(account.secret_key, await hub.stream(account));

  // The 100 Continue shows that the hub has begun this request.
  const slow = connect(hub.port, "127.0.0.1").setEncoding("utf8");
  slow.write(
    "POST /v2/streams HTTP/1.1\r\n" +
      "Host: x\r\n" +
      `Authorization: Bearer ${account.secret_key}\r\n` +
      "Expect: 100-continue\r\n" +
      "Content-Length: 12\r\n\r\n",
  );
  await once(slow, "data");

  const stopped = hub.process.stop();
  await eventually("the feed's end", () => feed.ended);
  slow.write('{"name":"x"}');
  const [answer] = await once(slow, "data");
  assert.match(answer, /^HTTP\/1.1 201/);
  assert.equal(await stopped, 0);

  await hub.start();
  const { json } = await hub.call(account.secret_key, "/v2/account/billing");
  assert.equal(json.usage.requests, 4);
});
