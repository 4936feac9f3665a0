//! Teams, and the ways in which a person signs in.

mod accounts;
mod proofs;

use crate::support::*;

const ACCOUNT_PAGE: &str = "/dashboard/settings/account";
const PROOF_PAGE: &str = "/dashboard/confirm-identity";

async fn join(hub: &TestHub, member: &Account, account: &Account, role: &str) {
    let sql = format!(
        "INSERT INTO memberships (account_id, user_id, role, created_at)
         SELECT '{}', id, '{role}', {} FROM users WHERE email = '{}'",
        account.id,
        hub.clock.unique_now().0,
        member.email
    );
    hub.database.execute(&sql).await;
}

/// Sends a form from a page that any signed-in person can open.
async fn send_form(browser: &Browser, action: &str, fields: &[(&str, &str)]) -> Reply {
    let page = browser.get("/dashboard/accounts").await;
    browser.submit_from(&page, action, fields).await
}

async fn switch(browser: &Browser, account: &Account) -> Reply {
    send_form(
        browser,
        "/dashboard/accounts/switch",
        &[("account", &account.id)],
    )
    .await
}

/// A new person with this role in the account, and their browser, switched to it.
async fn teammate(hub: &TestHub, name: &str, account: &Account, role: &str) -> (Account, Browser) {
    let person = hub.account(name).await;
    join(hub, &person, account, role).await;

    let browser = hub.signed_in(&person).await;
    switch(&browser, account).await.expect(303);
    (person, browser)
}
