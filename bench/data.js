// Streams, records, reports and feeds.
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import {
  alternate,
  median,
  ratioRow,
  row,
  speed,
  timed,
  wrk,
} from "./measure.js";
import { PASSWORD, startEmptyHandler } from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

/** Listing streams and storing records. @param {Hub} hub @param {string} database */
export async function writes(hub, database) {
  const newStreams = (count) =>
    Promise.all(Array.from({ length: count }, () => hub.stream()));

  /** The target for this database, if it has one. */
  function atLeast(result, leastByDatabase) {
    const least = leastByDatabase[database];
    if (!least) return undefined;
    return [`${least.toLocaleString("en")}/s`, result.rate >= least];
  }

  await newStreams(10);
  const server = await startEmptyHandler();
  const { empty, listed } = await alternate({
    empty: () => wrk(server.url),
    listed: () => wrk(`${hub.url}/v2/streams`, { key: hub.key }),
  });
  row("empty axum handler", speed(empty));
  ratioRow("list 10 streams", listed, empty, { SQLite: 0.35 }[database]);

  // New streams each time, so that no record is a duplicate.
  async function store(size, streams) {
    const result = await wrk(hub.url, {
      key: hub.key,
      shape: ["records", size, ...(await newStreams(streams))],
    });
    return { ...result, rate: result.rate * size };
  }
  const results = await alternate({
    batches: () => store(1000, 1),
    singles: () => store(1, 1),
    scattered: () => store(1, 64),
  });

  row(
    "records in batches of 1,000",
    speed(results.batches),
    atLeast(results.batches, { SQLite: 100_000, PostgreSQL: 50_000 }),
  );
  row(
    "single records, one stream",
    speed(results.singles),
    atLeast(results.singles, { SQLite: 8000 }),
  );
  row(
    "single records, 64 streams",
    speed(results.scattered),
    atLeast(results.scattered, { SQLite: 8000 }),
  );
}

/**
 * Writes one record for each minute of these years.
 * @param {Hub} hub
 * @param {string} stream
 * @param {number} fromYear
 * @param {number} toYear not included
 */
async function loadMinutes(hub, stream, fromYear, toYear) {
  const first = Date.UTC(fromYear, 0) / 60_000;
  const end = Date.UTC(toYear, 0) / 60_000;

  for (let start = first; start < end; start += 10_000) {
    const minutes = Array.from(
      { length: Math.min(10_000, end - start) },
      (_, index) => start + index,
    );
    await hub.call(
      `/v2/streams/${stream}/records`,
      minutes.map((minute) => ({
        time: new Date(minute * 60_000),
        values: { energy: minute / 64, power: minute % 7 },
      })),
    );
  }
}

/** Reading a year of reports, with one year stored and with ten. @param {Hub} hub */
export async function reports(hub) {
  const oneYear = await hub.stream();
  const tenYears = await hub.stream();

  async function read(stream) {
    const { data } = await hub.call(
      `/v2/reports?stream=${stream}&from=2025-01-01&to=2025-12-31&limit=366`,
      undefined,
      hub.account.publishable_key,
    );
    if (data.length !== 365 || data[100].count !== 1440) {
      throw new Error("the report is not a year of minutes");
    }
  }
  function timePage(stream) {
    const path = `/v2/streams/${stream}/records?from=2025-07-01T00:00:00Z`;
    return timed(() => hub.call(path), 101);
  }

  await loadMinutes(hub, oneYear, 2025, 2026);
  const first = await timed(() => read(oneYear), 1);
  const again = await timed(() => read(oneYear), 101);
  const page = await timePage(oneYear);
  row("a year of daily reports, first read", `${first.toFixed(0)} ms`);
  row("the same, read again", `${again.toFixed(1)} ms`, [
    "under 50 ms",
    again < 50,
  ]);

  await loadMinutes(hub, tenYears, 2016, 2026);
  const firstOfTen = await timed(() => read(tenYears), 1);
  const againOfTen = await timed(() => read(tenYears), 101);
  const pageOfTen = await timePage(tenYears);
  row(
    "the same with ten years stored",
    `${againOfTen.toFixed(1)} ms; first read ${firstOfTen.toFixed(0)} ms`,
    ["no slower, within a fifth", againOfTen < again * 1.2],
  );
  row(
    "a page of records, one year and ten",
    `${page.toFixed(2)} and ${pageOfTen.toFixed(2)} ms`,
  );
}

/**
 * One record to 10,000 feeds. Each has its own subscriber token, as each visitor of a page would.
 * @param {Hub} hub
 */
