// A provider that lies, errs or is down gets nobody in.
import assert from "node:assert/strict";
import { test } from "node:test";
import {
  Hub,
  KEYS_PAGE,
  PASSWORD,
  Visitor,
  newDatabase,
} from "../support/hub.js";
import { obligingProvider, ssoSettings } from "../support/provider.js";

const provider = await obligingProvider();
const { issuer } = provider;
const CONFIG = ssoSettings({
  any: { issuer },
  acme: { issuer, domains: ["acme.example"] },
  google: { issuer, domains: ["acme.example"], require_hd: true },
});
const hub = await Hub.start({ CONFIG });

let people = 0;
function somebody() {
  people += 1;
  return {
    sub: `person-${people}`,
    email: `person-${people}@example.com`,
    email_verified: true,
  };
}

/** The callback's path, for a browser that was sent to `location`. */
async function callbackFor(
  location,
  claims,
  { name = "any", ...options } = {},
) {
  const asked = new URL(location).searchParams;
  const code = await provider.codeFor(
    { nonce: asked.get("nonce"), ...claims },
    options,
  );
  return `/sign-in/sso/${name}/callback?code=${code}&state=${asked.get("state")}`;
}

async function signInAs(claims, { name = "any", ...options } = {}) {
  const browser = new Visitor(hub);
  const { location } = await browser.request(`/sign-in/sso/${name}`);
  const reply = await browser.request(
    await callbackFor(location, claims, { name, ...options }),
  );
  return { browser, ...reply, isIn: await isIn(browser) };
}

const isIn = async (browser) =>
  (await browser.request(KEYS_PAGE)).status === 200;

test("a right token gets in, also after the provider has rotated its key", async () => {
  assert.ok((await signInAs(somebody())).isIn);
  await provider.rotate();
  assert.ok((await signInAs(somebody())).isIn);
});

test("a wrong issuer, audience, nonce, expiry or signature does not", async () => {
  for (const fault of [
    { iss: `${issuer}/other` },
    { aud: "other" },
    { aud: ["hub", "other"] },
    { nonce: "other" },
    { nonce: undefined },
    { exp: 1 },
    { sub: "" },
  ]) {
    const { status, isIn } = await signInAs({ ...somebody(), ...fault });
    assert.deepEqual([status, isIn], [403, false], JSON.stringify(fault));
  }

  assert.equal((await signInAs(somebody(), { forged: true })).status, 403);
});

test("asserting a victim's address opens nothing of theirs", async () => {
  const victim = await hub.account("victim");
  const known = somebody();
  await signInAs(known);

  const { status, text, isIn } = await signInAs({
    ...somebody(),
    email: victim.email,
  });
  assert.deepEqual([status, isIn], [409, false]);
  assert.doesNotMatch(text, /name="ticket"/);

  const { browser } = await signInAs({ ...known, email: victim.email });
  assert.doesNotMatch(
    (await browser.request("/dashboard/accounts")).text,
    /victim/,
  );
});

test("a verified address can be claimed from someone who only typed it, but not their account", async () => {
  const real = somebody();
  const squatter = new Visitor(hub);
  await squatter.submit("/sign-up", {
    email: real.email,
    password: PASSWORD,
    name: "Squatter Inc",
  });
  assert.doesNotMatch(
    (await signInAs({ ...real, email_verified: false })).text,
    /name="ticket"/,
  );

  const { browser, text } = await signInAs(real);
  const field = (name) =>
    new RegExp(`name="${name}" value="([^"]+)"`).exec(text)[1];
  await browser.request("/sign-in/sso/any", {
    csrf: field("csrf"),
    ticket: field("ticket"),
  });

  assert.ok(await isIn(browser));
  assert.doesNotMatch(
    (await browser.request("/dashboard/accounts")).text,
    /Squatter Inc/,
  );
});

test("domains admits only verified addresses in exactly that domain", async () => {
  for (const [email, email_verified, expected] of [
    ["a@ACME.example", true, true],
    ["b@acme.example", false, false],
    ["c@acme.example", undefined, false],
    ["d@notacme.example", true, false],
    ["e@acme.example.org", true, false],
  ]) {
    const { isIn } = await signInAs(
      { ...somebody(), email, email_verified },
      { name: "acme" },
    );
    assert.equal(isIn, expected, email);
  }
});

test("where hd is needed, a private account with a company's address is refused", async () => {
  for (const [hd, expected] of [
    [undefined, false],
    ["other.example", false],
    ["acme.example", true],
  ]) {
    const claims = { ...somebody(), email: "former@acme.example", hd };
    assert.equal(
      (await signInAs(claims, { name: "google" })).isIn,
      expected,
      hd,
    );
  }
});

