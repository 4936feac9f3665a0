// Sending one request: time-outs, retries, and turning refusals into errors.
import { randomToken, resolveBaseUrl } from "./environment.js";
import {
  ConnectionError,
  SmartElektroHubError,
  errorForStatus,
} from "./errors.js";

export interface RequestOptions {
  /** Milliseconds for each attempt. 30,000 by default. */
  timeout?: number | undefined;
  /** Further attempts after a lost connection, a 429 or a 5xx. 2 by default. */
  maxRetries?: number | undefined;
  signal?: AbortSignal | undefined;
  /** One is made up for each POST that has none. */
  idempotencyKey?: string | undefined;
}

export interface ConnectionOptions extends Pick<
  RequestOptions,
  "timeout" | "maxRetries"
> {
  /** The hub's address. `SMARTELEKTROHUB_BASE_URL` is used when this is not given. */
  baseUrl?: string | undefined;
  /** The language of error messages. */
  language?: "en" | "ru" | undefined;
}

/** Where each attempt gets its bearer token. */
export interface Credentials {
  current(): string;
  /** Makes `current` newer than `expired`. Keys have none. */
  renew?(expired: string): Promise<void>;
}

/** A request, before its credential is added. */
export interface Call {
  method: string;
  path: string;
  query?: object | undefined;
  body?: unknown;
  /** A body that is sent as it is, rather than as JSON. */
  file?: Blob | undefined;
  /** The time-out, where neither the call's options nor the client's set one. */
  timeout?: number | undefined;
  accept?: string | undefined;
}

/** A response whose body has been read. */
export interface Answer {
  status: number;
  headers: Headers;
  text: string;
}

/** A longer `Retry-After` is the caller's to wait out. */
const LONGEST_WAIT_SECONDS = 60;
/** A token whose signing key was retired is `invalid_token`, though its grant is still good. */
const RENEWABLE = ["token_expired", "invalid_token"];

/** Whether the same request may succeed later. */
export function isTransient(error: unknown): error is SmartElektroHubError {
  if (!(error instanceof SmartElektroHubError)) return false;
  // It lasts until the month ends or the plan is changed.
  if (error.code === "quota_exceeded") return false;

  const status = error.status ?? 0;
  return (
    error instanceof ConnectionError ||
    status === 408 ||
    status === 429 ||
    status >= 500
  );
}

function isRenewable(error: unknown): boolean {
  return (
    error instanceof SmartElektroHubError && RENEWABLE.includes(error.code)
  );
}

/** Waits `retryAfter` seconds if given, and otherwise twice as long for each failure so far. */
export function backOff(
  failures: number,
  retryAfter: number | undefined,
  signal: AbortSignal | undefined,
): Promise<void> {
  const exponential = Math.min(250 * 2 ** failures, 8000);
  const shortest = retryAfter === undefined ? exponential : retryAfter * 1000;
  // The jitter keeps clients that failed together from retrying together.
  const milliseconds = shortest * (1 + Math.random() / 4);

  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();

    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, milliseconds);
    signal?.addEventListener("abort", abort, { once: true });
  });
}

/** Aborts its `signal` when `parent` does, or when the work that it watches takes too long. */
export class Watchdog {
  readonly #controller = new AbortController();
  readonly #abort = (): void => this.#controller.abort();
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly signal: AbortSignal = this.#controller.signal;

