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
const LANES = 6;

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
const [steady, freezable, severable] = await Promise.all(
  [settings, settings, viaProxy].map((each) => new Hub(each).start()),
);
const nodes = [steady, freezable, severable];
const check = async (node, token) =>
  (await node.call(token, "/v2/auth/check?scope=streams:read")).status;

/** Each kind makes a live credential, and returns it with the act that ends it. */
async function kindsFor(account) {
  const { email } = account;
  const app = await steady.cli(
    `app create --account ${email} --name Helper --redirect-uri https://app.example/cb`,
  );
  const visitor = await new Visitor(steady).signIn(account);
  const restricted = () =>
    steady.cli(
      `key create --account ${email} --name test --scope streams:read`,
    );
  let secret = account.secret_key;
  return {
    roll: async () => [
      secret,
      async () =>
        (secret = (
          await steady.cli(`key roll --account ${email} --kind secret`)
        ).key),
    ],
    async revoke() {
      const { id, key } = await restricted();
      return [key, () => visitor.submit(`${KEYS_PAGE}/${id}/revoke`)];
    },
    async disconnect() {
      const page = "/dashboard/settings/connected-apps";
      return [
        (await visitor.tokens(app, "streams:read")).access_token,
        () => visitor.submit(`${page}/${app.client_id}/disconnect`, {}, page),
      ];
    },
    async revokeToken() {
      const { access_token: token } = await visitor.tokens(app, "streams:read");
      return [
        token,
        async () =>
          assert.equal(
            (await steady.oauth(app, "revoke", { token })).status,
            200,
          ),
      ];
    },
    async disable() {
      const restore = async () =>
        (await steady.cli(`account enable --account ${email}`)) &&
        visitor.signIn(account);
      return [
        (await restricted()).key,
        () => steady.cli(`account disable --account ${email}`),
        restore,
      ];
    },
  };
}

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

  async function ask(node, credential) {
    const revokedBefore = credential.revoked;
    const status = await check(node, credential.token);
    if (revokedBefore) tally.afterRevocation += 1;
    if (status === 200) tally.accepted += 1;
    // A request stuck at a frozen node may be answered after the account has been enabled again.
    if (status === 200 && revokedBefore && !credential.restored)
      tally.violations.push(
        `${credential.kind} on node ${nodes.indexOf(node)}`,
      );
    return status;
  }

  async function lane(index) {
    const kinds = Object.entries(
      await kindsFor(await steady.account(`lane${index}`)),
    );
    while (tally.started < REVOCATIONS) {
      const [kind, prepare] = kinds[tally.started++ % kinds.length];
      const [token, revoke, restore] = await prepare();
      const credential = { kind, token };
      assert.equal(await ask(steady, credential), 200);
      const load = nodes.map(async (node) => {
        while (running && !credential.revoked)
          await ask(node, credential).then(() => sleep(5));
      });
      await revoke();
      credential.revoked = true;
      await Promise.all([
        ...load,
        ...nodes.map((node) => ask(node, credential)),
      ]);
      credential.restored = true;
      await restore?.();
    }
  }

  const faults = (async () => {
    while (running) {
      await sleep(1500);
      freezable.process.signal("SIGSTOP");
      await sleep(700);
      freezable.process.signal("SIGCONT");
      await sleep(1500);
      proxy.cut();
      await sleep(700);
      proxy.reset();
      tally.freezes += 1;
      tally.cuts += 1;
    }
  })();
  await Promise.all(
    Array.from({ length: LANES }, (_, index) => lane(index)),
  ).finally(() => (running = false));
  await faults;
  t.diagnostic(
    JSON.stringify({ ...tally, violations: tally.violations.length }),
  );
  assert.deepEqual(
    tally.violations,
    [],
    "accepted after its revocation had returned",
  );
  assert.ok(
    tally.afterRevocation >= REVOCATIONS * nodes.length &&
      tally.accepted > REVOCATIONS * nodes.length,
  );
});

test("a node frozen across a roll refuses the old key with its first breath", async () => {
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
