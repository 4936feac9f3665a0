// The keys and apps that the benchmarks call with.
import { randomBytes } from "node:crypto";
import { writeFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { PASSWORD, scratch } from "./servers.js";

/** @typedef {import("./servers.js").Hub} Hub */

export const CHECK = "/v2/auth/check?scope=streams:read";

const BASE32 = "abcdefghijklmnopqrstuvwxyz234567";

/** A random key whose checksum holds, so that the hub has to look it up. @returns {string} */
export function wellFormedKey() {
  const letters = randomBytes(40).map((byte) => BASE32.charCodeAt(byte % 32));
  const body = `eh_rk_${Buffer.from(letters)}`;
  return body + crc32(body).toString(16).padStart(8, "0");
}

/**
 * The `shape` that makes wrk send each of these keys.
 * @param {string[]} keys
 * @returns {string[]}
 */
export function keysShape(keys) {
  const file = `${scratch()}/keys`;
  writeFileSync(file, keys.join("\n"));
  return ["keys", file];
}

/**
 * The `shape` that makes wrk refresh these tokens in turn, and go on with the ones that it gets.
 * @param {{form: string, tokens: string[]}} app
 * @returns {string[]}
 */
export function rotatingShape({ form, tokens }) {
  const file = `${scratch()}/tokens`;
  writeFileSync(file, tokens.join("\n"));
  return ["rotating", form, file];
}

/** @param {string} url @param {string} form @returns {Promise<object>} */
export async function post(url, form) {
  const body = new URLSearchParams(form);
  const response = await fetch(url, { method: "POST", body });
  return response.json();
}

/**
 * Registers an app. Resolves to the forms that authenticate it and ask for a token, and a token.
 * @param {Hub} hub
 */
export async function register(hub) {
  const app = hub.cli(
    "app create --account bench@example.com --name Bench --allow-grant client_credentials",
  );
  const client = `client_id=${app.client_id}&client_secret=${app.client_secret}`;
  const grant = `${client}&grant_type=client_credentials&scope=streams:read`;

  const { access_token: token } = await post(`${hub.url}/oauth/token`, grant);
  return { client, grant, token };
}

/**
 * Signs in as a browser would, and consents to a new app that many times.
 * @param {Hub} hub
 * @param {number} grants
 * @param {string} [flags] for `app create`
 * @returns {Promise<{form: string, tokens: string[]}>} the form lacks only a refresh token at its end
 */
export async function consentedApp(hub, grants, flags = "") {
  const redirect = "https://app.example/cb";
  const app = hub.cli(
    `app create --account bench@example.com --name Refresh --redirect-uri ${redirect} ${flags}`.trim(),
  );
  const cookies = new Map();

  /** @param {string} path @param {URLSearchParams} [body] */
  async function request(path, body) {
    const headers = { cookie: [...cookies.values()].join("; ") };
    const response = await fetch(hub.url + path, {
      method: body ? "POST" : "GET",
      body,
      headers,
      redirect: "manual",
    });
    for (const line of response.headers.getSetCookie()) {
      cookies.set(line.split("=")[0], line.split(";")[0]);
    }
    return response;
  }

  /** @param {string} path @param {Record<string, string>} fields */
  async function submit(path, fields) {
    const [, csrf] = /name="csrf" value="(\w+)"/.exec(
      await (await request(path)).text(),
    );
    return request(path, new URLSearchParams({ csrf, ...fields }));
  }

  await submit("/sign-in", { email: "bench@example.com", password: PASSWORD });
  const client = `client_id=${app.client_id}&client_secret=${app.client_secret}`;
  const asked = `response_type=code&client_id=${app.client_id}&redirect_uri=${redirect}&scope=streams:read&prompt=consent`;

  const tokens = [];
  while (tokens.length < grants) {
    const allowed = await submit(`/oauth/authorize?${asked}`, {
      decision: "allow",
    });
    const callback = new URL(allowed.headers.get("location"));

    const { refresh_token } = await post(
      `${hub.url}/oauth/token`,
      `${client}&grant_type=authorization_code&code=${callback.searchParams.get("code")}&redirect_uri=${redirect}`,
    );
    tokens.push(refresh_token);
  }

  return { form: `${client}&grant_type=refresh_token&refresh_token=`, tokens };
}