export async function feeds(hub) {
  const stream = await hub.stream();
  const sockets = [];
  let onRecord;

  async function openFeed() {
    const { token } = await hub.call(
      "/v2/subscriber-tokens",
      { streams: [stream] },
      hub.account.publishable_key,
    );

    const socket = connect(hub.port, "127.0.0.1");
    sockets.push(socket);
    socket.write(
      `GET /v2/streams/${stream}/live?token=${token} HTTP/1.1\r\nHost: bench\r\n\r\n`,
    );
    await new Promise((resolve, reject) => {
      socket.once("data", resolve).on("error", reject);
    });

    socket.on("data", (data) => {
      if (data.includes("event: record")) onRecord();
    });
  }

  /** Resolves when the next record has reached every feed. */
  function allReached() {
    let waiting = sockets.length;
    return new Promise((resolve, reject) => {
      onRecord = () => {
        waiting -= 1;
        if (waiting === 0) resolve();
      };
      const giveUp = () =>
        reject(new Error(`${waiting} feeds were not reached`));
      setTimeout(giveUp, 30_000).unref();
    });
  }

  while (sockets.length < 10_000) {
    await Promise.all(Array.from({ length: 50 }, openFeed));
  }

  const publish = () =>
    hub.call(`/v2/streams/${stream}/records`, { values: { n: 1 } });
  const times = [];
  while (times.length < 5) {
    await sleep(500);
    const reached = allReached();
    times.push(await timed(() => Promise.all([reached, publish()]), 1));
  }

  const time = median(times);
  const memory = hub.megabytes("VmHWM");
  row(
    "10,000 feeds all reached",
    `${time.toFixed(0)} ms; ${memory.toFixed(0)} MB`,
    ["500 ms, under 300 MB", time <= 500 && memory < 300],
  );
  for (const socket of sockets) socket.destroy();
}

/** @param {Hub} hub @returns {Promise<string>} the cookies of a signed-in browser */
async function signIn(hub) {
  const cookiesOf = (response) =>
    response.headers
      .getSetCookie()
      .map((line) => line.split(";")[0])
      .join("; ");

  const page = await fetch(`${hub.url}/sign-in`);
  const [, csrf] = /name="csrf" value="(\w+)"/.exec(await page.text());

  const signedIn = await fetch(`${hub.url}/sign-in`, {
    method: "POST",
    body: new URLSearchParams({
      csrf,
      email: "bench@example.com",
      password: PASSWORD,
    }),
    redirect: "manual",
    headers: { cookie: cookiesOf(page) },
  });
  return `${cookiesOf(page)}; ${cookiesOf(signedIn)}`;
}

/**
 * Grows the streams, deliveries and security events from `from` to `to` rows, and keys to a tenth.
 * @param {Hub} hub
 * @param {string} webhook
 * @param {number} from
 * @param {number} to
 */
function seed(hub, webhook, from, to) {
  const account = hub.account.id;
  const numbers = (after, last) =>
    `WITH RECURSIVE n (i) AS (SELECT ${after + 1} UNION ALL SELECT i + 1 FROM n WHERE i < ${last})`;

  hub.sql(`
    ${numbers(from, to)}
    INSERT INTO streams (id, account_id, name, timezone, private, metadata, fields, created_at,
                         updated_at)
    SELECT i, '${account}', 'Seeded', 'UTC', CASE WHEN i <= 200 THEN 0 ELSE 1 END, '{}', '{}', i, i
    FROM n;

    ${numbers(from, to)}
    INSERT INTO deliveries (id, webhook_id, event, status, attempts, created_at, body)
    SELECT 'msg_' || i, '${webhook}', 'record.updated', 'delivered', 1,
           ${Date.now() * 1000} + i, '{}'
    FROM n;

    ${numbers(from, to)}
    INSERT INTO security_events (id, account_id, kind, detail, created_at)
    SELECT 'evt_' || i, '${account}', 'signed-in', '', i
    FROM n;

    ${numbers(from / 10, to / 10)}
    INSERT INTO api_keys (id, account_id, kind, name, hash, last_four, scopes, allowed_ips,
                          allowed_origins, created_at)
    SELECT 'key_' || i, '${account}', 'restricted', 'Seeded',
           substr(i || '${"f".repeat(64)}', 1, 64), '', '', '', '[]', i
    FROM n`);
}

/**
 * Lists and look-ups in one account, at a tenth of its limits and at the limits.
 * @param {Hub} hub
 */
export async function growth(hub) {
  const { publishable_key } = hub.account;
  const stream = await hub.stream();
  const cookie = await signIn(hub);
  const { id: webhook } = await hub.call("/v2/webhooks", {
    url: "https://hooks.example.com/",
    events: ["record.updated"],
  });

  async function settingsPage(path) {
    const response = await fetch(`${hub.url}/dashboard/settings/${path}`, {
      headers: { cookie },
      redirect: "manual",
    });
    const html = await response.text();
    if (!html || response.status !== 200) {
      throw new Error(`${path}: ${response.status}`);
    }
  }
  const reads = {
    "list streams": () => hub.call("/v2/streams"),
    "list the few public streams": () =>
      hub.call("/v2/streams", undefined, publishable_key),
    "get a stream": () => hub.call(`/v2/streams/${stream}`),
    "list deliveries": () => hub.call(`/v2/webhooks/${webhook}/deliveries`),
    "security log page": () => settingsPage("security-log"),
    "API Keys page": () => settingsPage("api-keys"),
  };

  const figures = {};
  for (const [from, to] of [
    [0, 10_000],
    [10_000, 100_000],
  ]) {
    seed(hub, webhook, from, to);

    // Warm up first.
    for (const read of Object.values(reads)) await timed(read, 200);

    for (const [name, read] of Object.entries(reads)) {
      const time = await timed(read, 201);
      figures[name] ??= [];
      figures[name].push(time.toFixed(2));
    }
  }

  for (const [name, times] of Object.entries(figures)) {
    row(
      `${name}, before and after ten times the data`,
      `${times.join(" and ")} ms`,
    );
  }
}