test("a password keeps somebody whom domains let in for only 14 days after the provider last did", async () => {
  const person = {
    ...somebody(),
    email: "leaver@acme.example",
    auth_time: Math.floor(Date.now() / 1000),
  };
  const { browser } = await signInAs(person, { name: "acme" });
  const account = "/dashboard/settings/account";
  await browser.submit(
    `${account}/password`,
    { new_password: PASSWORD },
    account,
  );
  const own = `subject = '${person.sub}'`;
  const passDays = (days) =>
    hub.sql(
      `UPDATE provider_links SET passed_at = passed_at - ${days * 86_400e6} WHERE ${own}`,
    );

  const link = await hub.sql(`SELECT id FROM provider_links WHERE ${own}`);
  await assert.rejects(
    browser.submit(`${account}/providers/${link}/remove`, {}, account),
    /cannot be unlinked/,
  );

  await passDays(13);
  await new Visitor(hub).signIn(person);
  const left = await hub.sql(
    "SELECT expires_at - signed_in_at FROM sessions ORDER BY signed_in_at DESC LIMIT 1",
  );
  assert.ok(Number(left) <= 86_400e6, left);

  await passDays(1);
  await assert.rejects(new Visitor(hub).signIn(person), /every 14 days/);

  await signInAs(person, { name: "acme" });
  await new Visitor(hub).signIn(person);
});

test("a callback works once, in the browser and for the provider that it was begun with", async () => {
  const browser = new Visitor(hub);
  const callback = await callbackFor(
    (await browser.request("/sign-in/sso/any")).location,
    somebody(),
  );

  const other = new Visitor(hub);
  assert.equal((await other.request(callback)).status, 400);
  await other.request("/sign-in/sso/any");
  assert.equal((await other.request(callback)).status, 400);
  assert.ok(!(await isIn(other)));

  assert.equal(
    (await browser.request(callback.replace("/any/", "/acme/"))).status,
    400,
  );
  assert.equal(
    (await browser.request(`${callback}&iss=https://other.example`)).status,
    403,
  );
  assert.equal((await browser.request(callback)).status, 303);
  assert.equal((await browser.request(callback)).status, 400);
});

test("an old sign-in at the provider is no fresh proof, and nor is somebody else's", async () => {
  const person = { ...somebody(), auth_time: 1 };
  const { browser } = await signInAs(person);
  const isFresh = async () =>
    (await browser.request("/dashboard/settings/account/email")).status === 200;
  async function prove(claims) {
    const location = await browser.submit("/dashboard/confirm-identity", {
      provider: "any",
    });
    assert.match(location, /prompt=login/);
    await browser.request(await callbackFor(location, claims));
    return isFresh();
  }

  assert.equal(await isFresh(), false);
  const timeless = await signInAs(somebody());
  assert.equal(
    (await timeless.browser.request("/dashboard/settings/account/email"))
      .status,
    303,
  );
  assert.equal(await prove(person), false);
  assert.equal(await prove({ ...person, auth_time: undefined }), false);
  assert.equal(await prove(somebody()), false);
  assert.equal(
    await prove({ ...person, auth_time: Math.floor(Date.now() / 1000) }),
    true,
  );
});

test("a provider that is down stops no start, gives a clear page, and is used once it is back", async () => {
  provider.isDown = true;
  const visitor = new Visitor(await Hub.start({ CONFIG }));

  const { status, text } = await visitor.request("/sign-in/sso/any");
  provider.isDown = false;

  assert.equal(status, 503);
  assert.match(text, /Acme ID cannot be reached/);
  assert.equal((await visitor.request("/sign-in/sso/any")).status, 303);
});

test("with passwords off, none signs in, signs up or is reset", async () => {
  const off = await Hub.start({
    CONFIG,
    PASSWORD_SIGN_IN: "off",
    AUTH_URL: "http://localhost",
  });
  const { email } = await off.account("ada");

  for (const path of [
    "/sign-in",
    "/sign-up",
    "/forgot-password",
    "/reset-password",
  ]) {
    const sending = new Visitor(off).submit(
      path,
      { email, password: PASSWORD },
      "/sign-in",
    );
    await assert.rejects(sending, /Passwords are turned off/, path);
  }
});

test("a table that cannot be used is named, without its secret", async () => {
  for (const [fields, cause] of [
    [{ issuer: "http://id.example" }, /issuer must be an https/],
    [{ issuer, client_secret: 31337 }, /client_secret/],
    [{ issuer, domains: [] }, /domains is empty/],
    [{ issuer, domains: ["@acme.example"] }, /not a plain domain/],
    [{ issuer, domain: "acme.example" }, /unknown field `domain`/],
  ]) {
    const broken = new Hub({
      ...(await newDatabase("")),
      CONFIG: ssoSettings({ acme: fields }),
    });

    await assert.rejects(
      broken.cli("account list"),
      ({ message }) =>
        cause.test(message) &&
        message.includes("sso.acme") &&
        !message.includes("31337"),
    );
  }
});
