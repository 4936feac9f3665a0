// Following a live feed across token renewals and lost connections.
import { SmartElektroHubError, errorForStatus } from "./errors.js";
import type { SubscriberTokens } from "./resources.js";
import { withId } from "./routes.js";
import {
  Watchdog,
  backOff,
  isTransient,
  readAnswer,
  refusal,
} from "./transport.js";
import type { MeterRecord } from "./types.js";

export interface SubscribeOptions {
  /** Where an earlier subscription stopped: its `lastEventId`. */
  lastEventId?: string | undefined;
  /** Called each time the feed is connected. Nothing published after the first call is missed. */
  onOpen?: (() => void) | undefined;
  /**
   * Called when records are too old to resume.
   * Without it the loop throws `gap`, so that no loss is silent.
   */
  onGap?: (() => void | Promise<void>) | undefined;
  /** Seconds that each subscriber token lives. */
  ttl?: number | undefined;
  /** Ends the loop quietly, like `close`. */
  signal?: AbortSignal | undefined;
}

/** Three missed heartbeats. */
const SILENCE_MILLISECONDS = 35_000;

/** A feed's error event has no HTTP status of its own. Any other code counts as a 401. */
const STATUS_OF_CODE: Record<string, number> = {
  not_found: 404,
  ip_not_allowed: 403,
  origin_not_allowed: 403,
  unavailable: 503,
  internal_error: 500,
};

/** One server-sent event. */
interface Frame {
  id?: string;
  event?: string;
  data?: string;
}

/** The hub writes each field on one line, with `\n` endings. */
function parseFrame(block: string): Frame {
  const fields = block.split("\n").map((line) => {
    const colon = line.indexOf(":");
    return [line.slice(0, colon), line.slice(colon + 1).trimStart()];
  });
  return Object.fromEntries(fields);
}

/** Throws if the hub stays silent for too long. */
async function* frames(
  body: ReadableStream<Uint8Array>,
  watchdog: Watchdog,
): AsyncGenerator<Frame> {
  const reader = body.getReader();
  const decoder = new TextDecoder();
  let unread = "";

  for (;;) {
    const { value, done } = await watchdog.watch(
      SILENCE_MILLISECONDS,
      reader.read(),
    );
    if (done) return;

    unread += decoder.decode(value, { stream: true });
    const blocks = unread.split("\n\n");
    unread = blocks.pop() ?? "";
    for (const block of blocks) yield parseFrame(block);
  }
}

/** The error that a feed's last event describes. */
function feedError(data: string): SmartElektroHubError {
  const { code, message } = JSON.parse(data) as {
    code: string;
    message: string;
  };
  return errorForStatus(message, { code, status: STATUS_OF_CODE[code] ?? 401 });
}

/** A stream's live records, for `for await`. It renews its token and reconnects by itself. */
export class Subscription implements AsyncIterable<MeterRecord> {
  /** Keep it to resume in another process. */
  lastEventId: string | undefined;
  readonly #closed = new AbortController();
  readonly #url: string;
  #token: string | undefined;
  #failures = 0;

  constructor(
    baseUrl: string,
    private readonly tokens: SubscriberTokens,
    private readonly stream: string,
    private readonly options: SubscribeOptions,
  ) {
    this.#url = baseUrl + withId("/v2/streams/{id}/live", stream);
    this.lastEventId = options.lastEventId;

    if (options.signal?.aborted) this.close();
    options.signal?.addEventListener("abort", () => this.close(), {
      once: true,
      signal: this.#closed.signal,
    });
  }

  /** Ends the loop quietly, for good. */
  close(): void {
    this.#closed.abort();
  }

  /** Goes on through outages. It throws only what waiting cannot mend, such as `key_revoked`. */
  async *[Symbol.asyncIterator](): AsyncGenerator<MeterRecord> {
    const signal = this.#closed.signal;
    try {
      while (!signal.aborted) {
        let retryAfter: number | undefined;
        try {
          yield* this.#connect(signal);
        } catch (error) {
          if (this.#isOwnTokenExpired(error)) {
            this.#token = undefined;
          } else if (isTransient(error)) {
            retryAfter = error.retryAfter;
          } else {
            throw error;
          }
        }

        await backOff(this.#failures, retryAfter, signal);
        this.#failures += 1;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.close();
    }
  }

  /** The expiry of the client's credential shows while minting, with no token, and is final. */
  #isOwnTokenExpired(error: unknown): boolean {
    return (
      error instanceof SmartElektroHubError &&
      error.code === "token_expired" &&
      this.#token !== undefined
    );
  }

  async #mintToken(signal: AbortSignal): Promise<string> {
    const { token } = await this.tokens.create(
      { streams: [this.stream], ttl: this.options.ttl ?? null },
      { signal, maxRetries: 0 },
    );
    return token;
  }

  /** Resolves to the feed's body, or throws the hub's refusal. */
  async #open(watchdog: Watchdog): Promise<ReadableStream<Uint8Array>> {
    const headers: Record<string, string> = {
      authorization: `Bearer ${this.#token}`,
    };
    if (this.lastEventId) headers["last-event-id"] = this.lastEventId;

    const sent = fetch(this.#url, {
      headers,
      redirect: "manual",
      signal: watchdog.signal,
    });
    const response = await watchdog.watch(SILENCE_MILLISECONDS, sent);
    if (response.status === 200 && response.body) return response.body;

    const answer = readAnswer(response);
    throw refusal(await watchdog.watch(SILENCE_MILLISECONDS, answer));
  }

  /** The records of one connection. */
  async *#connect(signal: AbortSignal): AsyncGenerator<MeterRecord> {
    this.#token ??= await this.#mintToken(signal);

    const watchdog = new Watchdog(signal);
    try {
      const body = await this.#open(watchdog);
      let opened = false;

      for await (const { id, event, data = "{}" } of frames(body, watchdog)) {
        if (signal.aborted) return;
        if (event === "error") throw feedError(data);

        if (!opened) {
          this.options.onOpen?.();
          opened = true;
        }
        if (event === "gap") {
          const onGap = this.options.onGap ?? refuseGap;
          await onGap();
        }

        // The position moves only now, so a gap that was not dealt with is reported again.
        this.lastEventId = id ?? this.lastEventId;
        this.#failures = 0;
        if (event === "record") yield JSON.parse(data) as MeterRecord;
      }
    } finally {
      watchdog.dispose();
    }
  }
}

function refuseGap(): never {
  throw new SmartElektroHubError(
    "Some records are too old to resume. Read them with records.list, or pass onGap.",
    { code: "gap" },
  );
}
