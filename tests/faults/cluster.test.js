// Several processes on one PostgreSQL, behaving as one hub.
import assert from "node:assert/strict";
import { chownSync, statSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, Visitor, newDatabase, ownPostgres } from "../support/hub.js";
import { eventually, freePort, run, serve } from "../support/processes.js";

const postgres = await ownPostgres();
const settings = {
  ...(await newDatabase(postgres.url)),
  AUTH_URL: "http://auth.example.com",
  API_URL: "http://api.example.com",
  WEBHOOKS_ALLOW_PRIVATE: true,
  DATABASE_POOL: 3,
};
const nodes = await Promise.all([1, 2, 3].map(() => new Hub(settings).start()));
const [a, b, c] = nodes;
const sql = async (query) =>
  (await run("psql", [settings.DATABASE_URL, "-Atc", query])).trim();

test("nodes that start together migrate once and agree on one signing key", async () => {
  assert.equal(await sql("SELECT COUNT(*) FROM signing_keys"), "1");
  assert.equal(
    await sql("SELECT COUNT(*) = MAX(version) FROM schema_migrations"),
    "t",
  );
});

test("sign-in and consent hop between nodes, and a new signing key is known to all at once", async () => {
  const account = await a.account("hopper");
  const app = await a.cli(
    `app create --account ${account.email} --name Helper --redirect-uri https://app.example/cb`,
  );
  const tokens = await (
    await new Visitor(...nodes).signIn(account)
  ).tokens(app, "streams:read");
  await a.cli("signing-key rotate");
  const refreshed = await b.oauth(app, "token", {
    grant_type: "refresh_token",
    refresh_token: tokens.refresh_token,
  });
  for (const node of nodes)
    for (const { access_token } of [tokens, refreshed])
      assert.equal((await node.whoami(access_token)).status, 200);
});

test("records reach every node's feeds in one order, webhooks go out from one node at a time, and usage adds up", async () => {
  const [account, delivered] = [await a.account("writer"), []];
  let [busy, mostAtOnce] = [0, 0];
  const url = await serve(async (_, response, body) => {
    mostAtOnce = Math.max(mostAtOnce, ++busy);
    delivered.push(
      ...JSON.parse(body).data.records.map(({ values }) => values.n),
    );
    await sleep(10);
    busy -= 1;
    response.end();
  });
  await a.create(account.secret_key, "/v2/webhooks", {
    url,
    events: ["record.published"],
  });
  const stream = await b.stream(account);
  const feeds = await Promise.all(
    nodes.map((node) => node.follow(account.publishable_key, stream)),
  );
  await Promise.all(
    nodes.map(async (node, lane) => {
      for (let n = lane; n < 90; n += 3) await node.publish(account, stream, n);
    }),
  );
  await eventually(
    "every event",
    () =>
      delivered.length >= 90 &&
      feeds.every((feed) => feed.numbers().length >= 90),
  );
  const order = feeds[0].numbers();
  for (const feed of feeds) assert.deepEqual(feed.numbers(), order);
  for (const numbers of [order, delivered])
    assert.deepEqual(
      numbers.toSorted((x, y) => x - y),
      [...Array(90).keys()],
    );
  assert.equal(mostAtOnce, 1);

  const resumed = await c.follow(account.publishable_key, stream, {
    "last-event-id": [...feeds[0].text.matchAll(/id: (\S+)\nevent/g)][79][1],
  });
  await eventually("the resumed events", () => resumed.numbers().length >= 10);
  assert.deepEqual(resumed.numbers(), order.slice(80));
  const usage = `SELECT requests, records, publishable_requests FROM monthly_usage WHERE account_id = '${account.id}'`;
  await eventually(
    "the usage of all nodes",
    async () => (await sql(usage)) === "92|90|4",
  );
});

