//! What an app asks to do, and where.

use serde::{Deserialize, Serialize};

use super::parameters::Parameters;
use crate::model::access::scope::Scopes;
use crate::model::common::problem::Result;

/// `scope` and `resource` as they were sent. They may name what this hub does not know.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Asked {
    pub scope: String,
    pub resources: Vec<String>,
}

impl Asked {
    pub fn parse(parameters: &Parameters) -> Result<Self> {
        Ok(Self {
            scope: parameters.get("scope")?.unwrap_or_default().to_owned(),
            resources: parameters.all("resource").map(str::to_owned).collect(),
        })
    }
}

/// What a consent covers, or a token carries.
#[derive(Clone, Debug, Default)]
pub struct Permission {
    /// The API's and the services'.
    pub scopes: Scopes,
    /// OpenID Connect's. If there are any, `openid` is among them.
    pub identity_scopes: Scopes,
    pub audience: Audience,
}

impl Permission {
    /// As a token and its reply list them.
    pub fn all_scopes(&self) -> Scopes {
        if self.identity_scopes.is_empty() {
            return self.scopes.clone();
        }

        self.identity_scopes
            .iter()
            .chain(self.scopes.iter())
            .collect()
    }

    pub fn covers(&self, other: &Self) -> bool {
        self.audience == other.audience
            && other.scopes.first_outside(&self.scopes).is_none()
            && other
                .identity_scopes
                .first_outside(&self.identity_scopes)
                .is_none()
    }

    pub fn signs_in(&self) -> bool {
        !self.identity_scopes.is_empty()
    }
}

/// Where tokens work (RFC 8707).
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Audience {
    /// The app named no resource. Its tokens are for the API, unless a token request names a service.
    #[default]
    Unnamed,
    Api,
    /// By its address, with no `/` at the end.
    Service(String),
}

impl Audience {
    pub fn service_url(&self) -> Option<&str> {
        match self {
            Self::Service(url) => Some(url),
            Self::Unnamed | Self::Api => None,
        }
    }
}