  constructor(private readonly parent: AbortSignal | undefined) {
    parent?.throwIfAborted();
    parent?.addEventListener("abort", this.#abort);
  }

  /** Awaits work that obeys `signal`. A failure is a `ConnectionError` unless `parent` aborted. */
  async watch<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    this.#timer = setTimeout(this.#abort, milliseconds);
    try {
      return await work;
    } catch (cause) {
      this.parent?.throwIfAborted();
      if (this.signal.aborted) {
        throw new ConnectionError(
          `The hub did not answer within ${milliseconds} ms.`,
          { code: "timeout" },
        );
      }
      throw new ConnectionError(
        "The hub could not be reached. Check its address.",
        { code: "connection_failed", cause },
      );
    } finally {
      clearTimeout(this.#timer);
    }
  }

  /** Closes the connection if it is still open, and lets go of `parent`. */
  dispose(): void {
    this.parent?.removeEventListener("abort", this.#abort);
    this.#abort();
  }
}

export async function readAnswer(response: Response): Promise<Answer> {
  return {
    status: response.status,
    headers: response.headers,
    text: await response.text(),
  };
}

/** One attempt at a request, with no retry. Resolves to the answer whatever its status. */
export async function exchange(
  url: string,
  init: RequestInit,
  options: RequestOptions,
): Promise<Answer> {
  const watchdog = new Watchdog(options.signal);
  try {
    // A redirect would carry the credential to an address that nobody chose.
    const sent = fetch(url, {
      ...init,
      redirect: "manual",
      signal: watchdog.signal,
    });
    return await watchdog.watch(
      options.timeout ?? 30_000,
      sent.then(readAnswer),
    );
  } finally {
    watchdog.dispose();
  }
}

/** Undefined for what is not JSON, such as a proxy's error page. */
export function parseJson<T>(text: string): T | undefined {
  try {
    return JSON.parse(text) as T;
  } catch {
    return undefined;
  }
}

/** `Retry-After` in seconds. The header is either that or a date. */
function parseRetryAfter(headers: Headers): number | undefined {
  const header = headers.get("retry-after") ?? "";
  if (/^\d+$/.test(header)) return Number(header);

  const date = Date.parse(header);
  if (Number.isNaN(date)) return undefined;
  return Math.max(0, (date - Date.now()) / 1000);
}

/** The error for an answer that is not a success, whether the hub or a proxy gave it. */
export function refusal({
  status,
  headers,
  text,
}: Answer): SmartElektroHubError {
  const error = parseJson<{
    error?: { code?: string; message?: string; param?: string };
  }>(text)?.error;

  return errorForStatus(
    error?.message ??
      `The answer was HTTP ${status}, and not the hub's own. Check its address.`,
    {
      status,
      code: error?.code ?? "unexpected_response",
      param: error?.param,
      requestId: headers.get("x-request-id") ?? undefined,
      retryAfter: parseRetryAfter(headers),
    },
  );
}

/** With its `?`, or empty. Parameters that are undefined or null are left out, and an array repeats its name. */
function queryString(query: object | undefined): string {
  const parameters = new URLSearchParams();
  for (const [name, value] of Object.entries(query ?? {})) {
    for (const item of [value ?? []].flat()) {
      parameters.append(name, String(item));
    }
  }

  const text = parameters.toString();
  return text ? `?${text}` : "";
}

/** Sends a client's requests, with its credential and its defaults. */
export class Transport {
  readonly baseUrl: string;
  readonly #credentials: Credentials;
  readonly #defaults: ConnectionOptions;

  constructor(
    credentials: Credentials,
    { baseUrl, timeout, maxRetries, language }: ConnectionOptions,
  ) {
    this.baseUrl = resolveBaseUrl(baseUrl);
    this.#credentials = credentials;
    this.#defaults = { timeout, maxRetries, language };
  }

  /** Resolves to a successful answer, after any retries and at most one renewal of the token. */
  async send(call: Call, options: RequestOptions = {}): Promise<Answer> {
    const {
      timeout = this.#defaults.timeout ?? call.timeout,
      maxRetries = this.#defaults.maxRetries ?? 2,
      signal,
    } = options;
    const { method } = call;
    const url = this.baseUrl + call.path + queryString(call.query);
    const headers = this.#headers(call, options);
    const json = call.body === undefined ? null : JSON.stringify(call.body);
    const body = call.file ?? json;

    let failures = 0;
    let renewed = false;
    let mayHaveSucceeded = false;
    for (;;) {
      const token = this.#credentials.current();
      const init = {
        method,
        body,
        headers: { ...headers, authorization: `Bearer ${token}` },
      };

      try {
        const answer = await exchange(url, init, { timeout, signal });
        if (answer.status >= 200 && answer.status < 300) return answer;

        // A DELETE whose first answer was lost finds nothing the second time.
        if (method === "DELETE" && answer.status === 404 && mayHaveSucceeded) {
          return answer;
        }
        throw refusal(answer);
      } catch (error) {
        if (isRenewable(error) && this.#credentials.renew && !renewed) {
          renewed = true;
          await this.#credentials.renew(token);
          continue;
        }

        const shouldRetry =
          isTransient(error) &&
          failures < maxRetries &&
          (error.retryAfter ?? 0) <= LONGEST_WAIT_SECONDS;
        if (!shouldRetry) throw error;

        if (error.status !== 429) mayHaveSucceeded = true;
        await backOff(failures, error.retryAfter, signal);
        failures += 1;
      }
    }
  }

  /** Made once for all attempts, so that a retried POST repeats its idempotency key. */
  #headers(call: Call, options: RequestOptions): Record<string, string> {
    const headers: Record<string, string> = {
      accept: call.accept ?? "application/json",
    };
    if (call.body !== undefined) {
      headers["content-type"] = "application/json";
    }
    if (call.method === "POST") {
      headers["idempotency-key"] = options.idempotencyKey ?? randomToken();
    }
    if (this.#defaults.language) {
      headers["accept-language"] = this.#defaults.language;
    }
    return headers;
  }
}
