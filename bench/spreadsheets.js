// Importing and exporting ten years of one-minute readings.
import { setTimeout as sleep } from "node:timers/promises";
import { median, row, timed } from "./measure.js";

/** @typedef {import("./servers.js").Hub} Hub */

const FIRST_YEAR = 2014;
const YEARS = 10;

/**
 * As a utility writes it, with semicolons, days first and decimal commas.
 * @param {number} year @param {number} years
 * @returns {Buffer}
 */
function minuteRows(year, years) {
  const days = [Buffer.from("Date;Time (UTC);energy\n")];
  const start = Date.UTC(FIRST_YEAR, 0);

  for (
    let day = Date.UTC(year, 0);
    day < Date.UTC(year + years, 0);
    day += 86_400_000
  ) {
    const date = new Date(day)
      .toISOString()
      .slice(0, 10)
      .split("-")
      .reverse()
      .join(".");
    const rows = Array.from({ length: 1440 }, (_, minute) => {
      const time = day + minute * 60_000;
      const energy = ((time - start) / 6e6).toFixed(2).replace(".", ",");
      return `${date};${new Date(time).toISOString().slice(11, 16)};${energy}\n`;
    });
    days.push(Buffer.from(rows.join("")));
  }
  return Buffer.concat(days);
}

/**
 * Another account writes a record at a time for as long as `work` takes.
 * @param {Hub} hub @param {Promise<unknown>} work
 * @returns {Promise<number[]>} the milliseconds of each write
 */
async function writesBeside(hub, work) {
  const { secret_key: key } = hub.cli(
    "account create --email other@example.com --password-stdin",
  );
  const { id } = await hub.call("/v2/streams", { name: "Other" }, key);
  const write = () =>
    hub.call(`/v2/streams/${id}/records`, { values: { n: 1 } }, key);

  let isOver = false;
  const ending = work.finally(() => (isOver = true));
  const times = [];
  while (!isOver) {
    times.push(await timed(write, 1));
    await sleep(20);
  }

  await ending;
  return times;
}

/** Four years are as many as fit into one file. @param {Hub} hub */
export async function spreadsheets(hub) {
  const stream = await hub.stream();
  const headers = { authorization: `Bearer ${hub.key}` };
  const files = [
    minuteRows(FIRST_YEAR, 4),
    minuteRows(FIRST_YEAR + 4, 4),
    minuteRows(FIRST_YEAR + 8, YEARS - 8),
  ];

  let created = 0;
  async function importAll() {
    for (const body of files) {
      const response = await fetch(`${hub.url}/v2/streams/${stream}/import`, {
        method: "POST",
        headers,
        body,
      });
      if (!response.ok) throw new Error(await response.text());
      created += (await response.json()).created;
    }
  }
  const importing = timed(importAll, 1);
  const writes = await writesBeside(hub, importing);

  const peak = hub.megabytes("VmHWM");
  row(
    `import ${created.toLocaleString("en")} rows from three files`,
    `${((await importing) / 1000).toFixed(0)} s, ${peak.toFixed(0)} MB`,
    ["under 300 MB", peak < 300],
  );
  row(
    "another account's write meanwhile",
    `median ${median(writes).toFixed(0)} ms, slowest ${Math.max(...writes).toFixed(0)} ms`,
  );

  let bytes = 0;
  const exporting = await timed(async () => {
    const response = await fetch(`${hub.url}/v2/streams/${stream}/records`, {
      headers: { ...headers, accept: "text/csv" },
    });
    if (!response.ok) throw new Error(await response.text());
    for await (const piece of response.body) bytes += piece.length;
  }, 1);
  row(
    "export them as one file",
    `${(exporting / 1000).toFixed(0)} s for ${(bytes / 1e6).toFixed(0)} MB`,
  );
}
