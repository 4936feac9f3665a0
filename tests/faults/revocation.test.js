// No request that begins after a revocation has returned is accepted, on any node.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, newDatabase, ownPostgres } from "../support/hub.js";
import { eventually, scratchFolder, tcpProxy } from "../support/processes.js";
import {
  CHEAP_KINDS,
  COSTLY_KINDS,
  SETTINGS_FILE,
  bearerProbe,
  newWorker,
} from "./revocation-kinds.js";

const REVOCATIONS = Number(process.env.REVOCATIONS ?? 100);
/** How many accounts have credentials revoked at the same time. */
const WORKERS = Math.min(128, Math.ceil(REVOCATIONS / 12));
/** Each costly kind comes once in so many revocations. */
const CYCLE = Math.min(1000, REVOCATIONS);
/** What a node answers that has turned a credential down: a page leads to signing in. */
const REFUSALS = [303, 401, 403];

const database = await newDatabase((await ownPostgres()).url);
const settings = {
  ...database,
  CONFIG: `${scratchFolder()}/hub.toml`,
  AUTH_URL: "http://auth.example.com",
  API_URL: "http://api.example.com",
  RATE_LIMIT: 100_000,
  REFRESH_GRACE: 0,
  LOG: "error",
};
writeFileSync(settings.CONFIG, SETTINGS_FILE);
const proxy = await tcpProxy(Number(new URL(database.DATABASE_URL).port));
const viaProxy = {
  ...settings,
  DATABASE_URL: database.DATABASE_URL.replace(/:\d+\//, `:${proxy.port}/`),
};

// One node is left alone, one gets frozen by signals, and one gets cut off from the database.
const [steady, freezable, severable] = await Promise.all(
  [settings, settings, viaProxy].map((each) => new Hub(each).start()),
);
const nodes = [steady, freezable, severable];

const check = (node, token) => bearerProbe(token)(node);

/** The name and the maker of the kind with this number. */
function kindOf(number) {
  const costly = Object.entries(COSTLY_KINDS);
  const cheap = Object.entries(CHEAP_KINDS);

  const gap = Math.floor(CYCLE / costly.length);
  const place = (number % CYCLE) / gap;
  return costly[place] ?? cheap[number % cheap.length];
}

// scripts/faults looks for this test's name, its diagnostic and its message about violations.
test(`${REVOCATIONS} revocations under load, while one node is frozen and another cut off by turns`, async (t) => {
  const tally = {
    revoked: 0,
    duringFaults: 0,
    accepted: 0,
    refused: 0,
    unavailable: 0,
    freezes: 0,
    cuts: 0,
  };
  const byKind = {};
  const violations = [];
  let started = 0;
  let isFaulty = false;
  let running = true;
  // Retiring a signing key ends the other workers' tokens too.
  const retirements = { begun: 0, ended: 0 };

  /** False if a retirement ended it first. */
  async function warmUp(credential, endedBefore) {
    const statuses = await Promise.all(nodes.map(credential.probe));
    tally.accepted += statuses.filter((status) => status === 200).length;

    if (statuses.includes(401) && retirements.begun > endedBefore) return false;
    assert.equal(statuses[0], 200, credential.kind);
    return true;
  }

  async function expectRefusal(credential, node) {
    const status = await credential.probe(node);

    if (status === 503 && node !== steady) {
      tally.unavailable += 1;
    } else if (REFUSALS.includes(status) || status === credential.refusal) {
      tally.refused += 1;
    } else {
      violations.push(
        `${credential.kind}: ${status} on node ${nodes.indexOf(node)}`,
      );
    }
  }

  async function revokeOne(worker, kind, make) {
    const endedBefore = retirements.ended;
    const credential = { kind, ...(await make(worker)) };
    if (!(await warmUp(credential, endedBefore)))
      return revokeOne(worker, kind, make);

    // One more request races with the commit, and may fill a cache with what is about to end.
    const racing = sleep(Math.random() * 60).then(() =>
      credential.probe(nodes[tally.revoked % nodes.length]),
    );
    if (credential.endsAllTokens) retirements.begun += 1;
    await credential.revoke();
    if (credential.endsAllTokens) retirements.ended += 1;

    tally.revoked += 1;
    if (isFaulty) tally.duringFaults += 1;
    byKind[kind] = (byKind[kind] ?? 0) + 1;

    await Promise.all([
      racing,
      ...nodes.map((node) => expectRefusal(credential, node)),
    ]);
    await credential.cleanUp?.();
  }

  async function keepRevoking(worker) {
    while (running && started < REVOCATIONS)
      await revokeOne(worker, ...kindOf(started++));
  }

  async function inject(begin, end) {
    await sleep(1500);
    begin();
    isFaulty = true;
    await sleep(700);
    isFaulty = false;
    end();
  }

  async function keepInjectingFaults() {
    while (running) {
      await inject(
        () => freezable.process.signal("SIGSTOP"),
        () => freezable.process.signal("SIGCONT"),
      );
      tally.freezes += 1;
      await inject(proxy.cut, proxy.reset);
      tally.cuts += 1;
    }
  }

  // Every fourth revokes through the node that freezes, which may then hold the locks.
  const { key: adminKey } = await steady.cli("admin-key create --name test");
  const workers = [];
  while (workers.length < WORKERS) {
    const hub = workers.length % 4 === 3 ? freezable : steady;
    workers.push(await newWorker(hub, adminKey, `worker${workers.length}`));
  }

  const faults = keepInjectingFaults();
  try {
    await Promise.all(workers.map(keepRevoking));
  } catch (error) {
    // A stale cache can also trip a worker up, which must not hide the violations.
    if (violations.length === 0) throw error;
  } finally {
    running = false;
    await faults;
  }

  t.diagnostic(JSON.stringify({ ...tally, violations: violations.length }));
  t.diagnostic(JSON.stringify(byKind));
  assert.deepEqual(
    violations,
    [],
    "accepted after its revocation had returned",
  );

  // Finding no violation means little unless the nodes were asked on both sides of each revocation.
  assert.equal(
    Object.keys(byKind).length,
    Object.keys({ ...CHEAP_KINDS, ...COSTLY_KINDS }).length,
  );
  assert.ok(
    tally.accepted > 2 * REVOCATIONS && tally.refused > 2 * REVOCATIONS,
  );
  assert.ok(tally.duringFaults > 0);
});

test("a node frozen across a roll refuses the old key as soon as it resumes", async () => {
  const account = await steady.account("frozen");
  assert.equal(await check(freezable, account.secret_key), 200);

  freezable.process.signal("SIGSTOP");
  await steady.cli(`key roll --account ${account.email} --kind secret`);
  const waiting = Array.from({ length: 10 }, () =>
    check(freezable, account.secret_key),
  );
  await sleep(100);
  freezable.process.signal("SIGCONT");

  assert.deepEqual(await Promise.all(waiting), Array(10).fill(401));
});

test("a node cut from the database answers 503, and its locks do not block the roll", async () => {
  const account = await steady.account("severed");
  await eventually(
    "a warm key",
    async () => (await check(severable, account.secret_key)) === 200,
  );

  // The cut comes while writes are under way, so that some hold locks.
  const writes = Array.from({ length: 40 }, () =>
    severable.call(account.secret_key, "/v2/streams", { name: "x" }),
  );
  await writes[0];
  proxy.cut();
  await steady.cli(`key roll --account ${account.email} --kind secret`);
  assert.equal(await check(severable, account.secret_key), 503);

  proxy.reset();
  await Promise.all(writes);
  await eventually(
    "recovery",
    async () => (await check(severable, account.secret_key)) === 401,
  );
});
