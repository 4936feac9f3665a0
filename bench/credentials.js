// Checking credentials and issuing tokens.
import { createHash, randomBytes } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { setTimeout as sleep } from "node:timers/promises";
import {
  DURATION,
  alternate,
  median,
  ratioRow,
  row,
  speed,
  timed,
  wrk,
} from "./measure.js";
import {
  run,
  scratch,
  startEmptyHandler,
  startServer,
  target,
} from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

const CHECK = "/v2/auth/check?scope=streams:read";

const BASE32 = "abcdefghijklmnopqrstuvwxyz234567";

/** A random key whose checksum holds, so that the hub has to look it up. @returns {string} */
function wellFormedKey() {
  const letters = randomBytes(40).map((byte) => BASE32.charCodeAt(byte % 32));
  const body = `eh_rk_${Buffer.from(letters)}`;
  return body + crc32(body).toString(16).padStart(8, "0");
}

/**
 * The `shape` that makes wrk send each of these keys.
 * @param {string[]} keys
 * @returns {string[]}
 */
function keysShape(keys) {
  const file = `${scratch()}/keys`;
  writeFileSync(file, keys.join("\n"));
  return ["keys", file];
}

/** @param {string} url @param {string} form @returns {Promise<object>} */
async function post(url, form) {
  const body = new URLSearchParams(form);
  const response = await fetch(url, { method: "POST", body });
  return response.json();
}

/**
 * Registers an app. Resolves to the forms that authenticate it and ask for a token, and a token.
 * @param {Hub} hub
 */
async function register(hub) {
  const app = hub.cli(
    "app create --account bench@example.com --name Bench --allow-grant client_credentials",
  );
  const client = `client_id=${app.client_id}&client_secret=${app.client_secret}`;
  const grant = `${client}&grant_type=client_credentials&scope=streams:read`;

  const { access_token: token } = await post(`${hub.url}/oauth/token`, grant);
  return { client, grant, token };
}

/** @param {Hub} hub */
async function startAndIdle(hub) {
  const starts = [];
  while (starts.length < 5) {
    await hub.stop();
    const time = await timed(async () => {
      await hub.start();
      await hub.call(CHECK);
    }, 1);
    starts.push(time);
  }
  const start = median(starts);
  row("start to first answer", `${start.toFixed(0)} ms`, [
    "under 200 ms",
    start < 200,
  ]);

  await sleep(1000);
  const idle = hub.megabytes("VmRSS");
  row("memory, idle", `${idle.toFixed(0)} MB`, ["25 MB", idle <= 25]);
}

/** The gateway check, alone and beside other work. @param {Hub} hub */
export async function checks(hub) {
  await startAndIdle(hub);

  const { token, grant } = await register(hub);
  const empty = await startEmptyHandler();
  const folder = scratch();
  const peer = await startServer((port) => [
    "node",
    "bench/peers/better-auth.js",
    String(port),
    folder,
  ]);

  const check = () => wrk(hub.url + CHECK, { key: hub.key });
  const results = await alternate({
    empty: () => wrk(empty.url),
    key: check,
    token: () => wrk(hub.url + CHECK, { key: token }),
    peer: () => wrk(peer.url, { key: readFileSync(`${folder}/key`, "utf8") }),
  });

  row("empty axum handler", speed(results.empty));
  ratioRow("check, warm key", results.key, results.empty, 0.75, 3);
  ratioRow("check, warm access token", results.token, results.empty, 0.7);
  const peak = hub.megabytes("VmHWM");
  row("memory, peak under checks", `${peak.toFixed(0)} MB`, [
    "48 MB",
    peak <= 48,
  ]);
  row(
    "Better Auth key check",
    `${speed(results.peer)}; ${peer.megabytes("VmHWM").toFixed(0)} MB`,
  );

  async function checkBeside(otherLoad) {
    const [result] = await Promise.all([check(), otherLoad()]);
    return result;
  }
  const madeUp = keysShape(Array.from({ length: 20_000 }, wellFormedKey));
  const signTokens = () =>
    wrk(`${hub.url}/oauth/token`, { shape: ["form", grant] });
  const writeBatches = async () =>
    wrk(hub.url, {
      key: hub.key,
      connections: 2,
      shape: ["records", 3600, await hub.stream()],
    });
  const flood = () => wrk(hub.url + CHECK, { shape: madeUp, refusals: true });

  const disturbed = await alternate({
    "tokens are signed": () => checkBeside(signTokens),
    "batches of 3,600 records are written": () => checkBeside(writeBatches),
    "made-up keys flood in": () => checkBeside(flood),
  });
  for (const [name, result] of Object.entries(disturbed)) {
    ratioRow(`check while ${name}`, result, results.empty);
  }
}

