// One class for each group of routes, as the client's properties offer them.
import { type ListPromise, paginate } from "./pagination.js";
import { call, jsonOf, withId } from "./routes.js";
import type { RequestOptions as Options, Transport } from "./transport.js";
import type * as T from "./types.js";

/** A large file takes minutes to store, and so does a long range to download. */
const FILE_TIMEOUT = 600_000;
/** Excel needs it, and decoding a reply drops it. */
const BYTE_ORDER_MARK = "\uFEFF";

export abstract class Resource {
  constructor(protected readonly transport: Transport) {}
}

export class Streams extends Resource {
  list(
    query: T.Query<"listStreams"> = {},
    options?: Options,
  ): ListPromise<T.Stream> {
    return paginate(query, (query) =>
      call(this.transport, "get", "/v2/streams", { query }, options),
    );
  }

  create(body: T.NewStream, options?: Options): Promise<T.Stream> {
    return call(this.transport, "post", "/v2/streams", { body }, options);
  }

  get(id: string, options?: Options): Promise<T.Stream> {
    return call(this.transport, "get", "/v2/streams/{id}", { id }, options);
  }

  /** Without `streams:read`, the result holds only `id` and the fields that were sent. */
  update(
    id: string,
    body: T.StreamChanges,
    options?: Options,
  ): Promise<T.Stream> {
    return call(
      this.transport,
      "patch",
      "/v2/streams/{id}",
      { id, body },
      options,
    ) as Promise<T.Stream>;
  }

  /** Deletes the stream with all its records. */
  delete(id: string, options?: Options): Promise<void> {
    return call(this.transport, "delete", "/v2/streams/{id}", { id }, options);
  }
}

export class Records extends Resource {
  list(
    stream: string,
    query: T.Query<"listRecords"> = {},
    options?: Options,
  ): ListPromise<T.MeterRecord> {
    return paginate(query, (query) =>
      call(
        this.transport,
        "get",
        "/v2/streams/{id}/records",
        { id: stream, query },
        options,
      ),
    );
  }

  /** Writing the same record again returns the stored one; other values at its time conflict. */
  create(
    stream: string,
    record: T.NewRecord,
    options?: Options,
  ): Promise<T.MeterRecord>;
  /** Up to 10,000, stored all or not at all. */
  create(
    stream: string,
    records: T.NewRecord[],
    options?: Options,
  ): Promise<T.BatchResult>;
  create(
    stream: string,
    body: T.NewRecord | T.NewRecord[],
    options?: Options,
  ): Promise<T.MeterRecord | T.BatchResult> {
    return call(
      this.transport,
      "post",
      "/v2/streams/{id}/records",
      { id: stream, body },
      options,
    );
  }

  /**
   * Stores a CSV or xlsx file, whole or not at all. Where it can be read in two ways, the error's
   * `param` names what `query` must say. Pass a file's bytes, so that its encoding can be found.
   */
  async import(
    stream: string,
    file: Blob | ArrayBuffer | Uint8Array | string,
    query: T.Query<"importRecords"> = {},
    options?: Options,
  ): Promise<T.ImportResult> {
    const path = withId("/v2/streams/{id}/import", stream);
    const answer = await this.transport.send(
      {
        method: "POST",
        path,
        query,
        file: new Blob([file as BlobPart]),
        timeout: FILE_TIMEOUT,
      },
      options,
    );
    return jsonOf(answer);
  }

  /** The whole range as a spreadsheet, ready to be saved as UTF-8. `import` reads it back. */
  async csv(
    stream: string,
    query: Omit<T.Query<"listRecords">, "limit" | "cursor"> = {},
    options?: Options,
  ): Promise<string> {
    const path = withId("/v2/streams/{id}/records", stream);
    const { text } = await this.transport.send(
      { method: "GET", path, query, accept: "text/csv", timeout: FILE_TIMEOUT },
      options,
    );
    return BYTE_ORDER_MARK + text;
  }

  get(id: string, options?: Options): Promise<T.MeterRecord> {
    return call(this.transport, "get", "/v2/records/{id}", { id }, options);
  }

  /** New `values` replace all the old ones. */
  update(
    id: string,
    body: T.RecordChanges,
    options?: Options,
  ): Promise<T.MeterRecord> {
    return call(
      this.transport,
      "patch",
      "/v2/records/{id}",
      { id, body },
      options,
    );
  }

  /** Needs `streams:write` as well as `reports:write`. */
  delete(id: string, options?: Options): Promise<void> {
    return call(this.transport, "delete", "/v2/records/{id}", { id }, options);
  }

  /** Publishes a draft. A record that is published already stays as it is. */
  publish(id: string, options?: Options): Promise<T.MeterRecord> {
    return call(
      this.transport,
      "post",
      "/v2/records/{id}/publish",
      { id },
      options,
    );
  }
}

export class Reports extends Resource {
  list(
    query: T.Query<"listReports">,
    options?: Options,
  ): ListPromise<T.Report> {
    return paginate(query, (query) =>
      call(this.transport, "get", "/v2/reports", { query }, options),
    );
  }

