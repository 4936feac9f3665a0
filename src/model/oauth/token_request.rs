//! Requests to the token endpoint, parsed. Nothing here has been looked up or judged.

use super::device::DEVICE_GRANT_TYPE;
use super::parameters::Parameters;
use super::permission::Asked;
use crate::model::common::problem::Result;
use crate::model::common::secret::{Secret, SecretHash};

/// One variant for each `grant_type`.
pub enum TokenRequest {
    AuthorizationCode(CodeRequest),
    RefreshToken(RefreshRequest),
    ClientCredentials(Asked),
    DeviceCode(DevicePoll),
}

impl TokenRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        match parameters.required("grant_type")? {
            "authorization_code" => CodeRequest::parse(parameters).map(Self::AuthorizationCode),
            "refresh_token" => RefreshRequest::parse(parameters).map(Self::RefreshToken),
            "client_credentials" => Asked::parse(parameters).map(Self::ClientCredentials),
            DEVICE_GRANT_TYPE => DevicePoll::parse(parameters).map(Self::DeviceCode),
            _ => Err(problem!(UnsupportedGrantType, "error-grant-type")),
        }
    }
}

/// RFC 6749 §4.1.3.
pub struct CodeRequest {
    pub code: SecretHash,
    /// Its absence is refused only later, so that a replay without it still revokes the code's
    /// tokens.
    pub redirect_uri: Option<String>,
    pub verifier: Option<Secret>,
    pub resources: Vec<String>,
}

impl CodeRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            code: SecretHash::of(parameters.required("code")?),
            redirect_uri: parameters.get("redirect_uri")?.map(str::to_owned),
            verifier: parameters.get("code_verifier")?.map(Secret::from),
            resources: Asked::parse(parameters)?.resources,
        })
    }
}

/// RFC 6749 §6.
pub struct RefreshRequest {
    pub token: Secret,
    /// With no scope, all that the grant has.
    pub asked: Asked,
}

impl RefreshRequest {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            token: parameters.required("refresh_token")?.into(),
            asked: Asked::parse(parameters)?,
        })
    }
}

/// RFC 8628 §3.4.
pub struct DevicePoll {
    pub device_code: SecretHash,
    pub resources: Vec<String>,
}

impl DevicePoll {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            device_code: SecretHash::of(parameters.required("device_code")?),
            resources: Asked::parse(parameters)?.resources,
        })
    }
}
