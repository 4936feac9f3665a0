// One class for each group of the operator's routes.
import type * as T from "./admin-types.js";
import { type ListPromise, paginate } from "./pagination.js";
import { Resource } from "./resources.js";
import { call } from "./routes.js";
import type { RequestOptions as Options } from "./transport.js";

export class Accounts extends Resource {
  /** The result holds its keys, which are shown only this once. */
  create(body: T.NewAccount, options?: Options): Promise<T.CreatedAccount> {
    return call(
      this.transport,
      "post",
      "/admin/v1/accounts",
      { body },
      options,
    );
  }

  /** Oldest first. With `external_id`, that account or none. */
  list(
    query: T.Query<"listAccounts"> = {},
    options?: Options,
  ): ListPromise<T.Account> {
    // Leaving the filter out would give the first of all accounts, which is somebody else's.
    if ("external_id" in query && typeof query.external_id !== "string") {
      throw new TypeError("external_id must be a string.");
    }

    return paginate(query, (query) =>
      call(this.transport, "get", "/admin/v1/accounts", { query }, options),
    );
  }

  get(id: string, options?: Options): Promise<T.Account> {
    return call(
      this.transport,
      "get",
      "/admin/v1/accounts/{id}",
      { id },
      options,
    );
  }

  update(
    id: string,
    body: T.AccountChanges,
    options?: Options,
  ): Promise<T.Account> {
    return call(
      this.transport,
      "patch",
      "/admin/v1/accounts/{id}",
      { id, body },
      options,
    );
  }

  /** Deletes the account with all that it owns. */
  delete(id: string, options?: Options): Promise<void> {
    return call(
      this.transport,
      "delete",
      "/admin/v1/accounts/{id}",
      { id },
      options,
    );
  }

  /** Accepted and refused requests, by day or by key. Today's by default. */
  usage(
    id: string,
    query: T.Query<"getUsage"> = {},
    options?: Options,
  ): ListPromise<T.UsageRow> {
    return paginate(query, (query) =>
      call(
        this.transport,
        "get",
        "/admin/v1/accounts/{id}/usage",
        { id, query },
        options,
      ),
    );
  }
}

export class Keys extends Resource {
  /** The result's `key` is shown only this once. */
  create(account: string, body: T.NewKey, options?: Options): Promise<T.Key> {
    return call(
      this.transport,
      "post",
      "/admin/v1/accounts/{id}/keys",
      { id: account, body },
      options,
    );
  }

  /** Dead or alive, newest first. */
  list(
    account: string,
    query: T.Query<"listKeys"> = {},
    options?: Options,
  ): ListPromise<T.Key> {
    return paginate(query, (query) =>
      call(
        this.transport,
        "get",
        "/admin/v1/accounts/{id}/keys",
        { id: account, query },
        options,
      ),
    );
  }

  get(id: string, options?: Options): Promise<T.Key> {
    return call(this.transport, "get", "/admin/v1/keys/{id}", { id }, options);
  }

  update(id: string, body: T.KeyChanges, options?: Options): Promise<T.Key> {
    return call(
      this.transport,
      "patch",
      "/admin/v1/keys/{id}",
      { id, body },
      options,
    );
  }

  /** Resolves to the new key, once no node accepts the old one beyond its overlap. */
  roll(id: string, body: T.KeyRoll = {}, options?: Options): Promise<T.Key> {
    return call(
      this.transport,
      "post",
      "/admin/v1/keys/{id}/roll",
      { id, body },
      options,
    );
  }

  revoke(id: string, options?: Options): Promise<void> {
    return call(
      this.transport,
      "delete",
      "/admin/v1/keys/{id}",
      { id },
      options,
    );
  }

  /** Up to 10,000 keys that another system issued, all or none. */
  import(body: T.ImportedKey[], options?: Options): Promise<T.ImportResult> {
    return call(
      this.transport,
      "post",
      "/admin/v1/keys/import",
      { body },
      options,
    );
  }
}

export class PortalSessions extends Resource {
  /** Send the person's browser to the result's `url` within five minutes. */
  create(
    account: string,
    body: T.NewPortalSession,
    options?: Options,
  ): Promise<T.PortalSession> {
    return call(
      this.transport,
      "post",
      "/admin/v1/accounts/{id}/portal-sessions",
      { id: account, body },
      options,
    );
  }

  /** Ends the account's sessions and unused links, or only those of `user`. */
  end(
    account: string,
    query: T.Query<"endPortalSessions"> = {},
    options?: Options,
  ): Promise<void> {
    return call(
      this.transport,
      "delete",
      "/admin/v1/accounts/{id}/portal-sessions",
      { id: account, query },
      options,
    );
  }
}

export class Members extends Resource {
  invite(
    account: string,
    body: T.NewInvitation,
    options?: Options,
  ): Promise<T.Invitation> {
    return call(
      this.transport,
      "post",
      "/admin/v1/accounts/{id}/invitations",
      { id: account, body },
      options,
    );
  }

  withdrawInvitation(
    account: string,
    email: string,
    options?: Options,
  ): Promise<void> {
    return call(
      this.transport,
      "delete",
      "/admin/v1/accounts/{id}/invitations",
      { id: account, query: { email } },
      options,
    );
  }

  list(
    account: string,
    query: T.Query<"listMembers"> = {},
    options?: Options,
  ): ListPromise<T.Member> {
    return paginate(query, (query) =>
      call(
        this.transport,
        "get",
        "/admin/v1/accounts/{id}/members",
        { id: account, query },
        options,
      ),
    );
  }

  remove(account: string, user: string, options?: Options): Promise<void> {
    return call(
      this.transport,
      "delete",
      "/admin/v1/accounts/{id}/members/{user}",
      { id: account, user },
      options,
    );
  }
}

export class Events extends Resource {
  /** Oldest first. To go on later, keep the last page's `next_cursor` unless it is null. */
  list(
    query: T.Query<"listEvents"> = {},
    options?: Options,
  ): ListPromise<T.Event> {
    return paginate(query, (query) =>
      call(this.transport, "get", "/admin/v1/events", { query }, options),
    );
  }
}
