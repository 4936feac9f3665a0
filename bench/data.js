// Streams, records, reports and feeds.
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { alternate, median, row, speed, timed, wrk } from "./measure.js";
import { PASSWORD } from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

/** @param {Hub} hub @param {string} database */
export async function writes(hub, database) {
  const newStreams = (count) =>
    Promise.all(Array.from({ length: count }, () => hub.stream()));
  const atLeast = (result, least) =>
    least && [`${least.toLocaleString("en")}/s`, result.rate >= least];
  const onSqlite = database === "SQLite";
  await newStreams(10);
  const { listed } = await alternate({
    listed: () => wrk(`${hub.url}/v2/streams`, { key: hub.key }),
  });
  row("list 10 streams", speed(listed), atLeast(listed, onSqlite && 8000));

  // New streams each time, so that no record is a duplicate.
  const store = (size, streams) => async () => {
    const result = await wrk(hub.url, {
      key: hub.key,
      shape: ["records", size, ...(await newStreams(streams))],
    });
    return { ...result, rate: result.rate * size };
  };
  const results = await alternate({
    batches: store(1000, 1),
    singles: store(1, 1),
    scattered: store(1, 64),
  });
  row(
    "records in batches of 1,000",
    speed(results.batches),
    atLeast(results.batches, onSqlite ? 100_000 : 50_000),
  );
  row(
    "single records, one stream",
    speed(results.singles),
    atLeast(results.singles, onSqlite && 8000),
  );
  row(
    "single records, 64 streams",
    speed(results.scattered),
    atLeast(results.scattered, onSqlite && 8000),
  );
}

