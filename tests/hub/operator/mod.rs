//! What a company needs in order to move in with its customers.

mod brand;
mod plans;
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
