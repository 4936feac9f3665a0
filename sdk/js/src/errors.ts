export interface ErrorDetails {
  code: string;
  status?: number | undefined;
  param?: string | undefined;
  requestId?: string | undefined;
  retryAfter?: number | undefined;
  cause?: unknown;
}

/** Every error that this package throws. Branch on `code`, which is stable. */
export class SmartElektroHubError extends Error {
  override name = "SmartElektroHubError";
  readonly code: string;
  /** Undefined when no answer came. */
  readonly status: number | undefined;
  /** The input at fault, such as `fields.a.kind`. */
  readonly param: string | undefined;
  /** Finds the request in the hub's log. */
  readonly requestId: string | undefined;
  /** Seconds that the hub asks the caller to wait. */
  readonly retryAfter: number | undefined;

  constructor(message: string, details: ErrorDetails) {
    super(
      message,
      details.cause === undefined ? undefined : { cause: details.cause },
    );
    this.code = details.code;
    this.status = details.status;
    this.param = details.param;
    this.requestId = details.requestId;
    this.retryAfter = details.retryAfter;
  }
}

/** A 400, or any other status below 500 that has no class of its own. */
export class InvalidRequestError extends SmartElektroHubError {
  override name = "InvalidRequestError";
}

/** A 401: the credential is missing, unknown, expired or revoked. */
export class AuthenticationError extends SmartElektroHubError {
  override name = "AuthenticationError";
}

/** A 403: the credential lacks a scope, or may not be used from this address or origin. */
export class PermissionError extends SmartElektroHubError {
  override name = "PermissionError";
}

/** A 404: the object does not exist, or this credential may not see it. */
export class NotFoundError extends SmartElektroHubError {
  override name = "NotFoundError";
}

/** A 409, such as a different record at the same instant. */
export class ConflictError extends SmartElektroHubError {
  override name = "ConflictError";
}

/** A 429. `retryAfter` says how long to wait. */
export class RateLimitError extends SmartElektroHubError {
  override name = "RateLimitError";
}

/** A 5xx. */
export class ServerError extends SmartElektroHubError {
  override name = "ServerError";
}

/** Its `code` is `timeout` or `connection_failed`. */
export class ConnectionError extends SmartElektroHubError {
  override name = "ConnectionError";
}

/** Its `code` is OAuth's own, such as `invalid_grant` or `access_denied`. */
export class OAuthError extends SmartElektroHubError {
  override name = "OAuthError";
}

/** An option or argument cannot work, so nothing was sent. */
export class ConfigurationError extends SmartElektroHubError {
  override name = "ConfigurationError";

  constructor(message: string) {
    super(message, { code: "invalid_configuration" });
  }
}

/** A webhook request cannot be trusted: its signature is missing, wrong or too old. */
export class WebhookVerificationError extends SmartElektroHubError {
  override name = "WebhookVerificationError";

  constructor(message: string) {
    super(message, { code: "invalid_signature" });
  }
}

/** An error of the class that fits the HTTP status. */
export function errorForStatus(
  message: string,
  details: ErrorDetails & { status: number },
): SmartElektroHubError {
  const kinds: Record<number, typeof SmartElektroHubError> = {
    401: AuthenticationError,
    403: PermissionError,
    404: NotFoundError,
    409: ConflictError,
    429: RateLimitError,
  };
  const fallback = details.status >= 500 ? ServerError : InvalidRequestError;

  const Kind = kinds[details.status] ?? fallback;
  return new Kind(message, details);
}
