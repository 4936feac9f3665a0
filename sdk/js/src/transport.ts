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
  baseUrl?: string | undefined;
  /** The language of error messages. */
  language?: "en" | "ru" | undefined;
}

export interface Credentials {
  current(): string;
  /** Makes `current` newer than `expired`. Keys have none. */
  renew?(expired: string): Promise<void>;
}

export interface Call {
  method: string;
  path: string;
  query?: object | undefined;
  body?: unknown;
  accept?: string | undefined;
}

export interface Answer {
  status: number;
  headers: Headers;
  text: string;
}

/** A longer `Retry-After` is the caller's to wait out. */
const LONGEST_WAIT_SECONDS = 60;
/** A token whose signing key was retired is `invalid_token`, though its grant is still good. */
const RENEWABLE = ["token_expired", "invalid_token"];

export function isTransient(error: unknown): error is SmartElektroHubError {
  if (!(error instanceof SmartElektroHubError)) return false;
  return (
    error instanceof ConnectionError ||
    [408, 429].includes(error.status ?? 0) ||
    (error.status ?? 0) >= 500
  );
}

export function backOff(
  failures: number,
  retryAfter: number | undefined,
  signal: AbortSignal | undefined,
): Promise<void> {
  const milliseconds =
    (retryAfter === undefined
      ? Math.min(250 * 2 ** failures, 8000)
      : retryAfter * 1000) *
    (1 + Math.random() / 4);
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

/** Aborts when `parent` does, or when it is not fed in time. */
export class Watchdog {
  readonly #controller = new AbortController();
  readonly #abort = (): void => this.#controller.abort();
  #timer: ReturnType<typeof setTimeout> | undefined;
  readonly signal: AbortSignal = this.#controller.signal;

  constructor(private readonly parent: AbortSignal | undefined) {
    parent?.throwIfAborted();
    parent?.addEventListener("abort", this.#abort);
  }

  async watch<T>(milliseconds: number, work: Promise<T>): Promise<T> {
    this.#timer = setTimeout(this.#abort, milliseconds);
    try {
      return await work;
    } catch (cause) {
      this.parent?.throwIfAborted();
      if (this.signal.aborted)
        throw new ConnectionError(
          `The hub did not answer within ${milliseconds} ms.`,
          { code: "timeout" },
        );
      throw new ConnectionError(
        "The hub could not be reached. Check its address.",
        { code: "connection_failed", cause },
      );
    } finally {
      clearTimeout(this.#timer);
    }
  }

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

export function refusal({
  status,
  headers,
  text,
}: Answer): SmartElektroHubError {
  const error = parseJson<{
    error?: { code?: string; message?: string; param?: string };
  }>(text)?.error;
  const header = headers.get("retry-after") ?? "";
  const retryAfter = /^\d+$/.test(header)
    ? Number(header)
    : Math.max(0, (Date.parse(header) - Date.now()) / 1000);
  return errorForStatus(
    error?.message ??
      `The answer was HTTP ${status}, and not the hub's own. Check its address.`,
    {
      status,
      code: error?.code ?? "unexpected_response",
      param: error?.param,
      requestId: headers.get("x-request-id") ?? undefined,
      retryAfter: Number.isNaN(retryAfter) ? undefined : retryAfter,
    },
  );
}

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

  async send(
    { method, path, query, body, accept }: Call,
    options: RequestOptions = {},
  ): Promise<Answer> {
    const {
      timeout = this.#defaults.timeout,
      maxRetries = this.#defaults.maxRetries ?? 2,
      signal,
    } = options;
    const given = Object.entries(query ?? {}).filter(
      ([, value]) => value !== undefined && value !== null,
    );
    const url = `${this.baseUrl}${path}${given.length ? "?" : ""}${new URLSearchParams(given.map(([name, value]) => [name, String(value)])).toString()}`;
    const headers: Record<string, string> = {
      accept: accept ?? "application/json",
    };
    if (body !== undefined) headers["content-type"] = "application/json";
    if (method === "POST")
      headers["idempotency-key"] = options.idempotencyKey ?? randomToken();
    if (this.#defaults.language)
      headers["accept-language"] = this.#defaults.language;
    const payload = body === undefined ? null : JSON.stringify(body);

    let [failures, renewed, mayHaveLanded] = [0, false, false];
    for (;;) {
      const token = this.#credentials.current();
      try {
        const answer = await exchange(
          url,
          {
            method,
            body: payload,
            headers: { ...headers, authorization: `Bearer ${token}` },
          },
          { timeout, signal },
        );
        // A DELETE whose first answer was lost finds nothing the second time.
        if (
          (answer.status >= 200 && answer.status < 300) ||
          (method === "DELETE" && answer.status === 404 && mayHaveLanded)
        )
          return answer;
        throw refusal(answer);
      } catch (error) {
        if (
          error instanceof SmartElektroHubError &&
          RENEWABLE.includes(error.code) &&
          this.#credentials.renew &&
          !renewed
        ) {
          renewed = true;
          await this.#credentials.renew(token);
        } else if (
          isTransient(error) &&
          failures < maxRetries &&
          (error.retryAfter ?? 0) <= LONGEST_WAIT_SECONDS
        ) {
          mayHaveLanded ||= error.status !== 429;
          await backOff(failures++, error.retryAfter, signal);
        } else {
          throw error;
        }
      }
    }
  }
}
