// One account that does every costly thing at once, to the hub that `TEST_HUB` describes.
import assert from "node:assert/strict";
import { connect } from "node:net";
import { test } from "node:test";
import { Hub, PASSWORD, Visitor } from "../../support/hub.js";
import { atEnd, run, serve } from "../../support/processes.js";

const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Runs `work` `count` times in all, this many at once. */
async function repeat(count, atOnce, work) {
  let started = 0;
  const loops = range(atOnce).map(async () => {
    while (started < count) await work(started++);
  });
  await Promise.all(loops);
}

/** Runs SQL beside the hub. */
function sql({ settings }, input) {
  return settings.DATABASE_URL
    ? run("psql", [settings.DATABASE_URL, "-qAt", "-v", "ON_ERROR_STOP=1"], {
        input,
      })
    : run(
        "sqlite3",
        [
          "-bail",
          "-cmd",
          ".timeout 10000",
          `${settings.DATA_DIR}/elektrohub.db`,
        ],
        { input },
      );
}

/** An 8 MB batch: 140 records of 256 long names, a second apart from `first`. */
function largeBatch(first) {
  const values = JSON.stringify(
    Object.fromEntries(
      range(256).map((index) => [String(index).padEnd(200, "x"), 1]),
    ),
  );
  const records = range(140).map(
    (index) =>
      `{"time":"${new Date((first + index) * 1000).toISOString()}","values":${values}}`,
  );
  return `[${records}]`;
}

/** Sends a request, and reads only the status of its reply. The socket stays open. */
function requestAndStall({ hub, account, origin, sockets }, path) {
  return new Promise((resolve) => {
    const socket = connect(hub.port, "127.0.0.1");
    sockets.push(socket);
    socket.on("error", () => {}).on("close", () => resolve(0));
    socket.once("data", (data) => {
      socket.pause();
      resolve(Number(data.toString("latin1", 9, 12)));
    });
    socket.write(
      `GET ${path} HTTP/1.1\r\nHost: x\r\nOrigin: ${origin}\r\nAuthorization: Bearer ${account.publishable_key}\r\n\r\n`,
    );
  });
}

/** Gives the account what its misdeeds need. */
async function prepare(hub) {
  const account = await hub.account("mallory");
  const key = account.secret_key;

  const host = Array(10).fill("a".repeat(58)).join(".");
  const origins = range(100).map((index) => `https://${host}.e${index}.com`);
  await hub.cli(
    `key origins --account ${account.email}`,
    ...origins.flatMap((origin) => ["--allow-origin", origin]),
  );

  const heavy = await hub.stream(account);
  for (const batch of range(7)) {
    await hub.create(
      key,
      `/v2/streams/${heavy}/records`,
      largeBatch(batch * 140),
    );
  }

  const url = await serve((_, response) =>
    setTimeout(() => response.end(), 200),
  );
  await repeat(50, 1, () =>
    hub.create(key, "/v2/webhooks", { url, events: ["record.published"] }),
  );

  const app = await hub.cli(
    `app create --account ${account.email} --name Spinner --rotate-refresh --redirect-uri https://app.example/cb`,
  );
  const browser = await new Visitor(hub).signIn(account);
  const tokens = await browser.tokens(app, "streams:read");

  // What an app that rotated for hours has left behind in an older database.
  await sql(
    hub,
    `WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 300000)
     INSERT INTO replaced_refresh_tokens SELECT 'h' || n, id, -n, 9000000000000000 FROM numbers, grants`,
  );

  const stream = await hub.stream(account);
  const sockets = [];
  atEnd(() => sockets.forEach((socket) => socket.destroy()));
  return {
    hub,
    account,
    key,
    origin: origins[0],
    heavy,
    stream,
    app,
    browser,
    tokens,
    sockets,
  };
}

/** Each asserts that the hub did take the load, so that none can pass by being refused early. */
const misdeeds = {
  async "rotates a refresh token, and disconnects the app"({
    hub,
    app,
    browser,
    tokens,
  }) {
    let latest = tokens;
    await repeat(100, 1, async () => {
      latest = await hub.oauth(app, "token", {
        grant_type: "refresh_token",
        refresh_token: latest.refresh_token,
      });
      assert.equal(latest.status, 200);
    });

    const page = "/dashboard/settings/connected-apps";
    await browser.submit(`${page}/${app.client_id}/disconnect`, {}, page);
    assert.equal((await hub.whoami(latest.access_token)).status, 401);
  },

  async "guesses passwords and signs in over and over"({ hub, account }) {
    await repeat(20, 4, async (n) => {
      const visitor = new Visitor(hub);
      await visitor.submit("/sign-in", {
        email: account.email,
        password: PASSWORD,
      });
      await assert.rejects(
        visitor.submit("/sign-in", {
          email: `${n}@example.com`,
          password: "a guess",
        }),
      );
    });
  },

  async "uses 15,000 subscriber tokens once each"({
    hub,
    account,
    stream,
    origin,
  }) {
    const options = { headers: { origin } };
    await repeat(15_000, 16, async () => {
      const { json } = await hub.call(
        account.publishable_key,
        "/v2/subscriber-tokens",
        { streams: [stream] },
        options,
      );
      const used = await hub.call(
        json.token,
        "/v2/auth/whoami",
        undefined,
        options,
      );
      assert.equal(used.status, 200);
    });
  },

  async "asks for large pages and reads none"(bad) {
    const path = `/v2/streams/${bad.heavy}/records?limit=1000`;
    const statuses = await Promise.all(
      range(100).map(() => requestAndStall(bad, path)),
    );

    assert.ok(
      statuses.filter((status) => status === 200).length >= 12,
      `${statuses}`,
    );
  },

  async "asks for reports on large records"({ hub, key, heavy }) {
    await repeat(4, 4, async () => {
      assert.equal(
        (await hub.call(key, `/v2/reports?stream=${heavy}`)).status,
        200,
      );
    });
  },

  async "writes 8 MB batches to 50 webhooks"({ hub, key, stream }) {
    await repeat(4, 2, (n) =>
      hub.create(key, `/v2/streams/${stream}/records`, largeBatch(n * 140)),
    );
  },

  async "writes small records among large ones"({ hub, key, heavy }) {
    const records = range(9800).map((index) => ({
      time: new Date(index * 100 + 1).toISOString(),
      values: { n: 1 },
    }));
    await hub.create(key, `/v2/streams/${heavy}/records`, records);
  },

  async "opens 1,100 feeds"(bad) {
    const path = `/v2/streams/${bad.stream}/live`;
    const statuses = [];
    await repeat(1100, 50, async () =>
      statuses.push(await requestAndStall(bad, path)),
    );

    assert.deepEqual(new Set(statuses), new Set([200, 429]));
  },

  async "sends bodies that are refused unread"({ hub, account, origin }) {
    await repeat(500, 4, async () => {
      const { status } = await hub.call(
        account.publishable_key,
        "/v2/streams",
        " ".repeat(20_000),
        { headers: { origin } },
      );
      assert.equal(status, 403);
    });
  },
};

const { settings, url, port } = JSON.parse(process.env.TEST_HUB);
const hub = Object.assign(new Hub(settings), { url, port });

test("the account", { concurrency: true }, async (t) => {
  const bad = await prepare(hub);

  await Promise.all(
    Object.entries(misdeeds).map(([name, misdeed]) =>
      t.test(name, () => misdeed(bad)),
    ),
  );
});
