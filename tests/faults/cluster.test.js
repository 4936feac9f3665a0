// Several processes on one PostgreSQL, behaving as one hub.
import assert from "node:assert/strict";
import { chownSync, statSync } from "node:fs";
import { connect } from "node:net";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, Visitor, newDatabase, ownPostgres } from "../support/hub.js";
import { boundToken, newAppKey } from "../support/keys.js";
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

async function sql(query) {
  const output = await run("psql", [settings.DATABASE_URL, "-Atc", query]);
  return output.trim();
}

test("nodes that start together migrate once and agree on one signing key", async () => {
  assert.equal(await sql("SELECT COUNT(*) FROM signing_keys"), "1");
  assert.equal(
    await sql("SELECT COUNT(*) = MAX(version) FROM schema_migrations"),
    "t",
  );
});

test("an assertion and a DPoP proof each work once in the whole cluster", async () => {
  const account = await a.account("signer");
  const key = await newAppKey();
  const app = await a.cli(
    `app create --account ${account.id} --name Signer --allow-grant client_credentials --jwks-file ${key.file()}`,
  );
  const fields = {
    grant_type: "client_credentials",
    scope: "streams:read",
    ...(await key.assertion(app.client_id, settings.AUTH_URL)),
  };

  const replies = await Promise.all(
    nodes.map((node) => node.oauth(app, "token", fields)),
  );
  assert.deepEqual(replies.map(({ status }) => status).sort(), [200, 401, 401]);

  const token = await boundToken(a, account, key, settings.AUTH_URL);
  const headers = {
    authorization: `DPoP ${token}`,
    dpop: await key.proof("GET", `${settings.API_URL}/v2/streams`, token),
  };
  const send = (node) => node.call("", "/v2/streams", undefined, { headers });
  assert.equal((await send(a)).status, 200);
  for (const node of nodes) {
    assert.equal((await send(node)).code, "invalid_dpop_proof");
    assert.equal((await node.whoami(token)).code, "invalid_token");
  }
});

test("sign-in and consent hop between nodes, and a new signing key is known to all at once", async () => {
  const account = await a.account("hopper");
  const app = await a.cli(
    `app create --account ${account.email} --name Helper --redirect-uri https://app.example/cb`,
  );
  const visitor = await new Visitor(...nodes).signIn(account);
  const tokens = await visitor.tokens(app, "streams:read");

  await a.cli("signing-key rotate");
  const refreshed = await b.oauth(app, "token", {
    grant_type: "refresh_token",
    refresh_token: tokens.refresh_token,
  });

  for (const node of nodes) {
    for (const { access_token } of [tokens, refreshed]) {
      assert.equal((await node.whoami(access_token)).status, 200);
    }
  }
});

/** A webhook receiver that notes each record's `n`, and the most requests it had at once. */
async function slowReceiver() {
  const receiver = { numbers: [], mostAtOnce: 0 };
  let inProgress = 0;

  receiver.url = await serve(async (_, response, body) => {
    inProgress += 1;
    receiver.mostAtOnce = Math.max(receiver.mostAtOnce, inProgress);
    for (const { values } of JSON.parse(body).data.records) {
      receiver.numbers.push(values.n);
    }

    await sleep(10);
    inProgress -= 1;
    response.end();
  });
  return receiver;
}

test("records written through three nodes at once", async (t) => {
  const account = await a.account("writer");
  const receiver = await slowReceiver();
  await a.create(account.secret_key, "/v2/webhooks", {
    url: receiver.url,
    events: ["record.published"],
  });
  const stream = await b.stream(account);
  const feeds = await Promise.all(
    nodes.map((node) => node.follow(account.publishable_key, stream)),
  );

  const writers = nodes.map(async (node, first) => {
    for (let n = first; n < 90; n += 3) await node.publish(account, stream, n);
  });
  await Promise.all(writers);
  await eventually(
    "every event",
    () =>
      receiver.numbers.length >= 90 &&
      feeds.every((feed) => feed.numbers().length >= 90),
  );

  const written = [...Array(90).keys()];
  const sorted = (numbers) => numbers.toSorted((x, y) => x - y);
  const order = feeds[0].numbers();

  await t.test("reach every node's feeds in one order", () => {
    assert.deepEqual(sorted(order), written);
    for (const feed of feeds) assert.deepEqual(feed.numbers(), order);
  });

  await t.test("go to a webhook from one node at a time", () => {
    assert.deepEqual(sorted(receiver.numbers), written);
    assert.equal(receiver.mostAtOnce, 1);
  });

  await t.test("can be resumed on another node", async () => {
    const ids = [...feeds[0].text.matchAll(/id: (\S+)\nevent/g)];
    const [, eightieth] = ids[79];

    const resumed = await c.follow(account.publishable_key, stream, {
      "last-event-id": eightieth,
    });

    await eventually(
      "the resumed events",
      () => resumed.numbers().length >= 10,
    );
    assert.deepEqual(resumed.numbers(), order.slice(80));
  });

  await t.test("add up in the account's usage", async () => {
    const usage = `SELECT requests, records, publishable_requests
      FROM monthly_usage WHERE account_id = '${account.id}'`;

    await eventually(
      "the usage of all nodes",
      async () => (await sql(usage)) === "92|90|4",
    );
  });
});

