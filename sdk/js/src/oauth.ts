// The authorization code flow, for an app that acts for other people's accounts.
import { SmartElektroHub } from "./client.js";
import {
  base64Url,
  cleanCredential,
  randomToken,
  resolveBaseUrl,
} from "./environment.js";
import { OAuthError } from "./errors.js";
import {
  type ConnectionOptions,
  exchange,
  parseJson,
  refusal,
} from "./transport.js";

export interface OAuthAppOptions extends ConnectionOptions {
  clientId: string;
  /** A public app has none. */
  clientSecret?: string | undefined;
  redirectUri: string;
  /** The hub's `AUTH_URL`, exactly. The same as `baseUrl` by default. */
  authUrl?: string | undefined;
}

/** Keep it with the browser's session until the callback. */
export interface PendingAuthorization {
  state: string;
  codeVerifier: string;
}

/** The hub's token response. */
export interface Tokens {
  access_token: string;
  refresh_token: string;
  /** Seconds that the access token lives. */
  expires_in: number;
  /** The granted scopes, separated by spaces. */
  scope: string;
}

/** A registered app: `authorize`, then `exchange` at the callback, then `client`. */
export class OAuthApp {
  readonly #options: OAuthAppOptions;
  readonly #authUrl: string;

  constructor(options: OAuthAppOptions) {
    const clientSecret =
      options.clientSecret === undefined
        ? undefined
        : cleanCredential("clientSecret", options.clientSecret);

    this.#options = {
      ...options,
      clientId: cleanCredential("clientId", options.clientId),
      clientSecret,
    };
    this.#authUrl = resolveBaseUrl(options.authUrl ?? options.baseUrl);
  }

  /** Where to send the browser, with a fresh `state` and PKCE. */
  async authorize(
    scopes: string[],
  ): Promise<PendingAuthorization & { url: string }> {
    const state = randomToken();
    const codeVerifier = randomToken();
    const digest = await crypto.subtle.digest(
      "SHA-256",
      new TextEncoder().encode(codeVerifier),
    );

    const query = new URLSearchParams({
      response_type: "code",
      client_id: this.#options.clientId,
      redirect_uri: this.#options.redirectUri,
      scope: scopes.join(" "),
      state,
      code_challenge: base64Url(new Uint8Array(digest)),
      code_challenge_method: "S256",
    });
    return {
      url: `${this.#authUrl}/oauth/authorize?${query.toString()}`,
      state,
      codeVerifier,
    };
  }

  /** Checks that the callback answers `pending` and comes from this hub, then redeems its code. */
  async exchange(
    callbackUrl: string | URL,
    pending: PendingAuthorization,
  ): Promise<Tokens> {
    const query = new URL(callbackUrl, this.#options.redirectUri).searchParams;

    if (!pending.state || query.get("state") !== pending.state) {
      throw new OAuthError(
        "The callback's state is not the one that this browser was given.",
        { code: "invalid_state" },
      );
    }
    if (query.get("iss") !== this.#authUrl) {
      throw new OAuthError(
        `The callback does not name ${this.#authUrl} as its issuer. authUrl must be the hub's AUTH_URL.`,
        { code: "invalid_issuer" },
      );
    }

    const error = query.get("error");
    if (error) {
      const message = query.get("error_description") ?? error;
      throw new OAuthError(message, { code: error });
    }

    const code = query.get("code") ?? "";
    return this.#token({
      grant_type: "authorization_code",
      code,
      redirect_uri: this.#options.redirectUri,
      code_verifier: pending.codeVerifier,
    });
  }

  /** Refreshes by hand. Keep the refresh token that comes back, since it may be a new one. */
  refresh(refreshToken: string): Promise<Tokens> {
    return this.#token({
      grant_type: "refresh_token",
      refresh_token: refreshToken,
    });
  }

  /**
   * A client that refreshes by itself, once for any number of calls.
   * Store what `onTokens` is given.
   */
  client(
    tokens: Pick<Tokens, "access_token" | "refresh_token">,
    onTokens: (tokens: Tokens) => void | Promise<void>,
  ): SmartElektroHub {
    let current = {
      ...tokens,
      access_token: cleanCredential("access_token", tokens.access_token),
    };
    let refreshing: Promise<void> | undefined;

    const refresh = async (): Promise<void> => {
      const fresh = await this.refresh(current.refresh_token);
      current = fresh;
      await onTokens(fresh);
    };
    const renew = async (expired: string): Promise<void> => {
      // A call that left with the old token may come back after the refresh has finished.
      if (expired !== current.access_token) return;

      refreshing ??= refresh().finally(() => {
        refreshing = undefined;
      });
      await refreshing;
    };

    return new SmartElektroHub({
      ...this.#options,
      credentials: { current: () => current.access_token, renew },
    });
  }

  /** Never retried: a second use of a code would revoke the grant. */
  async #token(fields: Record<string, string>): Promise<Tokens> {
    const { clientId, clientSecret, timeout } = this.#options;
    const body = new URLSearchParams({ ...fields, client_id: clientId });
    if (clientSecret) body.set("client_secret", clientSecret);

    const answer = await exchange(
      `${this.#authUrl}/oauth/token`,
      { method: "POST", body },
      { timeout },
    );
    const reply = parseJson<
      Tokens & { error?: unknown; error_description?: string }
    >(answer.text);
    if (answer.status === 200 && reply?.access_token) return reply;

    // A proxy's refusal is not in OAuth's format.
    const failure = refusal(answer);
    if (typeof reply?.error !== "string") throw failure;

    const { status, requestId, retryAfter } = failure;
    throw new OAuthError(reply.error_description ?? reply.error, {
      code: reply.error,
      status,
      requestId,
      retryAfter,
    });
  }
}
