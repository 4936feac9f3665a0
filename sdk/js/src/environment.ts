import { ConfigurationError } from "./errors.js";

/** What may or may not exist, depending on whether this runs in Node, a page or a worker. */
interface Globals {
  process?: { env?: Record<string, string | undefined> };
  document?: unknown;
  importScripts?: unknown;
}

const globals = globalThis as Globals;
let servingHub: string | undefined;

/** Makes the hub that served the browser bundle the default for its clients. */
export function setServingHub(origin: string): void {
  servingHub = origin;
}

/** The hub's address with no trailing slash, from the first source that has one. */
export function resolveBaseUrl(given: string | undefined): string {
  const url =
    given?.trim() ||
    globals.process?.env?.["SMARTELEKTROHUB_BASE_URL"]?.trim() ||
    servingHub ||
    "http://127.0.0.1:8080";

  if (!/^https?:\/\/[^\s?#@]+$/i.test(url)) {
    throw new ConfigurationError(
      "The hub's address must look like https://api.example.com.",
    );
  }
  return url.replace(/\/+$/, "");
}

/** Trims what a .env file leaves around a value. No message here repeats the credential. */
export function cleanCredential(
  name: string,
  value: string | undefined,
): string {
  const credential = typeof value === "string" ? value.trim() : "";
  if (!credential) {
    throw new ConfigurationError(
      `${name} is empty. Is the environment variable set?`,
    );
  }
  // An imported key may have any punctuation inside it.
  if (/[^!-~]|^["'`<]|["'`>]$/.test(credential)) {
    throw new ConfigurationError(
      `${name} holds quotes, spaces or other characters that no credential has. Copy it again.`,
    );
  }

  const inBrowser =
    globals.document !== undefined ||
    typeof globals.importScripts === "function";
  const isSecret = /^eh_(sk|rk|cs)_/.test(credential);
  if (inBrowser && isSecret) {
    throw new ConfigurationError(
      `${name} is a secret, and anyone can read a secret in a browser. Use the publishable key here.`,
    );
  }
  return credential;
}

export function base64Url(bytes: Uint8Array): string {
  return btoa(String.fromCharCode(...bytes))
    .replace(/\+/g, "-")
    .replace(/\//g, "_")
    .replace(/=+$/, "");
}

/** 256 random bits, as text that is safe in a URL or a header. */
export function randomToken(): string {
  return base64Url(crypto.getRandomValues(new Uint8Array(32)));
}