test("clients that hang up in the middle of writes leave no transaction open", async () => {
  const account = await a.account("quitter");
  const request = [
    "POST /v2/streams HTTP/1.1",
    "Host: x",
    `Authorization: Bearer ${account.secret_key}`,
    "Content-Length: 12",
    "",
    '{"name":"x"}',
  ].join("\r\n");

  for (let round = 0; round < 150; round += 1) {
    const socket = connect(a.port, "127.0.0.1").on("error", () => {});
    socket.write(request);
    await sleep(round % 8);
    socket.destroy();
  }

  // A write on a connection left inside a transaction would not show on another node.
  for (let round = 0; round < 6; round += 1) {
    const path = `/v2/streams/${await a.stream(account)}`;
    assert.equal((await b.call(account.secret_key, path)).status, 200);
  }

  const openTransactions = `SELECT COUNT(*) FROM pg_stat_activity
    WHERE state LIKE 'idle in transaction%' AND now() - state_change > '1s'`;
  assert.equal(await sql(openTransactions), "0");

  const countIsRight = `
    SELECT stream_count = (SELECT COUNT(*) FROM streams WHERE account_id = accounts.id)
    FROM accounts WHERE id = '${account.id}'`;
  assert.equal(await sql(countIsRight), "t");
});

test("a node that loses PostgreSQL", async (t) => {
  const warm = await a.account("warm");
  const cold = await a.account("cold");
  const METRICS_LISTEN = `127.0.0.1:${await freePort()}`;
  const node = await new Hub({ ...settings, METRICS_LISTEN }).start();
  const stream = await node.stream(warm);
  const feed = await node.follow(warm.secret_key, stream);

  async function status(path) {
    const response = await fetch(node.url + path);
    return response.status;
  }
  async function metrics() {
    const response = await fetch(`http://${METRICS_LISTEN}/metrics`);
    return response.text();
  }

  await t.test("serves metrics on their own listener only", async () => {
    assert.equal(await status("/metrics"), 404);
    assert.match(await metrics(), /^elektrohub_open_feeds 1$/m);
  });

  await postgres.stop();

  await t.test("answers everything with a quick 503", async () => {
    const refuses = async () =>
      (await node.whoami(warm.secret_key)).status !== 200;
    await eventually("the first refusal", refuses, 5);

    for (const [token, path, body] of [
      [warm.secret_key, "/v2/auth/check?scope=streams:read"],
      [cold.secret_key, "/v2/streams"],
      [warm.secret_key, `/v2/streams/${stream}/records`, { values: { n: 1 } }],
    ]) {
      const signal = AbortSignal.timeout(8000);
      const { code } = await node.call(token, path, body, { signal });
      assert.equal(code, "unavailable");
    }

    const tokenReply = await node.oauth({ client_id: "app_any" }, "token", {});
    assert.equal(tokenReply.status, 503);
  });

  await t.test("is alive but not ready, and distrusts its cache", async () => {
    assert.equal(await status("/healthz"), 200);
    assert.equal(await status("/readyz"), 503);
    await eventually("distrust of the cache", async () =>
      /^elektrohub_cache_trusted 0$/m.test(await metrics()),
    );
  });

  await t.test("ends its feeds and says why", async () => {
    await eventually("the feed's end", () => feed.ended);
    assert.match(feed.text, /"code":"unavailable"/);
  });

  await postgres.start();

  await t.test("recovers by itself", async () => {
    await eventually("recovery", async () => (await status("/readyz")) === 200);
    await node.publish(warm, stream, 1);
    await eventually("trust in the cache", async () =>
      /^elektrohub_cache_trusted 1$/m.test(await metrics()),
    );
  });
});

/** Restarts PostgreSQL with a self-signed certificate, and resolves to the certificate's path. */
async function turnOnTls() {
  const data = `${postgres.folder}/data`;
  const key = `${data}/server.key`;
  const certificate = `${data}/server.crt`;
  await run("openssl", [
    "req",
    "-x509",
    "-newkey",
    "rsa:2048",
    "-nodes",
    "-days",
    "1",
    "-subj",
    "/CN=hub",
    "-addext",
    "subjectAltName=IP:127.0.0.1",
    "-addext",
    "basicConstraints=critical,CA:FALSE",
    "-keyout",
    key,
    "-out",
    certificate,
  ]);

  // PostgreSQL may be running as another user.
  const { uid, gid } = statSync(data);
  for (const file of [key, certificate]) chownSync(file, uid, gid);

  await sql("ALTER SYSTEM SET ssl = on");
  await postgres.stop();
  await postgres.start();
  return certificate;
}

test("TLS to PostgreSQL follows sslmode", async () => {
  function tryMode(query) {
    const DATABASE_URL = `${settings.DATABASE_URL}?${query}`;
    return new Hub({ ...settings, DATABASE_URL }).cli("account list");
  }
  await assert.rejects(tryMode("sslmode=require"), /TLS/);

  const certificate = await turnOnTls();

  await tryMode("sslmode=require");
  await tryMode(`sslmode=verify-full&sslrootcert=${certificate}`);
  await assert.rejects(tryMode("sslmode=verify-full"), /certificate/);
});
