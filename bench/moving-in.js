// Importing a company's keys, and checking them.
import { execFile } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { appendFileSync, readFileSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { alternate, ratioRow, row, speed, timed, wrk } from "./measure.js";
import { scratch, target } from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

const ROWS = 1_000_000;
const CHECK = "/v2/auth/check?scope=streams:read";

/** @returns {string} */
function foreignKey() {
  return `inv_live_${randomBytes(16).toString("hex")}`;
}

/**
 * Writes a million rows, half of them as hashes, with each account's rows far apart.
 * @param {number} accounts
 * @returns {{file: string, key: string}} and one of its keys
 */
function keyFile(accounts) {
  const file = `${scratch()}/keys.csv`;
  writeFileSync(file, "external_id,account_name,name,scopes,key,sha256\n");

  let key = "";
  let lines = [];
  for (let number = 0; number < ROWS; number += 1) {
    key = foreignKey();
    const hash = createHash("sha256").update(key).digest("hex");
    const customer = (number * 7919) % accounts;
    const material = number % 2 ? `${key},` : `,${hash}`;
    lines.push(
      `cus_${customer},Customer ${customer},Key ${number},streams:read,${material}\n`,
    );

    if (lines.length === 10_000) {
      appendFileSync(file, lines.join(""));
      lines = [];
    }
  }
  return { file, key };
}

/**
 * Imports while the hub serves a revocation every second.
 * @param {Hub} hub
 * @param {number} accounts
 * @returns {Promise<string>} one of the keys
 */
async function importBeside(hub, accounts) {
  const { file, key } = keyFile(accounts);
  const { key: adminKey } = hub.cli("admin-key create --name bench");
  let { id } = await hub.call(
    `/admin/v1/accounts/${hub.account.id}/keys`,
    { name: "Rolled", scopes: ["streams:read"] },
    adminKey,
  );

  const started = performance.now();
  const importing = promisify(execFile)(
    `${target}/release/elektrohub`,
    ["key", "import", file, "--json"],
    { env: { ...process.env, ...hub.env } },
  );

  let megabytes = 0;
  const watching = setInterval(() => {
    const status = readFileSync(`/proc/${importing.child.pid}/status`, "utf8");
    const kibibytes = /VmHWM:\s+(\d+)/.exec(status)?.[1] ?? 0;
    megabytes = Math.max(megabytes, (kibibytes * 1024) / 1e6);
  }, 100);
  let seconds = 0;
  importing.child.on("exit", () => {
    clearInterval(watching);
    seconds = (performance.now() - started) / 1000;
  });

  let slowestRoll = 0;
  while (!seconds) {
    const roll = async () =>
      ({ id } = await hub.call(`/admin/v1/keys/${id}/roll`, {}, adminKey));
    slowestRoll = Math.max(slowestRoll, await timed(roll, 1));
    await sleep(700);
  }

  const { stdout } = await importing;
  if (JSON.parse(stdout).imported !== ROWS) throw new Error(stdout);
  row(
    `import a million keys of ${accounts.toLocaleString("en")} accounts`,
    `${seconds.toFixed(0)} s, ${megabytes.toFixed(0)} MB; slowest roll meanwhile ${slowestRoll.toFixed(0)} ms`,
    ["under 60 s and 300 MB", seconds < 60 && megabytes < 300],
  );
  return key;
}

/** Ten keys for each account, and then checks of one of them. @param {Hub} hub */
export async function imports(hub) {
  const key = await importBeside(hub, ROWS / 10);

  const madeUp = `${scratch()}/made-up`;
  writeFileSync(madeUp, Array.from({ length: 20_000 }, foreignKey).join("\n"));
  const flood = () =>
    wrk(hub.url + CHECK, { shape: ["keys", madeUp], refusals: true });
  const check = () => wrk(hub.url + CHECK, { key });

  const results = await alternate({
    own: () => wrk(hub.url + CHECK, { key: hub.key }),
    imported: check,
    flooded: async () => (await Promise.all([check(), flood()]))[0],
  });
  row("check, the hub's own key", speed(results.own));
  ratioRow("check, an imported key", results.imported, results.own, 0.95);
  ratioRow(
    "the same, while made-up keys flood in",
    results.flooded,
    results.own,
  );
}

/** The most work that a million rows can be: each is a new account. @param {Hub} hub */
export async function importedAccounts(hub) {
  await importBeside(hub, ROWS);
}
