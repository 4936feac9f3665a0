// A plan's limits over three nodes. Each test prints what it measured.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { Hub, newDatabase, ownPostgres } from "../support/hub.js";
import { scratchFolder } from "../support/processes.js";

const RATE = 100;
const QUOTA = 1500;
const SECONDS = 10;
const CHECK = "/v2/auth/check?scope=account:read";

const file = `${scratchFolder()}/hub.toml`;
writeFileSync(
  file,
  `[plans.rate]\nrate_limit = ${RATE}\n[plans.quota]\nmax_requests = ${QUOTA}`,
);
const postgres = await ownPostgres();
const settings = {
  ...(await newDatabase(postgres.url)),
  CONFIG: file,
  LOG: "warn",
};
const nodes = await Promise.all([1, 2, 3].map(() => new Hub(settings).start()));
const { key: adminKey } = await nodes[0].cli("admin-key create --name tests");

/** A new account on the plan. Resolves to its path in the operator's API, and five keys. */
async function customer(plan) {
  const create = (path, body) => nodes[0].create(adminKey, path, body);
  const { id } = await create("/admin/v1/accounts", { name: plan, plan });
  const path = `/admin/v1/accounts/${id}`;

  const keys = [];
  while (keys.length < 5) {
    const { key } = await create(`${path}/keys`, {
      name: "k",
      scopes: ["account:read"],
    });
    keys.push(key);
  }
  return { path, keys };
}

/** Sends `perSecond` checks a second to the targets in turn. Resolves to how many were accepted. */
async function offer(targets, keys, perSecond, refusal) {
  const started = performance.now();
  const replies = [];

  while (replies.length < perSecond * SECONDS) {
    const elapsed = Math.min((performance.now() - started) / 1000, SECONDS);
    while (replies.length < elapsed * perSecond) {
      const turn = replies.length;
      replies.push(
        targets[turn % targets.length].call(keys[turn % keys.length], CHECK),
      );
    }
    await sleep(5);
  }

  const refused = (await Promise.all(replies)).filter(
    ({ status }) => status !== 200,
  );
  assert.deepEqual(
    refused.filter(({ code }) => code !== refusal),
    [],
  );
  return replies.length - refused.length;
}

for (const [spread, targets] of [
  ["even", nodes],
  ["all on one node", [nodes[1]]],
]) {
  test(`a plan's rate holds within 25% when traffic is ${spread}`, async (t) => {
    const { keys } = await customer("rate");

    const accepted = await offer(targets, keys, 6 * RATE, "rate_limited");

    const share = accepted / (RATE * SECONDS);
    t.diagnostic(`${accepted} accepted: ${share.toFixed(2)} of the rate`);
    assert.ok(Math.abs(share - 1) <= 0.25);
  });

  test(`a quota is passed by under three seconds of traffic that is ${spread}`, async (t) => {
    const { path, keys } = await customer("quota");
    const perSecond = 300;

    const accepted = await offer(targets, keys, perSecond, "quota_exceeded");

    const overshoot = (accepted - QUOTA) / perSecond;
    t.diagnostic(
      `${accepted} accepted: ${overshoot.toFixed(2)} s of traffic too many`,
    );
    assert.ok(overshoot >= 0 && overshoot <= 3);

    await nodes[0].call(adminKey, path, { plan: "free" }, { method: "PATCH" });
    for (const node of nodes) {
      assert.equal((await node.call(keys[0], CHECK)).status, 200);
    }
  });
}

test("a plan's rate also holds when an account that was quiet wakes up", async (t) => {
  const { keys } = await customer("rate");
  for (const node of nodes) await node.call(keys[0], CHECK);
  // Real time, since nodes stop following an account after ten seconds of their own.
  await sleep(11_000);

  const accepted = await offer(nodes, keys, 6 * RATE, "rate_limited");

  const share = accepted / (RATE * SECONDS);
  t.diagnostic(`${accepted} accepted: ${share.toFixed(2)} of the rate`);
  assert.ok(Math.abs(share - 1) <= 0.25);
});

test("traffic within the rate is never refused", async () => {
  const { keys } = await customer("rate");

  const accepted = await offer(nodes, keys, 0.8 * RATE);

  assert.equal(accepted, 0.8 * RATE * SECONDS);
});
