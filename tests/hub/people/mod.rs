//! Teams, and the ways in which a person signs in.

mod accounts;
mod addresses;
mod invitations;
mod leavers;
mod members;
mod proofs;
mod role_matrix;

use crate::support::*;

const ACCOUNT_PAGE: &str = "/dashboard/settings/account";
const PROOF_PAGE: &str = "/dashboard/confirm-identity";

const TEAM_PAGE: &str = "/dashboard/settings/team";

/// Returns the user's id.
pub async fn join(hub: &TestHub, member: &Account, account: &Account, role: &str) -> String {
    let line = format!(
        "member add --account {} --email {} --role {role}",
        account.id, member.email
    );
    hub.node.command(&line).await.text("user").to_owned()
}

async fn user_id(hub: &TestHub, person: &Account) -> String {
    let team = hub
        .node
        .command(&format!("member list --account {}", person.email))
        .await;
    team[0].text("user").to_owned()
}

/// Invites the address, and returns the path of the link that is shown.
async fn invite(owner: &Browser, email: &str, role: &str) -> String {
    let sent = owner
        .submit(TEAM_PAGE, &[("email", email), ("role", role)])
        .await;
    let link = owner.follow(&sent).await.code_block("invitation-link");
    link[link.find("/invitation").unwrap()..].to_owned()
}

/// Someone who signs up by themselves, and confirms nothing.
async fn sign_up(hub: &TestHub, email: &str, password: &str) -> Browser {
    let browser = hub.browser();
    browser
        .submit("/sign-up", &[("email", email), ("password", password)])
        .await
        .expect(303);
    browser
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
pub async fn teammate(
    hub: &TestHub,
    name: &str,
    account: &Account,
    role: &str,
) -> (Account, Browser) {
    let person = hub.account(name).await;
    join(hub, &person, account, role).await;

    let browser = hub.signed_in(&person).await;
    switch(&browser, account).await.expect(303);
    (person, browser)
}
