// PostgreSQL's primary dies under load, and its synchronous standby takes over.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, newDatabase, ownPostgres } from "../support/hub.js";
import { eventually, run, tcpProxy } from "../support/processes.js";

const CHECK = "/v2/auth/check?scope=streams:read";
/** How much of each kind is acknowledged before the failure, and again after it. */
const EACH_SIDE = Number(process.env.FAILOVER_WRITES ?? 30);

const portOf = (url) => Number(new URL(url).port);
const withPort = (url, port) => url.replace(/:\d+\//, `:${port}/`);
const sql = async (url, query) =>
  (await run("psql", [url, "-Atc", query])).trim();

const primary = await ownPostgres();
const link = await tcpProxy(portOf(primary.url));
const standby = await ownPostgres(withPort(primary.url, link.port));

// scripts/faults leaves this out once, to show that the test notices.
if (!process.env.ASYNCHRONOUS_STANDBY) {
  await sql(primary.url, "ALTER SYSTEM SET synchronous_standby_names = '*'");
  await sql(primary.url, "SELECT pg_reload_conf()");
  const state = "SELECT sync_state FROM pg_stat_replication";
  await eventually(
    "a synchronous standby",
    async () => (await sql(primary.url, state)) === "sync",
  );
}

const database = await newDatabase(primary.url);
const bothHosts = `${portOf(primary.url)},127.0.0.1:${portOf(standby.url)}`;
const settings = {
  ...database,
  DATABASE_URL: withPort(database.DATABASE_URL, bothHosts),
  AUTH_URL: "http://auth.example.com",
  API_URL: "http://api.example.com",
  RATE_LIMIT: 100_000,
  LOG: "error",
};
const nodes = await Promise.all([1, 2, 3].map(() => new Hub(settings).start()));

const account = await nodes[0].account("ada");
const stream = await nodes[0].stream(account);
const { key: adminKey } = await nodes[0].cli("admin-key create --name test");

/** What the nodes have acknowledged, and the answers that no outage excuses. */
const records = [];
const liveKeys = [];
const revokedKeys = [];
const returned = [];
const missing = [];
let unavailable = 0;
let nextNumber = 0;

/** The reply's body, or nothing if the node said that the database is away, or has lost the thing. */
async function attempt(node, token, path, body, options) {
  const { status, json, code } = await node.call(token, path, body, options);
  if (code === "unavailable") {
    unavailable += 1;
    await sleep(20);
    return undefined;
  }
  if (code === "not_found") {
    missing.push(path);
    return undefined;
  }

  assert.ok(status < 300, `${path}: ${JSON.stringify(json)}`);
  return json ?? {};
}

async function writeRecord(node) {
  const n = nextNumber++;
  const record = { time: new Date(n * 1000), values: { n } };

  const path = `/v2/streams/${stream}/records`;
  if (await attempt(node, account.secret_key, path, record))
    records.push({ n, node });
}

async function createKey(node) {
  const path = `/admin/v1/accounts/${account.id}/keys`;
  const created = await attempt(node, adminKey, path, {
    name: "Service",
    scopes: ["streams:read"],
  });
  if (!created) return;

  await Promise.all(nodes.map((each) => each.call(created.key, CHECK)));
  liveKeys.push({ ...created, node });
}

async function revokeKey(node) {
  if (liveKeys.length < 2) return sleep(20);

  // A revocation that gets 503 may or may not have happened, so its key is in neither list.
  const { id, key } = liveKeys.shift();
  const path = `/admin/v1/keys/${id}`;
  if (await attempt(node, adminKey, path, undefined, { method: "DELETE" })) {
    revokedKeys.push({ id, key, node });
  }
}

async function tryRevokedKeys(node) {
  for (const { id, key } of revokedKeys.slice(-10)) {
    if ((await node.call(key, CHECK)).status === 200) returned.push(id);
  }
  await sleep(20);
}

/** Waits until every node has acknowledged its part of some more records and revocations. */
function progress(what) {
  const lists = [records, revokedKeys].map((list) => [list, list.length]);
  const didItsPart = (node) =>
    lists.every(([list, before]) => {
      const own = list.slice(before).filter((item) => item.node === node);
      return own.length >= EACH_SIDE / nodes.length;
    });

  return eventually(what, () => nodes.every(didItsPart), 120);
}

test("a failover to a synchronous standby under load", async (t) => {
  let running = true;
  const work = [
    writeRecord,
    writeRecord,
    createKey,
    revokeKey,
    revokeKey,
    revokeKey,
    tryRevokedKeys,
  ];
  const load = nodes.flatMap((node) =>
    work.map(async (step) => {
      while (running) await step(node);
    }),
  );

  async function failOver() {
    await progress("writes before the failure");

    // The standby hears nothing of the primary's last second, as if their network had gone first.
    link.cut();
    await sleep(1000);
    await primary.crash();
    link.reset();

    assert.equal(await sql(standby.url, "SELECT pg_promote()"), "t");
    const promoted = performance.now();
    const isReady = async (node) => (await fetch(`${node.url}/readyz`)).ok;
    for (const node of nodes)
      await eventually("a ready node", () => isReady(node));
    const milliseconds = Math.round(performance.now() - promoted);

    await progress("writes on the new primary");
    return milliseconds;
  }
  const done = failOver().finally(() => (running = false));
  const [milliseconds] = await Promise.all([done, ...load]);

  t.diagnostic(
    `${records.length} records, ${revokedKeys.length} revocations, ${unavailable} answers of 503; ` +
      `all nodes ready ${milliseconds} ms after the promotion`,
  );
  assert.ok(unavailable > 0);

  await t.test("loses no acknowledged record", async () => {
    const url = withPort(database.DATABASE_URL, portOf(standby.url));
    const stored = await sql(url, "SELECT readings::json ->> 'n' FROM records");
    const numbers = new Set(stored.split("\n").map(Number));

    const lost = records.filter(({ n }) => !numbers.has(n));
    assert.equal(lost.length, 0, "acknowledged records were lost");
  });

  await t.test("loses no acknowledged key", async () => {
    for (const { id, key } of liveKeys) {
      if ((await nodes[1].call(key, CHECK)).status !== 200) missing.push(id);
    }
    for (const { id, key } of revokedKeys) {
      const { status, code } = await nodes[1].call(key, CHECK);
      if (status !== 200 && code !== "key_revoked") missing.push(id);
    }
    assert.deepEqual(missing, [], "acknowledged keys were lost");
  });

  await t.test("brings back no revoked key", async () => {
    for (const node of nodes) {
      for (const { id, key } of revokedKeys) {
        if ((await node.call(key, CHECK)).status === 200) returned.push(id);
      }
    }
    assert.deepEqual(returned, [], "revoked keys came back");
  });
});
