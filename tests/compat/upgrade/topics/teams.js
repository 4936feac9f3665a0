// Format 2 knew less of who holds what. The upgrade must lose none of it, and must err towards listing.
import assert from "node:assert/strict";
import { KEYS_PAGE, Visitor } from "../../../support/hub.js";
import { newAppKey } from "../../../support/keys.js";

const APPS = "/dashboard/settings/oauth-apps";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const [owner, leaver] = [
    await hub.account("lead"),
    await hub.account("leaver"),
  ];
  await hub.cli(
    `member add --account ${owner.id} --email ${leaver.email} --role developer`,
  );
  const his = await new Visitor(hub).signIn(leaver);
  await his.submit(
    "/dashboard/accounts/switch",
    { account: owner.id },
    "/dashboard/accounts",
  );

  const idIn = (location) => /(app|wh)_\w+/.exec(location)[0];
  const app = { name: "Robot", allow_grant: "client_credentials" };
  const withSecret = idIn(await his.submit(`${APPS}/new`, app));
  const jwks = JSON.stringify((await newAppKey()).jwks);
  const withKeys = idIn(await his.submit(`${APPS}/new`, { ...app, jwks }));
  const webhook = idIn(
    await his.submit("/dashboard/webhooks/new", {
      url: "http://127.0.0.1:9/",
      events: "stream.deleted",
    }),
  );

  const limits = { scope: "streams:read", allow_ip: "10.0.0.0/8" };
  await his.submit(`${KEYS_PAGE}/new`, { name: "His", ...limits });
  const operators = await hub.cli(
    `key create --account ${owner.id} --name Trial --scope streams:read --allow-ip 10.0.0.0/8`,
  );
  const keys = await hub.cli(`key list --account ${owner.id}`);
  const members = keys.find(({ name }) => name === "His");

  return {
    async "only the limits of a key that no member made are the operator's"() {
      const lift = ({ id }) =>
        his.submit(`${KEYS_PAGE}/${id}/edit`, {
          name: "Free",
          scope: "streams:read",
        });

      await lift(members);
      await assert.rejects(lift(operators), /only narrow/);
    },

    async "a removal finds what the member held before the upgrade"() {
      const held = await hub.cli(
        `member remove --account ${owner.id} --email ${leaver.email}`,
      );

      assert.deepEqual(new Set(held.apps), new Set([withSecret, withKeys]));
      assert.deepEqual([held.keys, held.webhooks], [[members.id], [webhook]]);
      assert.equal(
        (await hub.read(owner.secret_key, "/v2/webhooks")).data[0].status,
        "paused",
      );
    },
  };
}
