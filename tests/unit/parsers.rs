//! Seeded property tests for every parser of our own.

use std::net::Ipv6Addr;

use proptest::prelude::*;
use proptest::sample::Index;
use url::Url;

use crate::model::access::scope::Scopes;
use crate::model::access::subscriber::{Parent, SubscriberToken};
use crate::model::access::{bearer, jwt};
use crate::model::common::cursor::Cursor;
use crate::model::common::ids::{RecordId, StreamId};
use crate::model::common::json::Document;
use crate::model::common::network;
use crate::model::common::secret::{self, Secret};
use crate::model::common::time::Time;
use crate::model::common::vault::Vault;
use crate::model::metering::{record, report};
use crate::model::oauth::app::ClientType;
use crate::model::oauth::parameters::Parameters;
use crate::model::oauth::redirect;
use crate::model::webhooks::webhook;

/// The same cases on every run, so that a failure can be repeated.
pub fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 200,
        rng_seed: proptest::test_runner::RngSeed::Fixed(2026),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// The text with one character replaced by a different one.
fn mistyped(text: &str, place: Index, typed: char) -> String {
    let mut characters: Vec<char> = text.chars().collect();
    let slot = place.get_mut(&mut characters);
    *slot = if *slot == typed { '!' } else { typed };
    characters.into_iter().collect()
}

fn likely_typo() -> impl Strategy<Value = char> {
    prop_oneof![
        prop::char::range('a', 'z'),
        prop::char::range('0', '9'),
        any::<char>()
    ]
}

/// Short forms from few bytes, so that repeated names and broken escapes are common.
fn tangled_form() -> impl Strategy<Value = Vec<u8>> {
    let byte = prop::sample::select(&b"aaab===&&+%2\xd1\x8f"[..]);
    prop::collection::vec(byte, 0..14)
}

/// Loopback redirect URIs, and others that only begin like one.
const LOOPBACK_LOOKALIKE: &str =
    r"http://127\.0\.0\.1(:[0-9]{0,6})?(|@evil\.example|\.evil\.example|[0-9:/?#\\]{1,2})/cb";

