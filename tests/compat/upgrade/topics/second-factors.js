import assert from "node:assert/strict";
import { TOTP } from "otpauth";
import { PASSWORD, Visitor } from "../../../support/hub.js";
import { attempt, isSignedIn, textOf } from "../helpers.js";

const ACCOUNT_PAGE = "/dashboard/settings/account";
const ENROLMENT_PAGE = `${ACCOUNT_PAGE}/two-factor`;
const CODE_PAGE = "/sign-in/code";

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const user = await hub.account("two-factor");
  const enrolling = await new Visitor(hub).signIn(user);

  const offer = await enrolling.request(ENROLMENT_PAGE);
  const authenticator = new TOTP({ secret: textOf(offer, "totp-secret") });
  const spentCode = authenticator.generate();
  await enrolling.submit(ENROLMENT_PAGE, {
    offer: /name="offer" value="([^"]+)"/.exec(offer.text)[1],
    code: spentCode,
    current_password: PASSWORD,
  });
  const recoveryCodes = textOf(
    await enrolling.request(ACCOUNT_PAGE),
    "recovery-codes",
  ).split("\n");

  async function signsInWith(code, visitor) {
    visitor ??= await new Visitor(hub).signIn(user);
    await attempt(visitor, CODE_PAGE, { code });

    return isSignedIn(visitor);
  }

  assert.ok(await signsInWith(recoveryCodes[0]));
  const awaitingCode = await new Visitor(hub).signIn(user);

  return {
    async "a session that awaits its second factor is not signed in"() {
      assert.equal(await isSignedIn(awaitingCode), false);
    },

    async "a session that awaits its second factor can finish"() {
      assert.ok(await signsInWith(recoveryCodes[1], awaitingCode));
    },

    async "a password alone is not enough"() {
      assert.equal(
        await isSignedIn(await new Visitor(hub).signIn(user)),
        false,
      );
    },

    async "a spent TOTP code stays dead"() {
      assert.equal(await signsInWith(spentCode), false);
    },

    async "a TOTP code signs in"() {
      // The next step's, since the enrolment may have spent this one's.
      assert.ok(
        await signsInWith(
          authenticator.generate({ timestamp: Date.now() + 30_000 }),
        ),
      );
    },

    async "a recovery code signs in"() {
      assert.ok(await signsInWith(recoveryCodes[2]));
    },

    async "a spent recovery code stays dead"() {
      assert.equal(await signsInWith(recoveryCodes[0]), false);
    },
  };
}