/** @param {Hub} hub @param {string} stream @param {number} fromYear @param {number} toYear not included */
async function loadMinutes(hub, stream, fromYear, toYear) {
  const [first, end] = [fromYear, toYear].map(
    (year) => Date.UTC(year, 0) / 60_000,
  );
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

/** @param {Hub} hub */
export async function reports(hub) {
  const [one, ten] = [await hub.stream(), await hub.stream()];
  await loadMinutes(hub, one, 2025, 2026);
  const read = async (stream) => {
    const { data } = await hub.call(
      `/v2/reports?stream=${stream}&from=2025-01-01&to=2025-12-31&limit=366`,
      undefined,
      hub.account.publishable_key,
    );
    if (data.length !== 365 || data[100].count !== 1440)
      throw new Error("the report is not a year of minutes");
  };
  const page = (stream) =>
    timed(
      () => hub.call(`/v2/streams/${stream}/records?from=2025-07-01T00:00:00Z`),
      101,
    );
  const [first, again, paged] = [
    await timed(() => read(one), 1),
    await timed(() => read(one), 101),
    await page(one),
  ];
  row("a year of daily reports, first read", `${first.toFixed(0)} ms`);
  row("the same, read again", `${again.toFixed(1)} ms`, [
    "under 50 ms",
    again < 50,
  ]);
  await loadMinutes(hub, ten, 2016, 2026);
  const [firstOfTen, againOfTen] = [
    await timed(() => read(ten), 1),
    await timed(() => read(ten), 101),
  ];
  row(
    "the same with ten years stored",
    `${againOfTen.toFixed(1)} ms; first read ${firstOfTen.toFixed(0)} ms`,
    ["no slower, within a fifth", againOfTen < again * 1.2],
  );
  row(
    "a page of records, one year and ten",
    `${paged.toFixed(2)} and ${(await page(ten)).toFixed(2)} ms`,
  );
}

/** Each feed has a subscriber token of its own, as each visitor of a page would. @param {Hub} hub */
export async function feeds(hub) {
  const [stream, sockets] = [await hub.stream(), []];
  let onEvent;
  const open = async () => {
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
    await new Promise((opened, failed) =>
      socket.once("data", opened).on("error", failed),
    );
    socket.on("data", (data) => data.includes("event: record") && onEvent());
  };
  while (sockets.length < 10_000)
    await Promise.all(Array.from({ length: 50 }, open));
  const times = [];
  while (times.length < 5) {
    await sleep(500);
    let waiting = sockets.length;
    const reached = new Promise((all, failed) => {
      onEvent = () => --waiting || all();
      setTimeout(
        () => failed(new Error(`${waiting} feeds were not reached`)),
        30_000,
      ).unref();
    });
    times.push(
      await timed(
        () =>
          Promise.all([
            reached,
            hub.call(`/v2/streams/${stream}/records`, { values: { n: 1 } }),
          ]),
        1,
      ),
    );
  }
  const [time, memory] = [median(times), hub.megabytes("VmHWM")];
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
  const body = new URLSearchParams({
    csrf: /name="csrf" value="(\w+)"/.exec(await page.text())[1],
    email: "bench@example.com",
    password: PASSWORD,
  });
  return `${cookiesOf(page)}; ${cookiesOf(await fetch(`${hub.url}/sign-in`, { method: "POST", body, redirect: "manual", headers: { cookie: cookiesOf(page) } }))}`;
}

/** Lists and look-ups in one account, at a tenth of its limits and at the limits. @param {Hub} hub */
export async function growth(hub) {
  const [{ id: account, publishable_key }, stream, cookie] = [
    hub.account,
    await hub.stream(),
    await signIn(hub),
  ];
  const webhook = (
    await hub.call("/v2/webhooks", {
      url: "https://hooks.example.com/",
      events: ["record.updated"],
    })
  ).id;
  const seed = (from, to) => {
    const numbers = (share) =>
      `WITH RECURSIVE n (i) AS (SELECT ${from / share + 1} UNION ALL SELECT i + 1 FROM n WHERE i < ${to / share})`;
    hub.sql(`
      ${numbers(1)} INSERT INTO streams (id, account_id, name, timezone, private, metadata, fields, created_at, updated_at)
        SELECT i, '${account}', 'Seeded', 'UTC', CASE WHEN i <= 200 THEN 0 ELSE 1 END, '{}', '{}', i, i FROM n;
      ${numbers(1)} INSERT INTO deliveries (id, webhook_id, event, status, attempts, created_at, body)
        SELECT 'msg_' || i, '${webhook}', 'record.updated', 'delivered', 1, ${Date.now() * 1000} + i, '{}' FROM n;
      ${numbers(1)} INSERT INTO security_events (id, account_id, kind, detail, created_at) SELECT 'evt_' || i, '${account}', 'signed-in', '', i FROM n;
      ${numbers(10)} INSERT INTO api_keys (id, account_id, kind, name, hash, last_four, scopes, allowed_ips, allowed_origins, created_at)
        SELECT 'key_' || i, '${account}', 'restricted', 'Seeded', substr(i || '${"f".repeat(64)}', 1, 64), '', '', '', '[]', i FROM n`);
  };
  const page = (path) => async () => {
    const response = await fetch(`${hub.url}/dashboard/settings/${path}`, {
      headers: { cookie },
      redirect: "manual",
    });
    if (!(await response.text()) || response.status !== 200)
      throw new Error(`${path}: ${response.status}`);
  };
  const reads = {
    "list streams": () => hub.call("/v2/streams"),
    "list the few public streams": () =>
      hub.call("/v2/streams", undefined, publishable_key),
    "get a stream": () => hub.call(`/v2/streams/${stream}`),
    "list deliveries": () => hub.call(`/v2/webhooks/${webhook}/deliveries`),
    "security log page": page("security-log"),
    "API Keys page": page("api-keys"),
  };
  const figures = {};
  for (const [from, to] of [
    [0, 10_000],
    [10_000, 100_000],
  ]) {
    seed(from, to);
    for (const read of Object.values(reads)) await timed(read, 200);
    for (const [name, read] of Object.entries(reads))
      (figures[name] ??= []).push((await timed(read, 201)).toFixed(2));
  }
  for (const [name, times] of Object.entries(figures))
    row(
      `${name}, before and after ten times the data`,
      `${times.join(" and ")} ms`,
    );
}
