// No request that begins after a revocation has returned is accepted, on any node.
import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import {
  Hub,
  KEYS_PAGE,
  Visitor,
  newDatabase,
  ownPostgres,
} from "../support/hub.js";
import { eventually, tcpProxy } from "../support/processes.js";

const REVOCATIONS = Number(process.env.REVOCATIONS ?? 60);
/** How many accounts have credentials revoked at the same time. */
const WORKERS = 6;

const database = await newDatabase((await ownPostgres()).url);
const settings = {
  ...database,
  AUTH_URL: "http://auth.example.com",
  API_URL: "http://api.example.com",
  LOG: "error",
};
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

/** The status of the gateway check. */
async function check(node, token) {
  const { status } = await node.call(
    token,
    "/v2/auth/check?scope=streams:read",
  );
  return status;
}

/**
 * The ways in which a credential can end. Each makes a live `token` and returns it with `revoke`,
 * and with `restore` if the account needs that before its next use.
 */
async function revocationKinds(account) {
  const { email } = account;
  const app = await steady.cli(
    `app create --account ${email} --name Helper --redirect-uri https://app.example/cb`,
  );
  const visitor = await new Visitor(steady).signIn(account);
  const newRestrictedKey = () =>
    steady.cli(
      `key create --account ${email} --name test --scope streams:read`,
    );
  let secretKey = account.secret_key;

  return {
    async roll() {
      return {
        token: secretKey,
        async revoke() {
          const line = `key roll --account ${email} --kind secret`;
          secretKey = (await steady.cli(line)).key;
        },
      };
    },

    async revoke() {
      const { id, key } = await newRestrictedKey();
      return {
        token: key,
        revoke: () => visitor.submit(`${KEYS_PAGE}/${id}/revoke`),
      };
    },

    async disconnect() {
      const { access_token: token } = await visitor.tokens(app, "streams:read");
      const page = "/dashboard/settings/connected-apps";
      const action = `${page}/${app.client_id}/disconnect`;
      return { token, revoke: () => visitor.submit(action, {}, page) };
    },

    async revokeToken() {
      const { access_token: token } = await visitor.tokens(app, "streams:read");
      return {
        token,
        async revoke() {
          const { status } = await steady.oauth(app, "revoke", { token });
          assert.equal(status, 200);
        },
      };
    },

    async disable() {
      const { key } = await newRestrictedKey();
      return {
        token: key,
        revoke: () => steady.cli(`account disable --account ${email}`),
        async restore() {
          await steady.cli(`account enable --account ${email}`);
          await visitor.signIn(account);
        },
      };
    },
  };
}

// scripts/faults looks for this test's name, its diagnostic and its message about violations.
test(`${REVOCATIONS} revocations under load, while one node is frozen and another cut off by turns`, async (t) => {
  const tally = {
    started: 0,
    accepted: 0,
    afterRevocation: 0,
    violations: [],
    freezes: 0,
    cuts: 0,
  };
  let running = true;

  async function checkAndTally(node, credential) {
    const revokedBefore = credential.revoked;
    const status = await check(node, credential.token);

    if (revokedBefore) tally.afterRevocation += 1;
    if (status === 200) tally.accepted += 1;
    // A request stuck at a frozen node may be answered after the account has been enabled again.
    if (status === 200 && revokedBefore && !credential.restored) {
      tally.violations.push(
        `${credential.kind} on node ${nodes.indexOf(node)}`,
      );
    }
    return status;
  }

  async function checkUntilRevoked(node, credential) {
    while (running && !credential.revoked) {
      await checkAndTally(node, credential);
      await sleep(5);
    }
  }

  async function keepRevoking(index) {
    const account = await steady.account(`worker${index}`);
    const kinds = Object.entries(await revocationKinds(account));

    while (tally.started < REVOCATIONS) {
      const [kind, prepare] = kinds[tally.started % kinds.length];
      tally.started += 1;
      const { token, revoke, restore } = await prepare();
      const credential = { kind, token };
      assert.equal(await checkAndTally(steady, credential), 200);

      const load = nodes.map((node) => checkUntilRevoked(node, credential));
      await revoke();
      credential.revoked = true;
      const lastChecks = nodes.map((node) => checkAndTally(node, credential));
      await Promise.all([...load, ...lastChecks]);

      credential.restored = true;
      await restore?.();
    }
  }

  async function keepInjectingFaults() {
    while (running) {
      await sleep(1500);
      freezable.process.signal("SIGSTOP");
      await sleep(700);
      freezable.process.signal("SIGCONT");
      tally.freezes += 1;

      await sleep(1500);
      proxy.cut();
      await sleep(700);
      proxy.reset();
      tally.cuts += 1;
    }
  }

  const faults = keepInjectingFaults();
  const workers = Array.from({ length: WORKERS }, (_, index) =>
    keepRevoking(index),
  );
  try {
    await Promise.all(workers);
  } finally {
    running = false;
  }
  await faults;

  t.diagnostic(
    JSON.stringify({ ...tally, violations: tally.violations.length }),
  );
  assert.deepEqual(
    tally.violations,
    [],
    "accepted after its revocation had returned",
  );

  // Finding no violation means little unless the nodes were asked on both sides of each revocation.
  assert.ok(tally.afterRevocation >= REVOCATIONS * nodes.length);
  assert.ok(tally.accepted > REVOCATIONS * nodes.length);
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
