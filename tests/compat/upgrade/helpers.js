// What several topics need.
import assert from "node:assert/strict";

/** @typedef {import("./upgradable-hub.js").UpgradableHub} Hub */
/** @typedef {import("../../support/hub.js").Visitor} Visitor */

/**
 * Makes a topic's objects with the released hub, and resolves to the checks for today's, by name.
 * @callback Fill
 * @param {Hub} hub
 * @param {{ nextLink: (recipient: string) => Promise<string> }} mailbox
 * @returns {Promise<Record<string, () => Promise<void>>>}
 */

export const REDIRECT_URI = "https://app.example/cb";

/**
 * Asserts that a reply says all that it said before. Its objects may have gained fields.
 * @param {any} now
 * @param {any} then
 * @param {string} place
 */
export function assertKept(now, then, place = "reply") {
  if (then === null || typeof then !== "object") {
    assert.equal(
      now,
      then,
      `${place} was ${JSON.stringify(then)} and is ${JSON.stringify(now)}`,
    );
    return;
  }

  if (Array.isArray(then))
    assert.equal(now?.length, then.length, `${place} has another length`);
  for (const [name, value] of Object.entries(then))
    assertKept(now?.[name], value, `${place}.${name}`);
}

/**
 * Notes who a live credential is, and resolves to a check that it still is.
 * @param {Hub} hub
 * @param {string} token
 * @returns {Promise<() => Promise<void>>}
 */
export function staysAlive(hub, token) {
  return staysTheSame(hub, token, "/v2/auth/whoami");
}

/**
 * Notes the reply to a GET, and resolves to a check that it is still given.
 * @param {Hub} hub
 * @param {string} token
 * @param {string} path
 * @returns {Promise<() => Promise<void>>}
 */
export async function staysTheSame(hub, token, path) {
  const then = await hub.read(token, path);
  assert.notEqual(then.data?.length, 0, `${path} lists nothing`);

  return async () => assertKept(await hub.read(token, path), then, path);
}

/**
 * Asserts that a credential is refused with `code`, and resolves to a check that it still is.
 * @param {Hub} hub
 * @param {string} token
 * @param {string} code
 * @returns {Promise<() => Promise<void>>}
 */
export async function staysRefused(hub, token, code) {
  const check = async () => assert.equal((await hub.whoami(token)).code, code);
  await check();

  return check;
}

/**
 * @param {Hub} hub
 * @param {{ email: string }} owner
 * @param {...string} options
 * @returns {Promise<{ client_id: string, client_secret: string | null }>}
 */
export function createApp(hub, owner, ...options) {
  return hub.cli(
    `app create --account ${owner.email} --name Helper --redirect-uri ${REDIRECT_URI}`,
    ...options,
  );
}

/**
 * @param {Visitor} visitor
 * @returns {Promise<boolean>}
 */
export async function isSignedIn(visitor) {
  return (await visitor.request("/dashboard/streams")).status === 200;
}

/**
 * Sends a page's own form, whatever comes of it. `Visitor.submit` insists on a redirect.
 * @param {Visitor} visitor
 * @param {string} path
 * @param {Record<string, string>} fields
 * @returns {Promise<{ status: number, text: string }>}
 */
export async function attempt(visitor, path, fields = {}) {
  const { text } = await visitor.request(path);
  const csrf = /name="csrf" value="(\w+)"/.exec(text)[1];

  return visitor.request(path, { csrf, ...fields });
}

/**
 * The text of the element with this id, if the page has one.
 * @param {{ text: string }} page
 * @param {string} id
 * @returns {string | undefined}
 */
export function textOf(page, id) {
  return new RegExp(`id="${id}"[^>]*>([^<]+)<`).exec(page.text)?.[1];
}
