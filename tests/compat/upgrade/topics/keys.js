import assert from "node:assert/strict";
import { eventually } from "../../../support/processes.js";
import { assertKept, staysAlive, staysRefused } from "../helpers.js";

const ORIGIN = "https://site.example";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const owner = await hub.account("keys");
  const stream = await hub.stream(owner);

  const restricted = (...options) =>
    hub.cli(
      `key create --account ${owner.email} --name Service --scope streams:read`,
      ...options,
    );
  const roll = (...options) =>
    hub.cli(`key roll --account ${owner.email}`, ...options);

  async function subscriberToken(key) {
    return (
      await hub.create(key, "/v2/subscriber-tokens", {
        streams: [stream],
        ttl: 3600,
      })
    ).token;
  }

  const expired = await restricted("--expires-in", "1");
  const limited = await restricted(
    "--allow-ip",
    "127.0.0.0/8",
    "--rate-limit",
    "77",
    "--expires-in",
    "86400",
  );
  const elsewhere = await restricted("--allow-ip", "192.0.2.0/24");
  const toBeRevoked = await restricted();
  const revoked = await restricted();
  await hub.cli(`key revoke ${revoked.id}`);

  const orphanedToken = await subscriberToken(owner.publishable_key);
  const publishable = await roll("--kind", "publishable");
  await hub.cli(
    `key origins --account ${owner.email} --allow-origin ${ORIGIN}`,
  );

  const secret = await roll("--kind", "secret", "--overlap", "3600");
  const liveToken = await subscriberToken(secret.key);

  await eventually(
    "the key's expiry",
    async () => (await hub.whoami(expired.key)).code === "key_expired",
  );

  // The times of use change with every check here, and have a topic of their own.
  const listed = await hub.cli(`key list --account ${owner.email}`);
  for (const key of listed) {
    delete key.last_used_at;
    delete key.last_tried_at;
  }

  const whoamiFrom = (origin) =>
    hub.call(publishable.key, "/v2/auth/whoami", undefined, {
      headers: { origin },
    });

  return {
    async "keys are listed as before"() {
      assertKept(await hub.cli(`key list --account ${owner.email}`), listed);
    },

    "a secret key works": await staysAlive(hub, secret.key),
    "a rolled key works during its overlap": await staysAlive(
      hub,
      owner.secret_key,
    ),
    "a restricted key keeps its scopes and expiry": await staysAlive(
      hub,
      limited.key,
    ),
    "a subscriber token works": await staysAlive(hub, liveToken),

    "a rolled key stays dead": await staysRefused(
      hub,
      owner.publishable_key,
      "key_revoked",
    ),
    "a rolled key's subscriber token stays dead": await staysRefused(
      hub,
      orphanedToken,
      "key_revoked",
    ),
    "a revoked key stays dead": await staysRefused(
      hub,
      revoked.key,
      "key_revoked",
    ),
    "an expired key stays dead": await staysRefused(
      hub,
      expired.key,
      "key_expired",
    ),
    "a key is refused outside its list of addresses": await staysRefused(
      hub,
      elsewhere.key,
      "ip_not_allowed",
    ),

    async "a publishable key works from its origin"() {
      assert.equal((await whoamiFrom(ORIGIN)).json.id, publishable.id);
    },

    async "a publishable key is refused from another origin"() {
      assert.equal(
        (await whoamiFrom("https://other.example")).code,
        "origin_not_allowed",
      );
    },

    async "a key keeps its own rate limit"() {
      assert.equal(
        (await hub.whoami(limited.key)).headers.get("ratelimit-limit"),
        "77",
      );
    },

    async "a key of the release can be revoked"() {
      assert.equal((await hub.whoami(toBeRevoked.key)).status, 200);

      await hub.cli(`key revoke ${toBeRevoked.id}`);

      assert.equal((await hub.whoami(toBeRevoked.key)).code, "key_revoked");
    },
  };
}
