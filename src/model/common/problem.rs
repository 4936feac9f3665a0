//! Every refusal: a stable code, and a message that is translated when it is shown.

use super::language::Text;
use crate::model::named_enum;

/// A message from `locales/`, with its arguments.
macro_rules! text {
    ($key:literal $(, $name:ident = $value:expr)* $(,)?) => {
        $crate::model::common::language::Text::new($key)$(.with(stringify!($name), $value))*
    };
}

/// A [`Problem`] from the name of a [`Code`] and what `text!` takes.
macro_rules! problem {
    ($code:ident, $($text:tt)+) => {
        $crate::model::common::problem::Problem::new(
            $crate::model::common::problem::Code::$code,
            text!($($text)+),
        )
    };
}

/// An `invalid_request` that blames one field. The message may use `$param`.
macro_rules! invalid {
    ($param:expr, $($text:tt)+) => {
        problem!(InvalidRequest, $($text)+).at($param)
    };
}

named_enum!(Code {
    MissingToken = "missing_token",
    InvalidToken = "invalid_token",
    TokenExpired = "token_expired",
    KeyRevoked = "key_revoked",
    KeyExpired = "key_expired",
    InsufficientScope = "insufficient_scope",
    IpNotAllowed = "ip_not_allowed",
    OriginNotAllowed = "origin_not_allowed",
    InvalidRequest = "invalid_request",
    Forbidden = "forbidden",
    NotFound = "not_found",
    MethodNotAllowed = "method_not_allowed",
    RequestTimeout = "request_timeout",
    Conflict = "conflict",
    PayloadTooLarge = "payload_too_large",
    HeadersTooLarge = "headers_too_large",
    RateLimited = "rate_limited",
    Internal = "internal_error",
    Unavailable = "unavailable",
    InvalidClient = "invalid_client",
    InvalidGrant = "invalid_grant",
    InvalidScope = "invalid_scope",
    UnauthorizedClient = "unauthorized_client",
    UnsupportedGrantType = "unsupported_grant_type",
    UnsupportedResponseType = "unsupported_response_type",
    AccessDenied = "access_denied",
    AuthorizationPending = "authorization_pending",
    SlowDown = "slow_down",
    DeviceCodeExpired = "expired_token",
    QuotaExceeded = "quota_exceeded",
    StorageFull = "storage_full",
    BadGateway = "bad_gateway",
    GatewayTimeout = "gateway_timeout",
    InvalidTarget = "invalid_target",
    LoginRequired = "login_required",
    ConsentRequired = "consent_required",
    InteractionRequired = "interaction_required",
    RequestNotSupported = "request_not_supported",
    RequestUriNotSupported = "request_uri_not_supported",
    InvalidRequestUri = "invalid_request_uri",
    InvalidDpopProof = "invalid_dpop_proof",
    InvalidClientMetadata = "invalid_client_metadata",
    InvalidRedirectUri = "invalid_redirect_uri",
});

impl Code {
    /// The HTTP status.
    pub const fn status(self) -> u16 {
        match self {
            Self::MissingToken
            | Self::InvalidToken
            | Self::TokenExpired
            | Self::KeyRevoked
            | Self::KeyExpired
            | Self::InvalidDpopProof
            | Self::InvalidClient => 401,
            Self::InsufficientScope
            | Self::IpNotAllowed
            | Self::OriginNotAllowed
            | Self::StorageFull
            | Self::Forbidden => 403,
            Self::NotFound => 404,
            Self::MethodNotAllowed => 405,
            Self::RequestTimeout => 408,
            Self::Conflict => 409,
            Self::PayloadTooLarge => 413,
            Self::RateLimited | Self::QuotaExceeded => 429,
            Self::HeadersTooLarge => 431,
            Self::Internal => 500,
            Self::BadGateway => 502,
            Self::Unavailable => 503,
            Self::GatewayTimeout => 504,
            _ => 400,
        }
    }
}

/// The error of every floor: a refusal, or a failure of the hub.
#[derive(Clone, Debug)]
pub struct Problem {
    pub code: Code,
    pub text: Text,
    /// The field of the request that is to blame.
    pub param: Option<String>,
    /// Seconds.
    pub retry_after: Option<u32>,
    /// For the operator's log, never for the caller.
    pub cause: Option<String>,
}

pub type Result<T, E = Problem> = std::result::Result<T, E>;

impl Problem {
    pub fn new(code: Code, text: Text) -> Self {
        Self {
            code,
            text,
            param: None,
            retry_after: None,
            cause: None,
        }
    }

    /// A failure of which the caller learns nothing more.
    pub fn internal(cause: impl std::fmt::Display) -> Self {
        problem!(Internal, "error-internal").because(cause)
    }

    /// Adds the cause, which only the operator sees.
    #[must_use]
    pub fn because(mut self, cause: impl std::fmt::Display) -> Self {
        self.cause = Some(cause.to_string());
        self
    }

    /// Blames a field. Its name may come from the request, so it is redacted.
    #[must_use]
    pub fn at(mut self, param: impl AsRef<str>) -> Self {
        let param = super::secret::redact(param.as_ref());
        self.text = self.text.with("param", param.as_str());
        self.param = Some(param);
        self
    }

    /// At least a second, since zero would invite a busy loop.
    #[must_use]
    pub fn retry_after(mut self, seconds: u32) -> Self {
        self.retry_after = Some(seconds.max(1));
        self
    }

    /// This message under another code.
    #[must_use]
    pub fn recoded(mut self, code: Code) -> Self {
        self.code = code;
        self
    }

    /// True when the hub failed rather than the request, so nothing is known about the credential.
    pub fn is_outage(&self) -> bool {
        matches!(self.code, Code::Unavailable | Code::Internal)
    }
}

/// What the operator reads: the cause where there is one.
impl std::fmt::Display for Problem {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match &self.cause {
            Some(cause) => formatter.write_str(cause),
            None => formatter.write_str(&self.text.render(super::language::Language::English)),
        }
    }
}

impl std::error::Error for Problem {}
