import assert from "node:assert/strict";
import { KEYS_PAGE, PASSWORD, Visitor } from "../../../support/hub.js";
import { attempt, isSignedIn, textOf } from "../helpers.js";

const ACCOUNT_PAGE = "/dashboard/settings/account";
const NEW_PASSWORD = "новый пароль 2";
const GUESSES = 10;

/** @type {import("../helpers.js").Fill} */
export async function fill(hub) {
  const signIn = ({ email }, password) =>
    attempt(new Visitor(hub), "/sign-in", { email, password });

  const user = await hub.account("sessions");
  const live = await new Visitor(hub).signIn(user);
  const csrf = /name="csrf" value="(\w+)"/.exec(
    (await live.request(ACCOUNT_PAGE)).text,
  )[1];

  // A change of password ends the other sessions, whose browsers keep their cookies.
  const changer = await hub.account("changer");
  const ended = await new Visitor(hub).signIn(changer);
  const changing = await new Visitor(hub).signIn(changer);
  const change = { current_password: PASSWORD, new_password: NEW_PASSWORD };
  await changing.submit(`${ACCOUNT_PAGE}/password`, change, ACCOUNT_PAGE);

  const throttled = await hub.account("throttled");
  const knownBrowser = await new Visitor(hub).signIn(throttled);
  for (let guess = 0; guess < GUESSES; guess++)
    await signIn(throttled, "a wrong password");

  // The redirect is not followed, so the new secret key is yet to be shown.
  const newcomer = new Visitor(hub);
  await newcomer.submit("/sign-up", {
    email: "newcomer@example.com",
    password: PASSWORD,
  });

  return {
    async "a session shows its own account"() {
      const page = await live.request(KEYS_PAGE);

      assert.equal(textOf(page, "publishable-key"), user.publishable_key);
    },

    async "a form that was open during the upgrade can be sent"() {
      await live.request(ACCOUNT_PAGE, { csrf, name: "Renamed" });

      assert.equal(
        (await hub.read(user.secret_key, "/v2/account")).name,
        "Renamed",
      );
    },

    async "an ended session stays dead"() {
      assert.equal(await isSignedIn(ended), false);
    },

    async "a password signs in"() {
      assert.ok(await isSignedIn(await new Visitor(hub).signIn(user)));
    },

    async "a changed password signs in"() {
      assert.equal((await signIn(changer, NEW_PASSWORD)).status, 303);
    },

    async "a former password stays dead"() {
      assert.equal((await signIn(changer, PASSWORD)).status, 400);
    },

    async "spent guesses stay spent"() {
      assert.equal((await signIn(throttled, PASSWORD)).status, 429);
    },

    async "a known browser keeps its own allowance of guesses"() {
      const reply = await attempt(knownBrowser, "/sign-in", {
        email: throttled.email,
        password: PASSWORD,
      });

      assert.equal(reply.status, 303);
    },

    async "a secret that was not yet shown is shown once"() {
      const secretKey = textOf(await newcomer.request(KEYS_PAGE), "secret-key");

      assert.equal(
        (await hub.read(secretKey, "/v2/account")).email,
        "newcomer@example.com",
      );
      assert.equal(
        textOf(await newcomer.request(KEYS_PAGE), "secret-key"),
        undefined,
      );
    },
  };
}
