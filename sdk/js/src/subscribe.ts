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
  /** Called when records are too old to resume. Without it the loop throws `gap`, so that no loss is silent. */
  onGap?: (() => void | Promise<void>) | undefined;
  /** Seconds that each subscriber token lives. */
  ttl?: number | undefined;
  /** Ends the loop quietly, like `close`. */
  signal?: AbortSignal | undefined;
}

/** Three missed heartbeats. */
const SILENCE_MILLISECONDS = 35_000;
const STATUS_OF_CODE: Record<string, number> = {
  not_found: 404,
  ip_not_allowed: 403,
  origin_not_allowed: 403,
  unavailable: 503,
  internal_error: 500,
};

interface Frame {
  id?: string;
  event?: string;
  data?: string;
}

/** The hub writes each field on one line, with `\n` endings. */
async function* frames(
  body: ReadableStream<Uint8Array>,
  watchdog: Watchdog,
): AsyncGenerator<Frame> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  let unread = "";
  for (;;) {
    const { value, done } = await watchdog.watch(
      SILENCE_MILLISECONDS,
      reader.read(),
    );
    if (done) return;
    const blocks = (unread + decoder.decode(value, { stream: true })).split(
      "\n\n",
    );
    unread = blocks.pop() ?? "";
    for (const block of blocks) {
      yield Object.fromEntries(
        block
          .split("\n")
          .map((line) => [
            line.slice(0, line.indexOf(":")),
            line.slice(line.indexOf(":") + 1).trimStart(),
          ]),
      );
    }
  }
}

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
          // Only our own token's expiry is renewed. The client's credential expiring shows when minting, and is final.
          const renewable =
            error instanceof SmartElektroHubError &&
            error.code === "token_expired" &&
            this.#token !== undefined;
          if (renewable) this.#token = undefined;
          else if (isTransient(error)) retryAfter = error.retryAfter;
          else throw error;
        }
        await backOff(this.#failures++, retryAfter, signal);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      this.close();
    }
  }

  async *#connect(signal: AbortSignal): AsyncGenerator<MeterRecord> {
    this.#token ??= (
      await this.tokens.create(
        { streams: [this.stream], ttl: this.options.ttl ?? null },
        { signal, maxRetries: 0 },
      )
    ).token;
    const headers = {
      authorization: `Bearer ${this.#token}`,
      ...(this.lastEventId && { "last-event-id": this.lastEventId }),
    };
    const watchdog = new Watchdog(signal);
    try {
      const response = await watchdog.watch(
        SILENCE_MILLISECONDS,
        fetch(this.#url, {
          headers,
          redirect: "manual",
          signal: watchdog.signal,
        }),
      );
      if (response.status !== 200 || !response.body)
        throw refusal(
          await watchdog.watch(SILENCE_MILLISECONDS, readAnswer(response)),
        );
      let opened = false;
      for await (const { id, event, data = "{}" } of frames(
        response.body,
        watchdog,
      )) {
        if (signal.aborted) return;
        if (event === "error") {
          const { code, message } = JSON.parse(data) as {
            code: string;
            message: string;
          };
          throw errorForStatus(message, {
            code,
            status: STATUS_OF_CODE[code] ?? 401,
          });
        }
        if (!opened) this.options.onOpen?.();
        opened = true;
        // The position moves only afterwards, so a gap that was not dealt with is reported again.
        if (event === "gap") await (this.options.onGap ?? refuseGap)();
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
