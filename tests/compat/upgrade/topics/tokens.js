import assert from "node:assert/strict";
import { Visitor } from "../../../support/hub.js";
import { assertKept, createApp, staysAlive, staysRefused } from "../helpers.js";

const SCOPE = "streams:read reports:read";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const developer = await hub.account("developer");
  const user = await hub.account("consenter");
  const visitor = await new Visitor(hub).signIn(user);

  const confidential = await createApp(
    hub,
    developer,
    "--allow-grant",
    "client_credentials",
  );
  const rotating = await createApp(hub, developer, "--rotate-refresh");
  const toBeDisconnected = await createApp(hub, developer);
  await createApp(hub, developer, "--public", "--allow-grant", "device_code");
  const listed = await hub.cli(`app list --account ${developer.email}`);

  const refresh = (app, { refresh_token }) =>
    hub.oauth(app, "token", { grant_type: "refresh_token", refresh_token });
  const clientCredentials = (app) =>
    hub.oauth(app, "token", { grant_type: "client_credentials", scope: SCOPE });

  const own = await clientCredentials(confidential);
  const unrotated = await visitor.tokens(confidential, SCOPE);
  const connected = await visitor.tokens(toBeDisconnected, SCOPE);

  const withRevokedAccess = await visitor.tokens(confidential, SCOPE);
  await hub.oauth(confidential, "revoke", {
    token: withRevokedAccess.access_token,
  });

  const ofRevokedGrant = await visitor.tokens(confidential, SCOPE);
  await hub.oauth(confidential, "revoke", {
    token: ofRevokedGrant.refresh_token,
  });

  const rotated = await refresh(
    rotating,
    await visitor.tokens(rotating, SCOPE),
  );
  const replaced = await visitor.tokens(rotating, SCOPE);
  const successor = await refresh(rotating, await refresh(rotating, replaced));
  const inGrace = await visitor.tokens(rotating, SCOPE);
  const lostReply = await refresh(rotating, inGrace);

  const introspect = () =>
    hub.oauth(confidential, "introspect", { token: unrotated.access_token });
  const introspected = await introspect();
  assert.equal(introspected.active, true);

  return {
    async "apps are listed as before"() {
      assertKept(
        await hub.cli(`app list --account ${developer.email}`),
        listed,
      );
    },

    "an access token works": await staysAlive(hub, unrotated.access_token),
    "a client-credentials token works": await staysAlive(hub, own.access_token),
    "a revoked access token stays dead": await staysRefused(
      hub,
      withRevokedAccess.access_token,
      "invalid_token",
    ),
    "a revoked grant's access token stays dead": await staysRefused(
      hub,
      ofRevokedGrant.access_token,
      "invalid_token",
    ),

    async "an access token introspects as before"() {
      assertKept(await introspect(), introspected);
    },

    async "a client secret gets new tokens"() {
      const { access_token } = await clientCredentials(confidential);

      assert.equal((await hub.whoami(access_token)).json.account, developer.id);
    },

    async "a wrong client secret is refused"() {
      const reply = await clientCredentials({
        ...confidential,
        client_secret: rotating.client_secret,
      });

      assert.equal(reply.error, "invalid_client");
    },

    async "an unrotated refresh token works and comes back"() {
      const reply = await refresh(confidential, unrotated);

      assert.equal(reply.refresh_token, unrotated.refresh_token);
      assert.equal(reply.scope, unrotated.scope);
      assert.equal(
        (await hub.whoami(reply.access_token)).json.account,
        user.id,
      );
    },

    async "a rotated refresh token works and rotates again"() {
      const reply = await refresh(rotating, rotated);

      assert.notEqual(reply.refresh_token, rotated.refresh_token);
      assert.equal(
        (await hub.whoami(reply.access_token)).json.account,
        user.id,
      );
    },

    async "a token in its grace still yields the same successor"() {
      const reply = await refresh(rotating, inGrace);

      assert.equal(reply.refresh_token, lostReply.refresh_token);
      assert.equal((await refresh(rotating, reply)).status, 200);
    },

    async "the reuse of a replaced refresh token ends its grant"() {
      assert.equal((await hub.whoami(successor.access_token)).status, 200);

      assert.equal((await refresh(rotating, replaced)).error, "invalid_grant");

      assert.equal(
        (await hub.whoami(successor.access_token)).code,
        "invalid_token",
      );
    },

    async "a revoked refresh token stays dead"() {
      assert.equal(
        (await refresh(confidential, ofRevokedGrant)).error,
        "invalid_grant",
      );
    },

    async "the person who connected an app can disconnect it"() {
      const page = "/dashboard/settings/connected-apps";
      const action = `${page}/${toBeDisconnected.client_id}/disconnect`;
      assert.ok((await visitor.request(page)).text.includes(action));

      await visitor.submit(action, {}, page);

      assert.equal(
        (await hub.whoami(connected.access_token)).code,
        "invalid_token",
      );
    },
  };
}
