//! What a company needs in order to move in with its customers.

mod accounts;
mod brand;
mod events;
mod imports;
mod keys;
mod matrix;
mod plans;
mod plans_on_nodes;
mod portal;
mod usage;

use std::collections::BTreeMap;

use crate::support::*;

/// An invoicing company's settings.
const ACME: &str = r##"
meter_api = "off"

[brand]
name = "Acme Invoices"
color = "#ffd500"
support_url = "https://acme.example/help"
key_prefix = "acme"

[scopes."invoices:read"]
en = "See your invoices"

[scopes."invoices:write"]
en = "Issue invoices"
ru = "Выставлять счета"
"##;

/// Every page that links lead to from `start`, by its path.
async fn crawl(browser: &Browser, start: &[&str]) -> BTreeMap<String, Reply> {
    let mut waiting: Vec<String> = start.iter().map(ToString::to_string).collect();
    let mut pages = BTreeMap::new();

    while let Some(path) = waiting.pop() {
        if pages.contains_key(&path) || path.starts_with("/language") || path.starts_with("/assets")
        {
            continue;
        }

        let page = browser.get(&path).await;
        for start in ["href=\"/", "method=\"get\" action=\"/"] {
            for rest in page.body.split(start).skip(1) {
                waiting.push(format!("/{}", rest.split(['"', '?']).next().unwrap()));
            }
        }
        pages.insert(path, page);
    }

    pages
}

const ACCOUNTS: &str = "/admin/v1/accounts";

/// `options` are those of `admin-key create`.
async fn admin_key(hub: &TestHub, options: &str) -> Api {
    let created = hub
        .node
        .command(format!("admin-key create --name site {options}").trim())
        .await;
    hub.api(created.text("key"))
}

/// An account that the operator made, with both of [`ACME`]'s scopes.
struct Customer {
    /// Under `/admin/v1`.
    path: String,
    secret: Api,
}

async fn customer(hub: &TestHub, admin: &Api, external_id: &str) -> Customer {
    let new = json!({ "name": "Globex", "external_id": external_id, "scopes": ["invoices:read", "invoices:write"] });
    let created = admin.post(ACCOUNTS, new).await.expect(201);

    Customer {
        path: format!("{ACCOUNTS}/{}", created.text("id")),
        secret: hub.api(created.text("secret_key")),
    }
}

async fn acme() -> (TestHub, Api, Customer) {
    let hub = TestHub::with(&format!("{ACME}\n[plans.pro]")).await;
    let admin = admin_key(&hub, "").await;
    let globex = customer(&hub, &admin, "cus_1").await;

    (hub, admin, globex)
}

async fn check(api: &Api, scope: &str) -> Reply {
    api.get(&format!("/v2/auth/check?scope={scope}")).await
}

/// The path and query of a link.
fn local(hub: &TestHub, created: &Value) -> String {
    created
        .text("url")
        .strip_prefix(&hub.url)
        .unwrap()
        .to_owned()
}
