import assert from "node:assert/strict";
import { createRemoteJWKSet, decodeProtectedHeader, jwtVerify } from "jose";
import { assertKept, createApp, staysAlive, staysRefused } from "../helpers.js";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const owner = await hub.account("signing");
  const app = await createApp(
    hub,
    owner,
    "--allow-grant",
    "client_credentials",
  );

  async function newToken() {
    const reply = await hub.oauth(app, "token", {
      grant_type: "client_credentials",
      scope: "streams:read",
    });
    return reply.access_token;
  }

  const ofRetiredKey = await newToken();
  await hub.cli("signing-key rotate --retire");
  const ofSupersededKey = await newToken();
  const current = await hub.cli("signing-key rotate");
  const listed = await hub.cli("signing-key list");

  return {
    "a token of a superseded signing key works": await staysAlive(
      hub,
      ofSupersededKey,
    ),
    "a token of a retired signing key stays dead": await staysRefused(
      hub,
      ofRetiredKey,
      "invalid_token",
    ),

    async "the signing keys are listed as before"() {
      assertKept(await hub.cli("signing-key list"), listed);
    },

    async "the current signing key goes on signing"() {
      assert.equal(decodeProtectedHeader(await newToken()).kid, current.kid);
    },

    async "the published keys verify a token of the release"() {
      const published = createRemoteJWKSet(
        new URL("/.well-known/jwks.json", hub.url),
      );
      const { payload } = await jwtVerify(ofSupersededKey, published, {
        issuer: hub.url,
      });

      assert.equal(payload.sub, owner.id);
    },
  };
}
