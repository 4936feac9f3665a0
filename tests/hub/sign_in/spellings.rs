//! One address, or one password, that keyboards and browsers spell in several ways.

use argon2::Argon2;
use argon2::password_hash::PasswordHasher;

use crate::stored_data::{format_1, start_on};
use crate::support::*;

const UNICODE: &str = "ivan@пример.рф";
const PUNYCODE: &str = "ivan@xn--e1afmkfd.xn--p1ai";
const COMPOSED: &str = "мой счётчик 2026";
const DECOMPOSED: &str = "мои\u{306} сче\u{308}тчик 2026";

async fn sign_up(hub: &TestHub, email: &str, password: &str) -> Reply {
    hub.browser()
        .submit("/sign-up", &[("email", email), ("password", password)])
        .await
}

/// A hub upgraded from a database that had users with these addresses and passwords.
async fn upgraded_with(users: &[(&str, &str)]) -> TestHub {
    let database = format_1(Database::new().await).await;

    for (index, (email, password)) in users.iter().enumerate() {
        let hash = Argon2::default()
            .hash_password(password.as_bytes())
            .unwrap();
        let script = format!(
            "INSERT INTO accounts VALUES ('acct_{index}', 'Ivan', NULL, '', 0, 0, 0, 0);
             INSERT INTO users VALUES ('usr_{index}', 'acct_{index}', '{email}', 0, '{hash}', NULL, 0)"
        );
        database.execute(&script).await;
    }

    start_on(database).await
}

#[tokio::test]
async fn either_spelling_of_a_domain_is_the_same_person() {
    for (first, second) in [(UNICODE, PUNYCODE), (PUNYCODE, "IVAN@ПРИМЕР.РФ")] {
        let hub = TestHub::start().await;
        sign_up(&hub, first, PASSWORD).await.expect(303);

        hub.browser().sign_in(second, PASSWORD).await.expect(303);
        sign_up(&hub, second, PASSWORD)
            .await
            .shows("already exists")
            .expect(409);
    }
}

#[tokio::test]
async fn another_spelling_buys_no_more_guesses() {
    let hub = TestHub::start().await;
    for _ in 0..10 {
        hub.browser().sign_in(UNICODE, "a guess").await.expect(400);
    }

    hub.browser().sign_in(PUNYCODE, "a guess").await.expect(429);
}

#[tokio::test]
async fn a_password_is_accepted_however_its_letters_are_composed() {
    let hub = TestHub::start().await;
    sign_up(&hub, UNICODE, COMPOSED).await.expect(303);

    hub.browser().sign_in(UNICODE, DECOMPOSED).await.expect(303);
    hub.browser()
        .sign_in(UNICODE, "мои счетчик 2026")
        .await
        .expect(400);
}

#[tokio::test]
async fn an_address_and_a_password_that_were_stored_as_typed_take_every_spelling() {
    let hub = upgraded_with(&[(UNICODE, DECOMPOSED)]).await;

    for (email, password) in [(UNICODE, DECOMPOSED), (PUNYCODE, COMPOSED)] {
        hub.browser().sign_in(email, password).await.expect(303);
    }
    sign_up(&hub, PUNYCODE, PASSWORD).await.expect(409);
}

#[tokio::test]
async fn two_spellings_that_were_stored_as_two_users_both_still_sign_in() {
    let users = [(UNICODE, "the first one"), (PUNYCODE, "the second one")];
    let hub = upgraded_with(&users).await;

    for (email, password) in users {
        hub.browser().sign_in(email, password).await.expect(303);
    }
}
