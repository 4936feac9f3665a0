import { cleanCredential } from "./environment.js";
import {
  Accounts,
  Auth,
  Records,
  Reports,
  Streams,
  SubscriberTokens,
  Webhooks,
} from "./resources.js";
import { type SubscribeOptions, Subscription } from "./subscribe.js";
import {
  type ConnectionOptions,
  type Credentials,
  Transport,
} from "./transport.js";

export interface ClientOptions extends ConnectionOptions {
  /**
   * A secret, publishable or restricted key, or an access token.
   * It is required, but may come straight from `process.env`.
   */
  apiKey: string | undefined;
}

/** A client for one account's API, with one credential. */
export class SmartElektroHub {
  readonly streams: Streams;
  readonly records: Records;
  readonly reports: Reports;
  readonly subscriberTokens: SubscriberTokens;
  readonly webhooks: Webhooks;
  readonly account: Accounts;
  readonly auth: Auth;
  readonly #transport: Transport;

  constructor(
    options: ClientOptions | (ConnectionOptions & { credentials: Credentials }),
  ) {
    const credentials =
      "credentials" in options
        ? options.credentials
        : keyCredentials(options.apiKey);
    const transport = new Transport(credentials, options);

    this.#transport = transport;
    this.streams = new Streams(transport);
    this.records = new Records(transport);
    this.reports = new Reports(transport);
    this.subscriberTokens = new SubscriberTokens(transport);
    this.webhooks = new Webhooks(transport);
    this.account = new Accounts(transport);
    this.auth = new Auth(transport);
  }

  /** The hub's address, with no trailing slash. */
  get baseUrl(): string {
    return this.#transport.baseUrl;
  }

  /** A stream's published records as they come, for `for await`. Connects when the loop starts. */
  subscribe(stream: string, options: SubscribeOptions = {}): Subscription {
    return new Subscription(
      this.baseUrl,
      this.subscriberTokens,
      stream,
      options,
    );
  }
}

/** The key lives in a closure, where printing the client cannot reach it. */
function keyCredentials(apiKey: string | undefined): Credentials {
  const key = cleanCredential("apiKey", apiKey);
  return { current: () => key };
}
