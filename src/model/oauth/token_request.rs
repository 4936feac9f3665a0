//! Requests to the token endpoint, parsed. Nothing here has been looked up or judged.

use super::device::DEVICE_GRANT_TYPE;
use super::parameters::Parameters;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;
use crate::model::common::secret::{Secret, SecretHash};

/// One variant for each `grant_type`.
pub(crate) enum TokenRequest {
    AuthorizationCode(CodeRequest),
    RefreshToken(RefreshRequest),
    ClientCredentials(ScopeRequest),
    DeviceCode(DevicePoll),
}

impl TokenRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        match parameters.required("grant_type")? {
            "authorization_code" => CodeRequest::parse(parameters).map(Self::AuthorizationCode),
            "refresh_token" => RefreshRequest::parse(parameters).map(Self::RefreshToken),
            "client_credentials" => ScopeRequest::parse(parameters).map(Self::ClientCredentials),
            DEVICE_GRANT_TYPE => DevicePoll::parse(parameters).map(Self::DeviceCode),
            _ => Err(problem!(UnsupportedGrantType, "error-grant-type")),
        }
    }
}

/// RFC 6749 §4.1.3.
pub(crate) struct CodeRequest {
    pub code: SecretHash,
    /// Its absence is refused only later, so that a replay without it still revokes the code's
    /// tokens.
    pub redirect_uri: Option<String>,
    pub verifier: Option<Secret>,
}

impl CodeRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            code: SecretHash::of(parameters.required("code")?),
            redirect_uri: parameters.get("redirect_uri")?.map(str::to_owned),
            verifier: parameters.get("code_verifier")?.map(Secret::from),
        })
    }
}

/// RFC 6749 §6.
pub(crate) struct RefreshRequest {
    pub token: Secret,
    /// Empty for all that the grant has.
    pub scopes: Scopes,
}

impl RefreshRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            token: parameters.required("refresh_token")?.into(),
            scopes: ScopeRequest::parse(parameters)?.scopes,
        })
    }
}

/// A request that has nothing but `scope`: for client credentials (RFC 6749 §4.4.2), or for a
/// device's codes (RFC 8628 §3.1).
pub(crate) struct ScopeRequest {
    /// They may be none, or unknown to this hub.
    pub scopes: Scopes,
}

impl ScopeRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        let scope = parameters.get("scope")?.unwrap_or_default();
        Ok(Self {
            scopes: Scopes::parse(scope),
        })
    }
}

/// RFC 8628 §3.4.
pub(crate) struct DevicePoll {
    pub device_code: SecretHash,
}

impl DevicePoll {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        let device_code = SecretHash::of(parameters.required("device_code")?);
        Ok(Self { device_code })
    }
}
