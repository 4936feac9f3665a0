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
  readonly param: string | undefined;
  readonly requestId: string | undefined;
  /** Seconds. */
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

export class InvalidRequestError extends SmartElektroHubError {
  override name = "InvalidRequestError";
}

export class AuthenticationError extends SmartElektroHubError {
  override name = "AuthenticationError";
}

export class PermissionError extends SmartElektroHubError {
  override name = "PermissionError";
}

export class NotFoundError extends SmartElektroHubError {
  override name = "NotFoundError";
}

export class ConflictError extends SmartElektroHubError {
  override name = "ConflictError";
}

export class RateLimitError extends SmartElektroHubError {
  override name = "RateLimitError";
}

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

export class ConfigurationError extends SmartElektroHubError {
  override name = "ConfigurationError";

  constructor(message: string) {
    super(message, { code: "invalid_configuration" });
  }
}

export class WebhookVerificationError extends SmartElektroHubError {
  override name = "WebhookVerificationError";

  constructor(message: string) {
    super(message, { code: "invalid_signature" });
  }
}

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
  return new (
    kinds[details.status] ??
    (details.status >= 500 ? ServerError : InvalidRequestError)
  )(message, details);
}
