import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";
import { Visitor } from "../../../support/hub.js";
import { createApp, REDIRECT_URI } from "../helpers.js";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const user = await hub.account("codes");
  const visitor = await new Visitor(hub).signIn(user);
  const app = await createApp(hub, user, "--public");
  const verifier = randomBytes(32).toString("base64url");

  async function newCode() {
    const query = new URLSearchParams({
      response_type: "code",
      client_id: app.client_id,
      redirect_uri: REDIRECT_URI,
      scope: "streams:read",
      code_challenge: createHash("sha256").update(verifier).digest("base64url"),
      code_challenge_method: "S256",
    });
    const callback = await visitor.allow(`/oauth/authorize?${query}`);

    return new URL(callback).searchParams.get("code");
  }

  const exchange = (code, code_verifier = verifier) =>
    hub.oauth(app, "token", {
      grant_type: "authorization_code",
      code,
      code_verifier,
      redirect_uri: REDIRECT_URI,
    });

  const { refresh_token } = await exchange(await newCode());
  const spent = await newCode();
  const ofSpent = await exchange(spent);

  // These live for 60 seconds.
  const unexchanged = await newCode();
  const guarded = await newCode();

  return {
    async "an unexchanged authorization code gives tokens"() {
      const reply = await exchange(unexchanged);

      assert.equal(reply.status, 200, reply.error_description);
      assert.equal(
        (await hub.whoami(reply.access_token)).json.account,
        user.id,
      );
    },

    async "an authorization code still needs its own verifier"() {
      assert.equal(
        (await exchange(guarded, "x".repeat(43))).error,
        "invalid_grant",
      );
      assert.equal((await exchange(guarded)).status, 200);
    },

    async "the reuse of a spent authorization code ends its grant"() {
      assert.equal((await hub.whoami(ofSpent.access_token)).status, 200);

      assert.equal((await exchange(spent)).error, "invalid_grant");

      assert.equal(
        (await hub.whoami(ofSpent.access_token)).code,
        "invalid_token",
      );
    },

    async "a public app's refresh token works"() {
      const reply = await hub.oauth(app, "token", {
        grant_type: "refresh_token",
        refresh_token,
      });

      assert.equal(
        (await hub.whoami(reply.access_token)).json.account,
        user.id,
      );
    },
  };
}
