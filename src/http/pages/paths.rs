//! The addresses of the pages that other code leads to or asks about.

pub const HOME: &str = "/dashboard";
pub const ACCOUNTS: &str = "/dashboard/accounts";
pub const PROOF: &str = "/dashboard/confirm-identity";
pub const REQUESTS: &str = "/dashboard/requests";
pub const SECOND_FACTOR: &str = "/dashboard/second-factor";
pub const ACCOUNT: &str = "/dashboard/settings/account";
pub const KEYS: &str = "/dashboard/settings/api-keys";
pub const CONNECTED_APPS: &str = "/dashboard/settings/connected-apps";
pub const APPS: &str = "/dashboard/settings/oauth-apps";
pub const SECURITY_LOG: &str = "/dashboard/settings/security-log";
pub const TEAM: &str = "/dashboard/settings/team";
pub const STREAMS: &str = "/dashboard/streams";
pub const USAGE: &str = "/dashboard/usage";
pub const WEBHOOKS: &str = "/dashboard/webhooks";
pub const DEVICE: &str = "/device";
pub const LANGUAGE: &str = "/language";
pub const AUTHORIZE: &str = "/oauth/authorize";
pub const LOGOUT: &str = "/oauth/logout";
pub const SIGN_IN: &str = "/sign-in";
pub const SIGN_IN_CODE: &str = "/sign-in/code";
pub const SIGN_UP: &str = "/sign-up";
