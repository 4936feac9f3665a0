import assert from "node:assert/strict";
import { Visitor } from "../../../support/hub.js";
import { createApp } from "../helpers.js";

const GRANT_TYPE = "urn:ietf:params:oauth:grant-type:device_code";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const user = await hub.account("devices");
  const visitor = await new Visitor(hub).signIn(user);
  const app = await createApp(
    hub,
    user,
    "--public",
    "--allow-grant",
    "device_code",
  );

  const start = () =>
    hub.oauth(app, "device_authorization", { scope: "reports:write" });
  const poll = ({ device_code }) =>
    hub.oauth(app, "token", { grant_type: GRANT_TYPE, device_code });
  const decide = ({ user_code }, decision) =>
    visitor.submit(`/device?user_code=${user_code}`, { decision });

  const waiting = await start();
  const toBeAllowed = await start();

  const allowed = await start();
  await decide(allowed, "allow");

  const denied = await start();
  await decide(denied, "deny");

  return {
    async "a pending device code goes on waiting"() {
      assert.equal((await poll(waiting)).error, "authorization_pending");
    },

    async "a pending device code can be allowed"() {
      await decide(toBeAllowed, "allow");
      const { access_token } = await poll(toBeAllowed);

      assert.equal((await hub.whoami(access_token)).json.account, user.id);
    },

    async "an allowed device code gives tokens"() {
      const { access_token } = await poll(allowed);

      assert.equal((await hub.whoami(access_token)).json.account, user.id);
    },

    async "a denied device code stays denied"() {
      assert.equal((await poll(denied)).error, "access_denied");
    },
  };
}
