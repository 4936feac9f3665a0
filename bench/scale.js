// Checks with many keys in use, while tokens are revoked.
import { createHash } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { CHECK, keysShape, post, register, wellFormedKey } from "./clients.js";
import { alternate, ratioRow, row, speed, wrk } from "./measure.js";
import { freePort, startEmptyHandler } from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

const REVOCATIONS_PER_SECOND = 20;
/** A run must come to every key, and include the writing of their usage, which lags by seconds. */
const SECONDS = 20;
const LONG_ROUNDS = 3;

/**
 * Stores 100 accounts with 10,000 restricted keys each.
 * @param {Hub} hub
 * @param {number} inUse
 * @returns {string[]} that many of the keys, from all accounts alike
 */
function seedKeys(hub, inUse) {
  const statements = [];
  const sample = [];

  for (let account = 0; account < 100; account += 1) {
    const owner = `acct_${String(account).padStart(24, "0")}`;
    statements.push(`
      INSERT INTO accounts (id, name, granted_scopes, disabled, stream_count, created_at)
      VALUES ('${owner}', 'Seeded', '', 0, 0, 0)`);

    const rows = [];
    for (let index = 0; index < 10_000; index += 1) {
      const key = wellFormedKey();
      if (index < inUse / 100) sample.push(key);

      const hash = createHash("sha256").update(key).digest("hex");
      rows.push(
        `('key_${hash.slice(-24)}', '${owner}', 'restricted', 'Seeded', '${hash}', ` +
          `'${key.slice(-4)}', 'streams:read', '', '[]', ${index})`,
      );
    }
    statements.push(`
      INSERT INTO api_keys (id, account_id, kind, name, hash, last_four, scopes, allowed_ips,
                            allowed_origins, created_at)
      VALUES ${rows.join(",")}`);
  }

  hub.sql(statements.join(";\n"));
  return sample;
}

/** How many checks have read the database. @param {Hub} hub @returns {Promise<number>} */
async function coldChecks(hub) {
  const url = `http://${hub.env.ELEKTROHUB_METRICS_LISTEN}/metrics`;
  const text = await (await fetch(url)).text();
  return Number(/^elektrohub_cold_checks_total (\d+)/m.exec(text)[1]);
}

/**
 * Stores a million keys, and checks each of those in use once.
 * @param {Hub} hub @param {number} inUse
 * @returns {Promise<() => Promise<import("./measure.js").Result>>} a run over them
 */
async function warmKeys(hub, inUse) {
  await hub.stop();
  // Sorted, they come in no order of their accounts or their ids.
  const shape = keysShape(seedKeys(hub, inUse).sort());
  hub.env.ELEKTROHUB_METRICS_LISTEN = `127.0.0.1:${await freePort()}`;
  await hub.start();

  const cold = await wrk(hub.url + CHECK, { shape, seconds: 2 });
  if (cold.rate * 2 > inUse) {
    throw new Error("the cold run came round to warm keys");
  }
  row("check, cold key", speed(cold));

  // Long enough to warm every key in use.
  await wrk(hub.url + CHECK, {
    shape,
    seconds: Math.ceil((1.5 * inUse) / cold.rate),
  });

  return async function checkAll() {
    const result = await wrk(hub.url + CHECK, { shape, seconds: SECONDS });
    if (result.rate * SECONDS < inUse) {
      throw new Error("a run did not come to every key");
    }
    return result;
  };
}

/** @param {Hub} hub */
export async function keys(hub) {
  const check = await warmKeys(hub, 400_000);
  const empty = await startEmptyHandler();

  // The hub shares the baseline's core, and must not slow it with the last run's writes.
  async function baseline() {
    await sleep(4000);
    return hub.whileFrozen(() => wrk(empty.url, { seconds: 4 }));
  }

  const coldBefore = await coldChecks(hub);
  const results = await alternate({ empty: baseline, check }, LONG_ROUNDS);
  row("empty axum handler", speed(results.empty));
  ratioRow(
    "check, 400,000 keys of 1,000,000",
    results.check,
    results.empty,
    0.65,
  );
  const cold = (await coldChecks(hub)) - coldBefore;
  row("checks of those that read the database", cold.toLocaleString("en"));

  const peak = hub.megabytes("VmHWM");
  row("memory, with those keys", `${peak.toFixed(0)} MB`, [
    "under 200 MB",
    peak < 200,
  ]);
}

/** @param {Hub} hub */
export async function revocations(hub) {
  const calm = await warmKeys(hub, 150_000);
  const { client, grant } = await register(hub);

  async function whileRevoking() {
    const tokens = [];
    while (tokens.length < REVOCATIONS_PER_SECOND * (SECONDS + 1)) {
      tokens.push((await post(`${hub.url}/oauth/token`, grant)).access_token);
    }

    const revoking = tokens.map(async (token, index) => {
      await sleep((index * 1000) / REVOCATIONS_PER_SECOND);
      const body = new URLSearchParams(`${client}&token=${token}`);
      const response = await fetch(`${hub.url}/oauth/revoke`, {
        method: "POST",
        body,
      });
      if (!response.ok) throw new Error(await response.text());
    });
    const [result] = await Promise.all([calm(), ...revoking]);
    return result;
  }

  const results = await alternate({ calm, whileRevoking }, LONG_ROUNDS);
  row("check, 150,000 keys", speed(results.calm));
  ratioRow(
    `the same, while ${REVOCATIONS_PER_SECOND} tokens a second are revoked`,
    results.whileRevoking,
    results.calm,
    0.85,
    15,
  );
}
