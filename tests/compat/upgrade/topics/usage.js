import assert from "node:assert/strict";
import { assertKept } from "../helpers.js";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const customer = await hub.account("billed");
  await hub.cli(`account set-plan --account ${customer.email} --plan pro`);

  const stream = await hub.stream(customer);
  for (const n of [1, 2, 3]) await hub.publish(customer, stream, n);
  await hub.read(customer.publishable_key, "/v2/streams");

  const billing = await hub.read(customer.secret_key, "/v2/account/billing");
  assert.deepEqual(billing.usage, {
    requests: 5,
    records: 3,
    publishable_requests: 1,
  });

  // Another account, since reading a bill is itself a use of a key.
  const owner = await hub.account("last-used");
  const revoked = await hub.cli(
    `key create --account ${owner.email} --name Old --scope streams:read`,
  );
  await hub.cli(`key revoke ${revoked.id}`);

  const from = Date.now();
  await hub.whoami(owner.secret_key);
  await hub.whoami(revoked.key);
  const to = Date.now();

  async function assertNoted(isWanted, field) {
    const keys = await hub.cli(`key list --account ${owner.email}`);
    const noted = keys.find(isWanted)[field];

    assert.ok(
      from <= Date.parse(noted) && Date.parse(noted) <= to,
      `${field} is ${noted}`,
    );
  }

  return {
    async "usage counts on from its totals"() {
      const usage = { ...billing.usage, requests: billing.usage.requests + 1 };

      assertKept(await hub.read(customer.secret_key, "/v2/account/billing"), {
        ...billing,
        usage,
      });
    },

    async "a key keeps the time of its last use"() {
      await assertNoted((key) => key.kind === "secret", "last_used_at");
    },

    async "a revoked key keeps the time of its last try"() {
      await assertNoted((key) => key.id === revoked.id, "last_tried_at");
    },
  };
}
