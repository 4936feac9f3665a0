// Checking that a webhook request came from the hub, by the Standard Webhooks specification.
import { ConfigurationError, WebhookVerificationError } from "./errors.js";
import type { MeterRecord, Stream } from "./types.js";

/** An object is only its `id` when the webhook's creator could not read it. */
type AtLeastId<T extends { id: string }> = Pick<T, "id"> & Partial<T>;

export type WebhookEvent = { timestamp: string } & (
  | {
      type: "record.published" | "record.updated";
      data: { stream: string; records: AtLeastId<MeterRecord>[] };
    }
  | {
      type: "stream.created" | "stream.updated" | "stream.deleted";
      data: AtLeastId<Stream>;
    }
);

type HeaderSource =
  | { get(name: string): string | null }
  | Record<string, string | string[] | undefined>;

const TOLERANCE_SECONDS = 300;

function header(headers: HeaderSource, name: string): string {
  const value =
    typeof headers.get === "function"
      ? headers.get(name)
      : Object.entries(headers).find(
          ([key]) => key.toLowerCase() === name,
        )?.[1];
  if (typeof value !== "string")
    throw new WebhookVerificationError(`The ${name} header is missing.`);
  return value;
}

function fromBase64(text: string): Uint8Array<ArrayBuffer> {
  try {
    return Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  } catch {
    return new Uint8Array();
  }
}

/** `body` is the request's raw body, before any JSON parsing. Throws unless the signature is good and recent. */
export async function verifyWebhook(
  body: string | Uint8Array,
  headers: HeaderSource,
  secret: string,
  now: Date = new Date(),
): Promise<WebhookEvent> {
  if (typeof body !== "string" && !ArrayBuffer.isView(body))
    throw new ConfigurationError(
      "Pass the raw body: parsed JSON cannot be verified.",
    );
  const keyBytes = fromBase64(
    typeof secret === "string" ? secret.trim().replace(/^whsec_/, "") : "",
  );
  if (!keyBytes.length)
    throw new ConfigurationError(
      "The webhook secret must be the whsec_… value from its creation.",
    );
  const timestamp = header(headers, "webhook-timestamp");
  if (
    !(Math.abs(now.getTime() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS)
  ) {
    throw new WebhookVerificationError(
      "The webhook's timestamp is more than five minutes from now.",
    );
  }
  const text = typeof body === "string" ? body : new TextDecoder().decode(body);
  const signed = new TextEncoder().encode(
    `${header(headers, "webhook-id")}.${timestamp}.${text}`,
  );
  const key = await crypto.subtle.importKey(
    "raw",
    keyBytes,
    { name: "HMAC", hash: "SHA-256" },
    false,
    ["verify"],
  );
  for (const signature of header(headers, "webhook-signature").split(" ")) {
    if (
      signature.startsWith("v1,") &&
      (await crypto.subtle.verify(
        "HMAC",
        key,
        fromBase64(signature.slice(3)),
        signed,
      ))
    ) {
      return JSON.parse(text) as WebhookEvent;
    }
  }
  throw new WebhookVerificationError(
    "The webhook's signature does not match its body and this secret.",
  );
}