fn new_vault() -> Vault {
    Vault::new(&Vault::generate_master_key()).unwrap()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_key_passes_its_checksum_and_a_typo_does_not(
        bytes: [u8; 25],
        place: Index,
        typed in likely_typo(),
    ) {
        let key = Secret::from_bytes(secret::SECRET_KEY, &bytes);
        prop_assert_eq!(bearer::shape(key.expose()).ok(), Some(bearer::Shape::Key));

        let typo = mistyped(key.expose(), place, typed);
        prop_assert!(!secret::is_well_formed(secret::SECRET_KEY, &typo));
    }

    #[test]
    fn a_key_is_redacted_whatever_precedes_it(bytes: [u8; 25], typed in likely_typo()) {
        let key = Secret::from_bytes(secret::SECRET_KEY, &bytes);

        let echoed = secret::redact(&format!("{typed}{}", key.expose()));

        prop_assert!(!echoed.contains(&key.expose()[6..16]));
    }

    #[test]
    fn a_form_reads_as_the_standard_decoder_reads_it(form in tangled_form()) {
        let parameters = Parameters::parse(&form);

        // OAuth takes an empty value for an absent one, and refuses a repeated name.
        let pairs: Vec<(String, String)> = form_urlencoded::parse(&form)
            .into_owned()
            .filter(|(_, value)| !value.is_empty())
            .collect();
        let present = pairs.iter().map(|(name, _)| name.as_str());

        for name in present.chain(["", "a", "b"]) {
            let values: Vec<&str> = pairs
                .iter()
                .filter(|(key, _)| key == name)
                .map(|(_, value)| value.as_str())
                .collect();

            if values.len() < 2 {
                prop_assert_eq!(parameters.get(name).ok(), Some(values.first().copied()));
            } else {
                prop_assert!(parameters.get(name).is_err());
            }
        }
    }

    #[test]
    fn a_bearer_header_gives_its_token(
        scheme in "[bB][eE][aA][rR][eE][rR]",
        gap in "[ \t]{1,3}",
        token in "[!-~]{1,60}",
        end in " {0,2}",
    ) {
        let header = format!("{scheme}{gap}{token}{end}");

        let parsed = bearer::from_header(Some(header.as_bytes()));

        prop_assert_eq!(parsed.ok(), Some(token.as_str()));
    }

    #[test]
    fn arbitrary_text_is_nothing_of_ours(
        prefix in "(eh_sk_|eh_st_|eyJ|str_|rec_|rep_|)",
        rest in "\\PC{0,60}",
        bytes: Vec<u8>,
    ) {
        let text = format!("{prefix}{rest}");
        prop_assert_ne!(bearer::shape(&text).ok(), Some(bearer::Shape::Key));
        prop_assert!(jwt::Unverified::parse(&text).is_none());
        prop_assert!(Cursor::decode("list", &text).is_none());
        prop_assert!(report::parse_id(&text).is_none());
        prop_assert!(StreamId::parse(&text).is_none());
        prop_assert!(RecordId::parse(&text).is_none());

        prop_assert!(bearer::from_header(Some(&bytes)).is_err());
        let record = Document::new(&bytes).and_then(Document::object::<record::NewRecord>);
        prop_assert!(record.is_err());
    }

    #[test]
    fn scopes_keep_their_order_and_match_whole_names(
        names in prop::collection::vec("[ab:]{1,3}", 0..8),
        gap in " {1,3}",
        probe in "[ab: ]{0,4}",
    ) {
        let scopes = Scopes::parse(&names.join(&gap));

        let mut distinct = Vec::new();
        for name in &names {
            if !distinct.contains(name) {
                distinct.push(name.clone());
            }
        }
        prop_assert_eq!(scopes.as_str(), distinct.join(" "));
        prop_assert_eq!(scopes.contains(&probe), names.contains(&probe));
    }

    #[test]
    fn a_loopback_match_differs_only_in_its_port(asked in LOOPBACK_LOOKALIKE) {
        if redirect::matches("http://127.0.0.1/cb", &asked) {
            let mut url = Url::parse(&asked).unwrap();
            url.set_port(None).unwrap();
            prop_assert_eq!(url.as_str(), "http://127.0.0.1/cb");
        }
    }

    #[test]
    fn a_reply_is_added_without_disturbing_the_uri(
        uri in "(https://app\\.example|com\\.example:)/[a-z]{0,3}(\\?(x=1&?)?)?",
        state in "\\PC{0,20}",
    ) {
        prop_assert!(redirect::check_registration(ClientType::Confidential, &uri).is_ok());

        let location = redirect::with_reply(&uri, &[("state", &state)]);

        prop_assert!(location.starts_with(&uri));
        let last = Url::parse(&location).unwrap().query_pairs().into_owned().last();
        prop_assert_eq!(last, Some(("state".into(), state)));
    }

    #[test]
    fn a_local_path_stays_on_the_site(next in "[/\\\\.\t@:?a]{0,6}") {
        let site = Url::parse("https://hub.example/sign-in").unwrap();

        if let Some(path) = redirect::local_path(&next) {
            prop_assert_eq!(site.join(path).unwrap().origin(), site.origin());
        }
    }

    #[test]
    fn a_cursor_returns_whole_and_only_to_its_list(
        position: i64,
        id in "\\PC{0,30}",
        place: Index,
        typed in likely_typo(),
    ) {
        let cursor = Cursor::new(position, &id);

        let text = cursor.encode("streams");

        prop_assert_eq!(Cursor::decode("streams", &text), Some(cursor));
        prop_assert!(Cursor::decode("webhooks", &text).is_none());
        prop_assert!(Cursor::decode("streams", &mistyped(&text, place, typed)).is_none());
    }

    #[test]
    fn a_subscriber_token_cannot_be_altered(
        streams in prop::collection::vec(0..i64::MAX, 1..5),
        expiry: i64,
        by_key: bool,
        place: Index,
        flip in 1..=255_u8,
    ) {
        let ours = new_vault();
        let theirs = new_vault();
        let parent = if by_key {
            Parent::Key("key".into())
        } else {
            Parent::AccessToken { grant: "g".into(), jti: "j".into(), kid: "k".into() }
        };
        let token = SubscriberToken {
            parent,
            streams: streams.into_iter().map(StreamId).collect(),
            expires_at: Time(expiry),
        };

        let text = token.encode(&ours);
        prop_assert_eq!(SubscriberToken::decode(&ours, text.expose()), Some(token));
        prop_assert!(SubscriberToken::decode(&theirs, text.expose()).is_none());

        // Encoded anew, so that its checksum holds and only the signature can refuse it.
        let mut bytes = secret::decode(secret::SUBSCRIBER_TOKEN, text.expose()).unwrap();
        *place.get_mut(&mut bytes) ^= flip;
        let altered = Secret::from_bytes(secret::SUBSCRIBER_TOKEN, &bytes);
        prop_assert!(SubscriberToken::decode(&ours, altered.expose()).is_none());
    }

    #[test]
    fn a_caller_cannot_choose_its_address(claimed in "[ -~]{0,30}", real: Ipv6Addr) {
        let proxy = "127.0.0.1".parse().unwrap();
        let header = format!("{claimed}, {real}");
        let address_trusting = |trusted: &[ipnet::IpNet]| {
            network::client_address(proxy, [header.as_bytes()].into_iter(), trusted)
        };

        prop_assert_eq!(address_trusting(&[]), proxy);

        prop_assume!(real.to_canonical() != proxy);
        prop_assert_eq!(address_trusting(&[proxy.into()]), real.to_canonical());
    }
}

/// Only text is examined here: nothing is resolved or dialled.
fn is_webhook_target(url: &str, allow_private: bool) -> bool {
    webhook::check_target(url, allow_private).is_ok()
}

#[test]
fn the_webhook_guard_knows_what_is_not_public() {
    let private = "
        127.0.0.1 2130706433 0x7f.1 0.0.0.0 10.1.2.3 100.64.0.1 169.254.169.254 172.31.0.1
        192.168.1.1 198.18.0.1 224.0.0.1 255.255.255.255
        [::1] [::] [::ffff:127.0.0.1] [::127.0.0.1] [64:ff9b::a00:1] [fd00::1] [fe80::1]
        [2002:a00:1::] [2001::1]
        localhost LOCALHOST. a.localhost printer.local db.internal intranet";

    for host in private.split_whitespace() {
        assert!(
            !is_webhook_target(&format!("https://{host}/"), false),
            "{host}"
        );
        assert!(
            is_webhook_target(&format!("http://{host}/"), true),
            "{host}"
        );
    }
}

#[test]
fn the_webhook_guard_takes_a_public_host_over_https_only() {
    for host in [
        "hooks.example.com",
        "172.32.0.1",
        "100.128.0.1",
        "[2a00::1]",
    ] {
        assert!(
            is_webhook_target(&format!("https://{host}:8443/"), false),
            "{host}"
        );
        assert!(
            !is_webhook_target(&format!("http://{host}/"), false),
            "{host}"
        );
    }
}

#[test]
fn the_webhook_guard_never_takes_another_scheme_or_a_password() {
    for url in [
        "ftp://hooks.example.com/",
        "https://user:pass@hooks.example.com/",
        "hooks.example.com",
    ] {
        assert!(!is_webhook_target(url, true), "{url}");
    }
}
