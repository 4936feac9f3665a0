import assert from "node:assert/strict";
import { PASSWORD, Visitor } from "../../../support/hub.js";
import { attempt, isSignedIn, textOf } from "../helpers.js";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub, mailbox) {
  async function signUp(email) {
    const visitor = new Visitor(hub);
    const keysPage = await visitor.request(
      await visitor.submit("/sign-up", { email, password: PASSWORD }),
    );

    return {
      secretKey: textOf(keysPage, "secret-key"),
      link: await mailbox.nextLink(email),
    };
  }

  async function resetLink({ email }) {
    await new Visitor(hub).submit("/forgot-password", { email });
    return mailbox.nextLink(email);
  }

  const isConfirmed = async ({ secretKey }) =>
    (await hub.read(secretKey, "/v2/account")).email_confirmed;

  const unconfirmed = await signUp("unconfirmed@example.com");
  const confirmed = await signUp("confirmed@example.com");
  await attempt(new Visitor(hub), confirmed.link);

  const forgetful = await hub.account("forgetful");
  const spentReset = await resetLink(forgetful);
  await new Visitor(hub).submit(spentReset, {
    password: "the second password",
  });
  const reset = await resetLink(forgetful);

  return {
    async "a confirmed address stays confirmed"() {
      assert.equal(await isConfirmed(confirmed), true);
    },

    async "a confirmation link confirms its address"() {
      assert.equal(await isConfirmed(unconfirmed), false);

      await attempt(new Visitor(hub), unconfirmed.link);

      assert.equal(await isConfirmed(unconfirmed), true);
    },

    async "a spent reset link stays dead"() {
      assert.equal((await new Visitor(hub).request(spentReset)).status, 400);
    },

    async "a reset link sets a password"() {
      const visitor = new Visitor(hub);
      await visitor.submit(reset, { password: "the third password" });
      await visitor.submit("/sign-in", {
        email: forgetful.email,
        password: "the third password",
      });

      assert.ok(await isSignedIn(visitor));
    },
  };
}
