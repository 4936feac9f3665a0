// Passkeys from Chromium's virtual authenticator.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { newPage, signIn } from "../support/chromium.js";
import {
  Hub,
  KEYS_PAGE,
  PASSWORD,
  Visitor,
  newDatabase,
} from "../support/hub.js";
import { mailbox } from "../support/mailbox.js";
import {
  ACCOUNT_PAGE,
  TEAM_PAGE,
  invite,
  namedHub,
  photographBoth,
  press,
  signedIn,
} from "../support/people.js";
import { root, run, scratchFolder } from "../support/processes.js";

const inbox = await mailbox();
const hub = await namedHub(() => inbox.settings);
const says = async (page, pattern) =>
  assert.match(await page.innerText("main"), pattern);

/** Gives the page a device, and resolves to a function that sends it a command. */
async function plugIn(page) {
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const device = await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: {
      protocol: "ctap2",
      transport: "internal",
      hasResidentKey: true,
      hasUserVerification: true,
      isUserVerified: true,
    },
  });
  return (command, fields) =>
    devtools.send(`WebAuthn.${command}`, { ...device, ...fields });
}

async function addPasskey(page) {
  const device = await plugIn(page);
  await page.goto(hub.site + ACCOUNT_PAGE);
  await press(page, "Add a passkey");
  await page.fill("[name=name]", "Laptop");
  await press(page, "Continue");
  await says(page, /The passkey is added/);
  return device;
}

async function signInAgain(page) {
  await page.goto(hub.site + ACCOUNT_PAGE);
  await press(page, "Sign out");
  await press(page, "Use a passkey");
}

test("a passkey is added, renamed, signs in alone, and is not removed as the last way in", async () => {
  const page = await signedIn(hub, await hub.account("ada"));
  await addPasskey(page);
  await press(page, "Rename");
  await page.fill("[name=name]", "Старый ноутбук");
  await press(page, "Save");
  await photographBoth(page, "account-passkey");

  await press(page, "Remove password");
  await press(page, "Remove password");
  await signInAgain(page);
  assert.equal(page.url(), hub.site + KEYS_PAGE);

  await page.goto(hub.site + ACCOUNT_PAGE);
  await press(page, "Remove", page.locator("#passkeys"));
  await press(page, "Remove");
  await says(page, /last way to sign in/);

  await page.goto(hub.site + ACCOUNT_PAGE);
  await page.fill("[name=new_password]", PASSWORD);
  await press(page, "Set a password");
  await press(page, "Remove", page.locator("#passkeys"));
  await press(page, "Remove");
  await signInAgain(page);
  await says(page, /does not know that passkey/);
  assert.deepEqual(page.problems, []);
});

test("an answer works once, in its own browser, and only with the user verified", async () => {
  const page = await signedIn(hub, await hub.account("bob"));
  const device = await addPasskey(page);
  const sent = page.waitForRequest(
    (request) =>
      request.method() === "POST" && request.url().includes("/sign-in"),
  );
  await signInAgain(page);
  const fields = Object.fromEntries(
    new URLSearchParams((await sent).postData()),
  );

  const stranger = new Visitor(hub);
  await assert.rejects(
    stranger.submit("/sign-in", {
      ticket: fields.ticket,
      credential: fields.credential,
    }),
    /another browser/,
  );
  const again = await page.request.post(`${hub.site}/sign-in`, {
    form: fields,
    maxRedirects: 0,
  });
  assert.equal(again.status(), 400);

  await device("setResponseOverrideBits", { isBadUV: true });
  await signInAgain(page);
  await says(page, /could not be verified/);
  await device("setResponseOverrideBits", { isBogusSignature: true });
  await press(page, "Use a passkey");
  await says(page, /could not be verified/);
});

test("a passkey meets an owner's rule, and the password cannot get around it", async () => {
  const account = await hub.account("carol");
  const owner = await signedIn(hub, account);
  await addPasskey(owner);
  await owner.goto(hub.site + TEAM_PAGE);
  await owner.check("[name=require_second_factor]");
  await press(owner, "Save");

  const thief = await signedIn(hub, account);
  for (const path of [
    KEYS_PAGE,
    `${ACCOUNT_PAGE}/two-factor`,
    `${ACCOUNT_PAGE}/passkeys/new`,
  ]) {
    await thief.goto(hub.site + path);
    await says(thief, /Confirm that it is you/);
    assert.equal(await thief.locator("[type=password]").count(), 0);
  }

  await press(owner, "Sign out");
  await signIn(owner, account);
  await photographBoth(owner, "proof");
  await press(owner, "Use a passkey");
  assert.equal(owner.url(), hub.site + KEYS_PAGE);

  const link = await invite(owner, hub, "dan@example.com", "viewer");
  await owner.goto(hub.site + ACCOUNT_PAGE);
  await press(owner, "Remove", owner.locator("#passkeys"));
  await press(owner, "Remove");
  await owner.goto(hub.site + KEYS_PAGE);
  await says(owner, /requires a second factor/);

  const newcomer = await newPage();
  await plugIn(newcomer);
  await newcomer.goto(link);
  await press(newcomer, "Join with a passkey");
  await says(newcomer, /Welcome to the team/);
  await signInAgain(newcomer);
  assert.equal(newcomer.url(), `${hub.site}/dashboard/streams`);
});

test("a mailed reset removes the passkeys of someone who only typed the address", async () => {
  const email = "victim@example.com";
  const squatter = await signedIn(hub, { email }, "/sign-up");
  await addPasskey(squatter);

  const real = new Visitor(hub);
  await real.submit("/forgot-password", { email });
  const link = await inbox.link(email, "reset-password");
  await real.submit(link.replace(hub.site, ""), {
    password: "the real owner's",
  });

  await squatter.goto(hub.site + KEYS_PAGE);
  await press(squatter, "Use a passkey");
  await says(squatter, /does not know that passkey/);
});

test("at an IP address the page says why there are none", async () => {
  const bare = await Hub.start();
  const visitor = await new Visitor(bare).signIn(await bare.account("ada"));

  assert.match(
    (await visitor.request(ACCOUNT_PAGE)).text,
    /only under a host name.*AUTH_URL/,
  );
});

test("the passkey that was stored in format 2 signs in", async () => {
  const fixture = (name) =>
    readFileSync(`${root}/tests/fixtures/format-2/${name}`, "utf8");
  const facts = JSON.parse(fixture("facts.json"));

  const { DATA_DIR, DATABASE_URL } = await newDatabase();
  if (DATABASE_URL) {
    await run("psql", [DATABASE_URL, "-v", "ON_ERROR_STOP=1"], {
      input: fixture("postgres.sql"),
    });
  } else {
    await run("sqlite3", [`${DATA_DIR}/elektrohub.db`], {
      input: fixture("sqlite.sql"),
    });
  }
  const CONFIG = `${scratchFolder()}/hub.toml`;
  writeFileSync(CONFIG, facts.settings);
  const restored = await namedHub(() => ({
    CONFIG,
    DATA_DIR,
    DATABASE_URL: DATABASE_URL ?? "",
    MASTER_KEY: "",
  }));

  const page = await newPage();
  await page.goto(`${restored.site}/sign-in`);
  const device = await plugIn(page);
  await device("addCredential", { credential: facts.passkey });
  await press(page, "Use a passkey");

  await page.goto(restored.site + ACCOUNT_PAGE);
  await says(page, /Ноутбук/);
});