test("clients that hang up in the middle of writes leave no transaction open", async () => {
  const account = await a.account("quitter");
  const request = `POST /v2/streams HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer ${account.secret_key}\r\nContent-Length: 12\r\n\r\n{"name":"x"}`;
  for (let round = 0; round < 150; round += 1) {
    const socket = connect(a.port, "127.0.0.1").on("error", () => {});
    socket.write(request);
    await sleep(round % 8);
    socket.destroy();
  }
  for (let round = 0; round < 6; round += 1)
    assert.equal(
      (
        await b.call(
          account.secret_key,
          `/v2/streams/${await a.stream(account)}`,
        )
      ).status,
      200,
    );
  assert.equal(
    await sql(
      "SELECT COUNT(*) FROM pg_stat_activity WHERE state LIKE 'idle in transaction%' AND now() - state_change > '1s'",
    ),
    "0",
  );
  assert.equal(
    await sql(
      `SELECT stream_count = (SELECT COUNT(*) FROM streams WHERE account_id = accounts.id) FROM accounts WHERE id = '${account.id}'`,
    ),
    "t",
  );
});

test("without PostgreSQL every answer is a quick 503, and the node recovers by itself", async () => {
  const METRICS_LISTEN = `127.0.0.1:${await freePort()}`;
  const [warm, cold, node] = [
    await a.account("warm"),
    await a.account("cold"),
    await new Hub({ ...settings, METRICS_LISTEN }).start(),
  ];
  const stream = await node.stream(warm);
  const feed = await node.follow(warm.secret_key, stream);
  const status = async (path) => (await fetch(node.url + path)).status;
  const metrics = async () =>
    (await fetch(`http://${METRICS_LISTEN}/metrics`)).text();
  assert.equal(await status("/metrics"), 404);
  assert.match(await metrics(), /^elektrohub_open_feeds 1$/m);

  await postgres.stop();
  await eventually(
    "the first refusal",
    async () => (await node.whoami(warm.secret_key)).status !== 200,
    5,
  );
  const calls = [
    [warm.secret_key, "/v2/auth/check?scope=streams:read"],
    [cold.secret_key, "/v2/streams"],
    [warm.secret_key, `/v2/streams/${stream}/records`, { values: { n: 1 } }],
  ];
  for (const [token, path, body] of calls)
    assert.equal(
      (
        await node.call(token, path, body, {
          signal: AbortSignal.timeout(8000),
        })
      ).code,
      "unavailable",
    );
  assert.equal(
    (await node.oauth({ client_id: "app_any" }, "token", {})).status,
    503,
  );
  assert.deepEqual(
    [await status("/healthz"), await status("/readyz")],
    [200, 503],
  );
  await eventually("distrust of the cache", async () =>
    /^elektrohub_cache_trusted 0$/m.test(await metrics()),
  );
  await eventually("the feed's end", () => feed.ended);
  assert.match(feed.text, /"code":"unavailable"/);

  await postgres.start();
  await eventually("recovery", async () => (await status("/readyz")) === 200);
  await node.publish(warm, stream, 1);
  await eventually("trust in the cache", async () =>
    /^elektrohub_cache_trusted 1$/m.test(await metrics()),
  );
});

test("TLS to PostgreSQL follows sslmode", async () => {
  const data = `${postgres.folder}/data`;
  const tryMode = (query) =>
    new Hub({
      ...settings,
      DATABASE_URL: `${settings.DATABASE_URL}?${query}`,
    }).cli("account list");
  await assert.rejects(tryMode("sslmode=require"), /TLS/);
  const subject = [
    "-subj",
    "/CN=hub",
    "-addext",
    "subjectAltName=IP:127.0.0.1",
    "-addext",
    "basicConstraints=critical,CA:FALSE",
  ];
  await run("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-days",
    "1",
    ...subject,
    "-keyout",
    `${data}/server.key`,
    "-out",
    `${data}/server.crt`,
  ]);
  for (const file of ["server.key", "server.crt"])
    chownSync(`${data}/${file}`, statSync(data).uid, statSync(data).gid);
  await sql("ALTER SYSTEM SET ssl = on");
  await postgres.stop();
  await postgres.start();
  await tryMode("sslmode=require");
  await tryMode(`sslmode=verify-full&sslrootcert=${data}/server.crt`);
  await assert.rejects(tryMode("sslmode=verify-full"), /certificate/);
});