  get(id: string, options?: Options): Promise<T.Report> {
    return call(this.transport, "get", "/v2/reports/{id}", { id }, options);
  }

  /** The whole range as a spreadsheet, ready to be saved as UTF-8. */
  async csv(query: T.Query<"listReports">, options?: Options): Promise<string> {
    const { text } = await this.transport.send(
      { method: "GET", path: "/v2/reports", query, accept: "text/csv" },
      options,
    );
    return BYTE_ORDER_MARK + text;
  }
}

/** Short-lived tokens that open live feeds. `subscribe` mints its own. */
export class SubscriberTokens extends Resource {
  create(
    body: T.NewSubscriberToken,
    options?: Options,
  ): Promise<T.SubscriberToken> {
    return call(
      this.transport,
      "post",
      "/v2/subscriber-tokens",
      { body },
      options,
    );
  }
}

export class Webhooks extends Resource {
  list(
    query: T.Query<"listWebhooks"> = {},
    options?: Options,
  ): ListPromise<T.Webhook> {
    return paginate(query, (query) =>
      call(this.transport, "get", "/v2/webhooks", { query }, options),
    );
  }

  /** Keep the result's `secret`, which is never shown again. */
  create(body: T.NewWebhook, options?: Options): Promise<T.CreatedWebhook> {
    return call(this.transport, "post", "/v2/webhooks", { body }, options);
  }

  /** Changing `url` or `events` makes this credential the webhook's creator. */
  update(
    id: string,
    body: T.WebhookChanges,
    options?: Options,
  ): Promise<T.Webhook> {
    return call(
      this.transport,
      "patch",
      "/v2/webhooks/{id}",
      { id, body },
      options,
    );
  }

  /** Queues a `webhook.test` event. `deliveries` shows how it went. */
  test(id: string, options?: Options): Promise<T.Delivery> {
    return call(
      this.transport,
      "post",
      "/v2/webhooks/{id}/test",
      { id },
      options,
    );
  }

  /** For `overlap` seconds, deliveries are signed with the old secret too. */
  rollSecret(
    id: string,
    body: T.SecretRoll = {},
    options?: Options,
  ): Promise<T.CreatedWebhook> {
    return call(
      this.transport,
      "post",
      "/v2/webhooks/{id}/roll-secret",
      { id, body },
      options,
    );
  }

  delete(id: string, options?: Options): Promise<void> {
    return call(this.transport, "delete", "/v2/webhooks/{id}", { id }, options);
  }

  deliveries(
    id: string,
    query: T.Query<"listDeliveries"> = {},
    options?: Options,
  ): ListPromise<T.Delivery> {
    return paginate(query, (query) =>
      call(
        this.transport,
        "get",
        "/v2/webhooks/{id}/deliveries",
        { id, query },
        options,
      ),
    );
  }
}

export class Accounts extends Resource {
  get(options?: Options): Promise<T.Account> {
    return call(this.transport, "get", "/v2/account", {}, options);
  }

  /** This month's usage and its price. */
  billing(options?: Options): Promise<T.Billing> {
    return call(this.transport, "get", "/v2/account/billing", {}, options);
  }

  /** Accepted and refused requests, by day or by key. Today's by default. */
  usage(
    query: T.Query<"getUsage"> = {},
    options?: Options,
  ): ListPromise<T.UsageRow> {
    return paginate(query, (query) =>
      call(this.transport, "get", "/v2/account/usage", { query }, options),
    );
  }

  /** A request that was refused or failed, by an error's `requestId`. It can take five seconds to show. */
  request(requestId: string, options?: Options): Promise<T.LoggedRequest> {
    return call(
      this.transport,
      "get",
      "/v2/account/requests/{request_id}",
      { requestId },
      options,
    );
  }
}

/** `fetch` gives a header's bytes as one character each. */
function fromUtf8(header: string): string {
  const bytes = Uint8Array.from(header, (byte) => byte.charCodeAt(0));
  return new TextDecoder().decode(bytes);
}

export class Auth extends Resource {
  /** Describes the client's own credential. */
  whoami(options?: Options): Promise<T.Identity> {
    return call(this.transport, "get", "/v2/auth/whoami", {}, options);
  }

  /** Asks as a reverse proxy does, and throws unless the credential has every scope in `scope`. */
  async check(
    query: Omit<T.Query<"check">, "proxy">,
    options?: Options,
  ): Promise<T.CheckedCredential> {
    const { headers } = await this.transport.send(
      { method: "GET", path: "/v2/auth/check", query },
      options,
    );

    const header = (name: string): string =>
      headers.get(`x-auth-${name}`) ?? "";
    return {
      account: header("account"),
      credential: header("credential"),
      kind: header("kind"),
      scopes: header("scopes").split(" "),
      plan: header("plan"),
      external_id: fromUtf8(header("external-id")),
      user: header("user") || null,
    };
  }
}
