// Checking that a webhook request came from the hub, by the Standard Webhooks specification.
import { ConfigurationError, WebhookVerificationError } from "./errors.js";
import type { MeterRecord, Stream } from "./types.js";

/** An object is only its `id` when the webhook's creator could not read it. */
type AtLeastId<T extends { id: string }> = Pick<T, "id"> & Partial<T>;

/** The body of a webhook request. Narrow it by `type`. */
export type WebhookEvent = { timestamp: string } & (
  | {
      type: "record.published" | "record.updated" | "record.deleted";
      data: { stream: string; records: AtLeastId<MeterRecord>[] };
    }
  | {
      /** A test event's `data` has only the webhook's `id`. */
      type:
        "stream.created" | "stream.updated" | "stream.deleted" | "webhook.test";
      data: AtLeastId<Stream>;
    }
);

/** The Fetch API's `Headers`, or a plain object such as Node's `request.headers`. */
type HeaderSource =
  | { get(name: string): string | null }
  | Record<string, string | string[] | undefined>;

const TOLERANCE_SECONDS = 300;

function findHeader(headers: HeaderSource, name: string): unknown {
  if (typeof headers.get === "function") return headers.get(name);

  const entry = Object.entries(headers).find(
    ([key]) => key.toLowerCase() === name,
  );
  return entry?.[1];
}

function requireHeader(headers: HeaderSource, name: string): string {
  const value = findHeader(headers, name);
  if (typeof value !== "string") {
    throw new WebhookVerificationError(`The ${name} header is missing.`);
  }
  return value;
}

/** Empty for what is not base64. */
function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return new Uint8Array();
  }
}

function decodeSecret(secret: string): Uint8Array<ArrayBuffer> {
  const text = typeof secret === "string" ? secret.trim() : "";
  const bytes = fromBase64(text.replace(/^whsec_/, ""));
  if (bytes.length === 0) {
    throw new ConfigurationError(
      "The webhook secret must be the whsec_… value from its creation.",
    );
  }
  return bytes;
}

/** False for a timestamp that is not a number. */
function isRecent(timestamp: string, now: Date): boolean {
  const age = now.getTime() / 1000 - Number(timestamp);
  return Math.abs(age) <= TOLERANCE_SECONDS;
}

/**
 * Throws unless the signature is good and recent.
 * `body` is the request's raw body, before any JSON parsing.
 */
export async function verifyWebhook(
  body: string | Uint8Array,
  headers: HeaderSource,
  secret: string,
  now: Date = new Date(),
): Promise<WebhookEvent> {
  if (typeof body !== "string" && !ArrayBuffer.isView(body)) {
    throw new ConfigurationError(
      "Pass the raw body: parsed JSON cannot be verified.",
    );
  }
  const keyBytes = decodeSecret(secret);

  const timestamp = requireHeader(headers, "webhook-timestamp");
  if (!isRecent(timestamp, now)) {
    throw new WebhookVerificationError(
      "The webhook's timestamp is more than five minutes from now.",
    );
  }

  const text = typeof body === "string" ? body : new TextDecoder().decode(body);
  const id = requireHeader(headers, "webhook-id");
  const signed = new TextEncoder().encode(`${id}.${timestamp}.${text}`);
  const key = await crypto.subtle.importKey(
    "raw",
    keyBytes,
    { name: "HMAC", hash: "SHA-256" },
    false,
    ["verify"],
  );

  // The header may list several signatures, and one good one is enough.
  for (const entry of requireHeader(headers, "webhook-signature").split(" ")) {
    if (!entry.startsWith("v1,")) continue;

    const signature = fromBase64(entry.slice("v1,".length));
    if (await crypto.subtle.verify("HMAC", key, signature, signed)) {
      return JSON.parse(text) as WebhookEvent;
    }
  }
  throw new WebhookVerificationError(
    "The webhook's signature does not match its body and this secret.",
  );
}
