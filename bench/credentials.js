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

/** @returns {string} */
function wellFormedKey() {
  const body = `eh_rk_${Buffer.from(randomBytes(40).map((byte) => "abcdefghijklmnopqrstuvwxyz234567".charCodeAt(byte % 32)))}`;
  return body + crc32(body).toString(16).padStart(8, "0");
}

/** @param {string[]} keys @returns {string[]} */
function keysShape(keys) {
  const file = `${scratch()}/keys`;
  writeFileSync(file, keys.join("\n"));
  return ["keys", file];
}

/** @param {string} url @param {string} form @returns {Promise<object>} */
async function post(url, form) {
  return (
    await fetch(url, { method: "POST", body: new URLSearchParams(form) })
  ).json();
}

/** @param {Hub} hub */
async function register(hub) {
  const app = hub.cli(
    "app create --account bench@example.com --name Bench --allow-grant client_credentials",
  );
  const client = `client_id=${app.client_id}&client_secret=${app.client_secret}`;
  const grant = `${client}&grant_type=client_credentials&scope=streams:read`;
  return {
    client,
    grant,
    token: (await post(`${hub.url}/oauth/token`, grant)).access_token,
  };
}

/** @param {Hub} hub */
export async function checks(hub) {
  const starts = [];
  while (starts.length < 5) {
    await hub.stop();
    starts.push(await timed(async () => (await hub.start()).call(CHECK), 1));
  }
  row("start to first answer", `${median(starts).toFixed(0)} ms`, [
    "under 200 ms",
    median(starts) < 200,
  ]);
  await sleep(1000);
  row("memory, idle", `${hub.megabytes("VmRSS").toFixed(0)} MB`, [
    "25 MB",
    hub.megabytes("VmRSS") <= 25,
  ]);

  const [{ token, grant }, empty, folder] = [
    await register(hub),
    await startEmptyHandler(),
    scratch(),
  ];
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
  row("memory, peak under checks", `${hub.megabytes("VmHWM").toFixed(0)} MB`, [
    "48 MB",
    hub.megabytes("VmHWM") <= 48,
  ]);
  row(
    "Better Auth key check",
    `${speed(results.peer)}; ${peer.megabytes("VmHWM").toFixed(0)} MB`,
  );

  const beside = (other) => async () =>
    (await Promise.all([check(), other()]))[0];
  const madeUp = keysShape(Array.from({ length: 20_000 }, wellFormedKey));
  const disturbed = await alternate({
    "tokens are signed": beside(() =>
      wrk(`${hub.url}/oauth/token`, { shape: ["form", grant] }),
    ),
    "batches of 3,600 records are written": beside(async () =>
      wrk(hub.url, {
        key: hub.key,
        connections: 2,
        shape: ["records", 3600, await hub.stream()],
      }),
    ),
    "made-up keys flood in": beside(() =>
      wrk(hub.url + CHECK, { shape: madeUp, refusals: true }),
    ),
  });
  for (const [name, result] of Object.entries(disturbed))
    ratioRow(`check while ${name}`, result, results.empty);
}

/** @param {Hub} hub */
export async function tokens(hub) {
  const { client, grant, token } = await register(hub);
  const peer = await startServer((port) => [
    "node",
    "bench/peers/oidc-provider.js",
    String(port),
  ]);
  const peerGrant = (format) =>
    `client_id=bench&client_secret=bench&grant_type=client_credentials&scope=streams:read&resource=urn:${format}`;
  /** An inactive token is a 200 too, so that is ruled out first. */
  const introspect = async (url, form) => {
    if (!(await post(url, form)).active)
      throw new Error(`${url}: the token is not active`);
    return wrk(url, { shape: ["form", form] });
  };
  const results = await alternate({
    raw: async () => ({
      rate: Number(
        run("taskset", [
          "--cpu-list",
          "0",
          `${target}/release/examples/baselines`,
          "sign",
          String(DURATION),
        ]),
      ),
    }),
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

/** 100 accounts with 10,000 restricted keys each, of which every tenth is used. @param {Hub} hub */
export async function keys(hub) {
  await hub.stop();
  const [script, used] = [[], []];
  for (let account = 0; account < 100; account += 1) {
    const owner = `acct_${String(account).padStart(24, "0")}`;
    script.push(
      `INSERT INTO accounts (id, name, granted_scopes, private_by_default, disabled, stream_count, created_at) VALUES ('${owner}', 'Seeded', '', 0, 0, 0, 0)`,
    );
    const rows = Array.from({ length: 10_000 }, (_, index) => {
      const key = wellFormedKey();
      if (index % 10 === 0) used.push(key);
      const hash = createHash("sha256").update(key).digest("hex");
      return `('key_${key.slice(6, 30)}', '${owner}', 'restricted', 'Seeded', '${hash}', '${key.slice(-4)}', 'streams:read', '', '[]', ${index})`;
    });
    script.push(
      `INSERT INTO api_keys (id, account_id, kind, name, hash, last_four, scopes, allowed_ips, allowed_origins, created_at) VALUES ${rows.join(",")}`,
    );
  }
  hub.sql(script.join(";\n"));
  const [shape, empty] = [keysShape(used.sort()), await startEmptyHandler()];
  await hub.start();
  const cold = await wrk(hub.url + CHECK, { shape, seconds: 2 });
  if (cold.rate * 2 > used.length)
    throw new Error("the cold run came round to warm keys");
  row("check, cold key", speed(cold));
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
  row("memory, with those keys", `${hub.megabytes("VmHWM").toFixed(0)} MB`, [
    "under 150 MB",
    hub.megabytes("VmHWM") < 150,
  ]);
}
