import assert from "node:assert/strict";
import { PASSWORD, Visitor } from "../../../support/hub.js";
import { assertKept, attempt, staysAlive, staysRefused } from "../helpers.js";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const customer = await hub.account("customer");
  await hub.cli(
    `account grant --account ${customer.email} --scope invoices:read`,
  );
  await hub.cli(`account set-plan --account ${customer.email} --plan pro`);
  const invoicesKey = await hub.cli(
    `key create --account ${customer.email} --name Invoices --scope invoices:read`,
  );

  const visitor = await new Visitor(hub).signIn(customer);
  await visitor.submit("/dashboard/settings/account", {
    name: "ООО «Ток»",
    private_by_default: "on",
  });

  const disabled = await hub.account("disabled");
  await hub.cli(`account disable --account ${disabled.email}`);
  const paused = await hub.account("paused");
  await hub.cli(`account disable --account ${paused.email}`);

  // The changelog tells of this field.
  const profile = await hub.read(customer.secret_key, "/v2/account");
  delete profile.private_by_default;

  const ids = [customer.id, disabled.id, paused.id];
  const list = async () =>
    (await hub.cli("account list")).filter(({ id }) => ids.includes(id));
  const listed = await list();
  assert.equal(listed.length, ids.length);

  return {
    async "accounts are listed with their plans, scopes and states"() {
      assertKept(await list(), listed);
    },

    async "an account keeps its profile"() {
      assertKept(await hub.read(customer.secret_key, "/v2/account"), profile);
    },
    "a key keeps a scope that the operator granted": await staysAlive(
      hub,
      invoicesKey.key,
    ),
    "a disabled account's key stays dead": await staysRefused(
      hub,
      disabled.secret_key,
      "key_revoked",
    ),

    async "a disabled account cannot sign in"() {
      const reply = await attempt(new Visitor(hub), "/sign-in", {
        email: disabled.email,
        password: PASSWORD,
      });

      assert.equal(reply.status, 403);
    },

    async "enabling an account brings its key back"() {
      await hub.cli(`account enable --account ${paused.email}`);

      assert.equal(
        (await hub.whoami(paused.secret_key)).json.account,
        paused.id,
      );
    },
  };
}
