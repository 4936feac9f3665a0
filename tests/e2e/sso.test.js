// Single sign-on through oidc-provider, in a real browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { URI } from "otpauth";
import { newPage, signIn } from "../support/chromium.js";
import { KEYS_PAGE, PASSWORD } from "../support/hub.js";
import {
  ACCOUNT_PAGE,
  invite,
  namedHub,
  photographBoth,
  press,
  signedIn,
} from "../support/people.js";
import { realProvider, ssoSettings } from "../support/provider.js";

const BUTTON = "Continue with Acme ID";
const says = async (page, pattern) =>
  assert.match(await page.innerText("main"), pattern);

function hubWith(fields, settings) {
  return namedHub(async (site) => {
    const issuer = await realProvider(`${site}/sign-in/sso/acme/callback`);
    return {
      CONFIG: ssoSettings({ acme: { issuer, ...fields } }),
      ...settings,
    };
  });
}

/** Goes through the provider's own pages, as far as it shows them. */
async function atProvider(page, login) {
  await page.fill("[name=login]", login);
  await page.fill("[name=password]", "anything");
  await press(page, "Sign-in");
  if (page.url().includes("/interaction/")) await press(page, "Continue");
}

async function throughProvider(url, login) {
  const page = await newPage();
  await page.goto(url);
  await press(page, BUTTON);
  await atProvider(page, login);
  return page;
}

test("with sign-up closed and no passwords, the provider's domain gets in and no other", async () => {
  const hub = await hubWith(
    { domains: ["acme.example"] },
    { SIGNUP: "closed", PASSWORD_SIGN_IN: "off" },
  );
  const outside = await newPage();
  await outside.goto(hub.site);
  await photographBoth(outside, "sign-in-sso");
  assert.equal(await outside.locator("[type=password]").count(), 0);

  const page = await throughProvider(hub.site, "ada@acme.example");
  const { json } = await hub.call(
    await page.textContent("#secret-key"),
    "/v2/account",
  );
  assert.deepEqual(
    [json.email, json.email_confirmed],
    ["ada@acme.example", true],
  );

  await page.goto(hub.site + ACCOUNT_PAGE);
  await photographBoth(page, "account-sso");
  await page.goto(
    `${hub.site}/dashboard/confirm-identity?next=${ACCOUNT_PAGE}`,
  );
  await press(page, BUTTON);
  await atProvider(page, "ada@acme.example");
  await press(page, "Unlink");
  await press(page, "Unlink");
  await says(page, /cannot be unlinked/);

  await says(
    await throughProvider(hub.site, "eve@sub.acme.example"),
    /only verified addresses at acme.example/,
  );
  assert.equal((await hub.cli("account list")).length, 1);
});

test("an existing user links the provider by signing in, and is still asked for a code", async () => {
  const hub = await hubWith();
  const account = await hub.account("ada");

  const page = await throughProvider(hub.site, account.email);
  await says(page, /has not linked this provider/);
  await press(page, "Sign in");
  await signIn(page, account);
  await press(page, "Link");
  await atProvider(page, account.email);
  await says(page, /The provider is linked/);

  await press(page, "Turn on");
  const authenticator = URI.parse(
    `otpauth://totp/x?secret=${await page.textContent("#totp-secret")}`,
  );
  await page.fill("[name=code]", authenticator.generate());
  await page.fill("[name=current_password]", PASSWORD);
  await press(page, "Turn on");

  const other = await throughProvider(hub.site, account.email);
  assert.match(other.url(), /sign-in\/code/);
  await other.fill(
    "[name=code]",
    authenticator.generate({ timestamp: Date.now() + 30_000 }),
  );
  await press(other, "Sign in");
  assert.equal(other.url(), hub.site + KEYS_PAGE);

  await press(page, "Unlink");
  await press(page, "Unlink");
  await other.reload();
  assert.match(other.url(), /sign-in/);
});

test("with sign-up closed, only an invited address gets in", async () => {
  const hub = await hubWith({}, { SIGNUP: "closed" });
  const link = await invite(
    await signedIn(hub, await hub.account("ada")),
    hub,
    "bob@example.com",
    "viewer",
  );

  await says(
    await throughProvider(link, "eve@example.com"),
    /Sign-up is closed/,
  );
  const bob = await throughProvider(link, "bob@example.com");
  await press(bob, "Accept the invitation");

  await says(bob, /Welcome to the team/);
  assert.equal((await hub.cli("account list")).length, 1);
});
