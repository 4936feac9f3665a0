//! Joining an account by invitation.

use super::{TEAM_PAGE, invite, sign_up, teammate, user_id};
use crate::account_safety::second_factor::turn_on;
use crate::support::*;

const NEW: &str = "new@example.com";

async fn owner_on(settings: &str) -> (TestHub, Account, Browser) {
    let hub = TestHub::with(settings).await;
    let ada = hub.account("ada").await;
    let browser = hub.signed_in(&ada).await;
    (hub, ada, browser)
}

#[tokio::test]
async fn a_newcomer_joins_once_although_sign_up_is_closed() {
    let (hub, ada, owner) = owner_on("signup = 'closed'").await;
    let link = invite(&owner, NEW, "developer").await;
    let browser = hub.browser();

    browser
        .submit(&link, &[("password", "short")])
        .await
        .expect(400);
    browser
        .submit(&link, &[("password", PASSWORD)])
        .await
        .expect(303);

    browser.get(KEYS_PAGE).await.shows(&ada.secret.id().await);
    hub.browser()
        .get(&link)
        .await
        .shows("used already")
        .expect(400);
    assert_eq!(hub.database.count("accounts").await, 1);
    assert!(
        !hub.database
            .everything()
            .await
            .contains(link.split('=').nth(1).unwrap())
    );
}

#[tokio::test]
async fn only_the_invited_address_accepts() {
    let (hub, ada, owner) = owner_on("").await;
    let bob = hub.account("bob").await;
    let link = invite(&owner, "Bob@Example.com", "viewer").await;

    let other = hub.signed_in(&hub.account("eve").await).await;
    other.get(&link).await.shows("another address");
    other.press(&link, &[]).await.expect(403);
    other
        .press(&link, &[("password", "a takeover")])
        .await
        .expect(409);

    let invited = hub.signed_in(&bob).await;
    invited
        .follow(&invited.submit(&link, &[]).await)
        .await
        .shows(&ada.email);
    let team = hub
        .node
        .command("member list --account ada@example.com")
        .await;
    assert_eq!(texts(team.items(), "role"), ["owner", "viewer"]);
}

#[tokio::test]
async fn a_link_dies_after_a_week_when_withdrawn_or_replaced_and_with_its_senders_role() {
    let (hub, ada, owner) = owner_on("").await;
    let is_alive = async |link: &str| hub.get(link).await.status == 200;

    let replaced = invite(&owner, NEW, "owner").await;
    let withdrawn = invite(&owner, NEW, "viewer").await;
    assert!(!is_alive(&replaced).await && is_alive(&withdrawn).await);
    owner
        .press(&format!("{TEAM_PAGE}/withdraw"), &[("email", NEW)])
        .await
        .expect(303);
    assert!(!is_alive(&withdrawn).await);

    let (bob, second_owner) = teammate(&hub, "bob", &ada, "owner").await;
    let back_door = invite(&second_owner, NEW, "owner").await;
    let page = format!("{TEAM_PAGE}/{}", user_id(&hub, &bob).await);
    owner
        .submit(&page, &[("role", "developer")])
        .await
        .expect(303);
    assert!(!is_alive(&back_door).await);

    let old = invite(&owner, NEW, "viewer").await;
    hub.clock.advance(7 * 86_400 - 1);
    assert!(is_alive(&old).await);
    hub.clock.advance(2);
    assert!(!is_alive(&old).await);
}

#[tokio::test]
async fn only_the_mailed_link_confirms_the_address() {
    let mailbox = Mailbox::start().await;
    let (hub, _, owner) = owner_on(&mailbox.settings).await;
    let shown = invite(&owner, "shown@example.com", "viewer").await;
    invite(&owner, NEW, "viewer").await;

    for link in [shown, mailbox.link(NEW, "/invitation").await] {
        hub.browser()
            .submit(&link, &[("password", PASSWORD)])
            .await
            .expect(303);
    }

    let team = hub
        .node
        .command("member list --account ada@example.com")
        .await;
    assert_eq!(
        [&team[1]["email_confirmed"], &team[2]["email_confirmed"]],
        [false, true]
    );
}

#[tokio::test]
async fn whoever_signed_up_first_with_the_address_gains_nothing_and_shuts_nobody_out() {
    let mailbox = Mailbox::start().await;
    let (hub, ada, owner) = owner_on(&mailbox.settings).await;
    let squatter = sign_up(&hub, NEW, PASSWORD).await;
    turn_on(&hub, &squatter).await;

    let added = hub
        .cli(&format!(
            "member add --account {} --email {NEW} --role owner",
            ada.id
        ))
        .await;
    assert!(added.text("url").contains("/invitation"));
    mailbox.link(NEW, "/invitation").await;
    let shown = invite(&owner, NEW, "developer").await;
    let inviter = hub.browser();
    inviter
        .submit_from(
            &inviter.get("/sign-up").await,
            &shown,
            &[("password", "the inviter's own")],
        )
        .await
        .expect(409);

    let real = hub.browser();
    real.submit(
        &mailbox.link(NEW, "/invitation").await,
        &[("password", "the real owner's own")],
    )
    .await
    .expect(303);

    real.get(KEYS_PAGE).await.shows(&ada.secret.id().await);
    assert!(
        !squatter
            .get("/dashboard/accounts")
            .await
            .body
            .contains(&ada.id)
    );
    squatter
        .get("/dashboard/settings/account")
        .await
        .shows("someone has shown that it is theirs");
}

#[tokio::test]
async fn inviting_takes_a_fresh_proof_and_a_new_address() {
    let (hub, ada, owner) = owner_on("").await;
    let send = async |email: &str| {
        owner
            .press(TEAM_PAGE, &[("email", email), ("role", "viewer")])
            .await
    };

    send(&ada.email).await.shows("a member already").expect(409);
    send("no address").await.shows("no address").expect(400);
    hub.clock.advance(601);
    assert!(
        send(NEW)
            .await
            .header("location")
            .contains("confirm-identity")
    );

    assert_eq!(hub.database.count("invitations").await, 0);
}

#[tokio::test]
async fn an_unconfirmed_user_who_types_their_own_password_joins_as_themselves() {
    for has_second_factor in [false, true] {
        let mailbox = Mailbox::start().await;
        let (hub, _, owner) = owner_on(&mailbox.settings).await;
        let earlier = sign_up(&hub, NEW, PASSWORD).await;
        if has_second_factor {
            turn_on(&hub, &earlier).await;
        }
        invite(&owner, NEW, "viewer").await;

        let browser = hub.browser();
        let link = mailbox.link(NEW, "/invitation").await;
        let joined = browser.submit(&link, &[("password", PASSWORD)]).await;

        assert_eq!(hub.database.count("users").await, 2);
        if has_second_factor {
            assert!(
                joined
                    .header("location")
                    .starts_with("/sign-in/code?next=%2Finvitation")
            );
            assert_eq!(hub.database.count("memberships").await, 2);
        } else {
            browser
                .get("/dashboard/accounts")
                .await
                .shows("ada")
                .shows("new");
            assert_eq!(hub.database.count("memberships").await, 3);
        }
    }
}
