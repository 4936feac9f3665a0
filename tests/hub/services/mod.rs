//! Guarded services. The end-to-end tests put real proxies and backends around them.

mod checks;
mod expiry;
mod relays;
mod settings;

const BILLING: &str = r#"
[services.billing]
url = "https://api.example.com/v1"
key_headers = ["X-API-Key", "Basic"]
routes = [
  { path = "/v1/health", public = true },
  { path = "/v1/invoices/export", scope = "streams:read account:read" },
  { path = "/v1/invoices", methods = ["get"], scope = "streams:read" },
  { path = "/v1/invoices", scope = "streams:write" },
]
"#;
