// Checking credentials and issuing tokens.
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import {
  CHECK,
  consentedApp,
  rotatingShape,
  keysShape,
  post,
  register,
  wellFormedKey,
} from "./clients.js";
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

/** Most of the resident size is the program's own file, which the kernel maps in generous pieces. @param {Hub} hub */
const mapped = (hub) =>
  `${hub.megabytes("RssFile").toFixed(0)} MB of it mapped files`;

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
  row("memory, idle", `${idle.toFixed(0)} MB, ${mapped(hub)}`, [
    "25 MB",
    idle <= 25,
  ]);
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
  ratioRow("check, warm key", results.key, results.empty, 0.85, 3);
  ratioRow("check, warm access token", results.token, results.empty, 0.85);
  const peak = hub.megabytes("VmHWM");
  row("memory, peak under checks", `${peak.toFixed(0)} MB, ${mapped(hub)}`, [
    "28 MB",
    peak <= 28,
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
  const batchRates = [];
  async function writeBatches() {
    const shape = ["records", 3600, await hub.stream()];
    const { rate } = await wrk(hub.url, {
      key: hub.key,
      connections: 2,
      shape,
    });
    batchRates.push(rate * 3600);
  }
  const flood = () => wrk(hub.url + CHECK, { shape: madeUp, refusals: true });

  const beside = await alternate({
    empty: () => wrk(empty.url),
    tokens: () => checkBeside(signTokens),
    batches: () => checkBeside(writeBatches),
    flood: () => checkBeside(flood),
  });
  row("empty axum handler, again", speed(beside.empty));
  ratioRow("check while tokens are signed", beside.tokens, beside.empty);
  ratioRow(
    "check while batches of 3,600 records are written",
    beside.batches,
    beside.empty,
    0.4,
  );
  row("records written meanwhile", speed({ rate: median(batchRates) }));
  ratioRow(
    "check while made-up keys flood in",
    beside.flood,
    beside.empty,
    0.4,
  );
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
  const steady = await consentedApp(hub, 1);
  const refresh = steady.form + steady.tokens[0];
  const rotating = rotatingShape(
    await consentedApp(hub, 2000, "--rotate-refresh"),
  );
  const peerGrant = (format) =>
    "client_id=bench&client_secret=bench&grant_type=client_credentials" +
    `&scope=streams:read&resource=urn:${format}`;

  const results = await alternate({
    raw: rawSigning,
    issued: () => wrk(`${hub.url}/oauth/token`, { shape: ["form", grant] }),
    refreshed: () =>
      wrk(`${hub.url}/oauth/token`, { shape: ["form", refresh] }),
    rotated: () => wrk(`${hub.url}/oauth/token`, { shape: rotating }),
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
  ratioRow("client_credentials tokens", results.issued, results.raw, 0.85);
  ratioRow("refreshed tokens", results.refreshed, results.raw, 0.75);
  ratioRow("rotated tokens of 2,000 grants", results.rotated, results.raw, 0.5);
  row(
    "oidc-provider tokens",
    `${speed(results.peerIssued)}; ${peer.megabytes("VmHWM").toFixed(0)} MB`,
  );
  row("oidc-provider introspection", speed(results.peerInspected));
  ratioRow("introspection", results.inspected, results.peerInspected, 10);
}
