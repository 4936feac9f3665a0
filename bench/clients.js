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
 * Signs in as a browser would, and consents to a new app.
 * @param {Hub} hub
 * @returns {Promise<string>} the form that refreshes its token
 */
export async function consentedApp(hub) {
  const redirect = "https://app.example/cb";
  const app = hub.cli(
    `app create --account bench@example.com --name Refresh --redirect-uri ${redirect}`,
  );
  const cookies = [];

  /** @param {string} path @param {URLSearchParams} [body] */
  async function request(path, body) {
    const headers = { cookie: cookies.join("; ") };
    const response = await fetch(hub.url + path, {
      method: body ? "POST" : "GET",
      body,
      headers,
      redirect: "manual",
    });
    cookies.push(
      ...response.headers.getSetCookie().map((line) => line.split(";")[0]),
    );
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
  const asked = `response_type=code&client_id=${app.client_id}&redirect_uri=${redirect}&scope=streams:read`;
  const allowed = await submit(`/oauth/authorize?${asked}`, {
    decision: "allow",
  });
  const code = new URL(allowed.headers.get("location")).searchParams.get(
    "code",
  );

  const client = `client_id=${app.client_id}&client_secret=${app.client_secret}`;
  const tokens = await post(
    `${hub.url}/oauth/token`,
    `${client}&grant_type=authorization_code&code=${code}&redirect_uri=${redirect}`,
  );
  return `${client}&grant_type=refresh_token&refresh_token=${tokens.refresh_token}`;
}