/** RS256 with no server around it, on the servers' core. */
function rawSigning() {
  const baselines = `${target}/release/examples/baselines`;
  const args = ["--cpu-list", "0", baselines, "sign", String(DURATION)];
  return { rate: Number(run("taskset", args)) };
}

/** @param {string} url @param {string} form */
async function introspect(url, form) {
  // An inactive token is a 200 too, so that is ruled out first.
  const { active } = await post(url, form);
  if (!active) throw new Error(`${url}: the token is not active`);

  return wrk(url, { shape: ["form", form] });
}

/** Issuing and introspecting access tokens. @param {Hub} hub */
export async function tokens(hub) {
  const { client, grant, token } = await register(hub);
  const peer = await startServer((port) => [
    "node",
    "bench/peers/oidc-provider.js",
    String(port),
  ]);
  const peerGrant = (format) =>
    "client_id=bench&client_secret=bench&grant_type=client_credentials" +
    `&scope=streams:read&resource=urn:${format}`;

  const results = await alternate({
    raw: rawSigning,
    issued: () => wrk(`${hub.url}/oauth/token`, { shape: ["form", grant] }),
    peerIssued: () =>
      wrk(`${peer.url}/token`, { shape: ["form", peerGrant("jwt")] }),
    inspected: () =>
      introspect(`${hub.url}/oauth/introspect`, `${client}&token=${token}`),
    peerInspected: async () => {
      const { access_token } = await post(
        `${peer.url}/token`,
        peerGrant("opaque"),
      );
      return introspect(
        `${peer.url}/token/introspection`,
        `client_id=bench&client_secret=bench&token=${access_token}`,
      );
    },
  });

  row("raw RS256 signing", speed(results.raw));
  ratioRow("client_credentials tokens", results.issued, results.raw, 0.8);
  row(
    "oidc-provider tokens",
    `${speed(results.peerIssued)}; ${peer.megabytes("VmHWM").toFixed(0)} MB`,
  );
  row("oidc-provider introspection", speed(results.peerInspected));
  ratioRow("introspection", results.inspected, results.peerInspected, 10);
}

/**
 * Stores 100 accounts with 10,000 restricted keys each.
 * @param {Hub} hub
 * @returns {string[]} every tenth key
 */
function seedKeys(hub) {
  const statements = [];
  const sample = [];

  for (let account = 0; account < 100; account += 1) {
    const owner = `acct_${String(account).padStart(24, "0")}`;
    statements.push(`
      INSERT INTO accounts (id, name, granted_scopes, private_by_default, disabled, stream_count,
                            created_at)
      VALUES ('${owner}', 'Seeded', '', 0, 0, 0, 0)`);

    const rows = [];
    for (let index = 0; index < 10_000; index += 1) {
      const key = wellFormedKey();
      if (index % 10 === 0) sample.push(key);

      const hash = createHash("sha256").update(key).digest("hex");
      rows.push(
        `('key_${key.slice(6, 30)}', '${owner}', 'restricted', 'Seeded', '${hash}', ` +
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

/** The gateway check with a million keys stored and a tenth of them in use. @param {Hub} hub */
export async function keys(hub) {
  await hub.stop();
  const used = seedKeys(hub);
  const shape = keysShape(used.sort());
  const empty = await startEmptyHandler();
  await hub.start();

  const cold = await wrk(hub.url + CHECK, { shape, seconds: 2 });
  if (cold.rate * 2 > used.length) {
    throw new Error("the cold run came round to warm keys");
  }
  row("check, cold key", speed(cold));

  // Long enough to warm every key in use.
  await wrk(hub.url + CHECK, {
    shape,
    seconds: Math.ceil((1.5 * used.length) / cold.rate),
  });

  const results = await alternate({
    empty: () => wrk(empty.url),
    spread: () => wrk(hub.url + CHECK, { shape }),
  });
  ratioRow(
    "check, 100,000 keys of 1,000,000",
    results.spread,
    results.empty,
    0.6,
  );
  const peak = hub.megabytes("VmHWM");
  row("memory, with those keys", `${peak.toFixed(0)} MB`, [
    "under 150 MB",
    peak < 150,
  ]);
}
