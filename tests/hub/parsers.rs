//! Seeded property tests for every parser of our own.

use elektrohub::model::cursor::Cursor;
use elektrohub::model::ids::{RecordId, StreamId};
use elektrohub::model::json::Document;
use elektrohub::model::scope::Scopes;
use elektrohub::model::secret::{self, Secret};
use elektrohub::model::subscriber::{Parent, SubscriberToken};
use elektrohub::model::time::Time;
use elektrohub::model::vault::Vault;
use elektrohub::model::{bearer, jwt, network, record, redirect, report, webhook};
use proptest::prelude::*;
use proptest::sample::Index;
use url::Url;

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

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_key_passes_its_checksum_and_a_typo_does_not(bytes: [u8; 25], place: Index, typed in likely_typo()) {
        let key = Secret::from_bytes(secret::SECRET_KEY, &bytes);
        prop_assert_eq!(bearer::shape(key.expose()).ok(), Some(bearer::Shape::Key));
        prop_assert!(!secret::is_well_formed(secret::SECRET_KEY, &mistyped(key.expose(), place, typed)));
        let echoed = secret::redact(&format!("{typed}{}", key.expose()));
        prop_assert!(!echoed.contains(&key.expose()[6..16]));
    }

    #[test]
    fn a_form_reads_as_the_standard_decoder_reads_it(form in prop::collection::vec(prop::sample::select(&b"aaab===&&+%2\xd1\x8f"[..]), 0..14)) {
        let parameters = elektrohub::model::oauth::Parameters::parse(&form);
        let pairs: Vec<_> = form_urlencoded::parse(&form).filter(|(_, value)| !value.is_empty()).collect();
        for name in pairs.iter().map(|(name, _)| &**name).chain(["", "a", "b"]) {
            let values: Vec<&str> = pairs.iter().filter(|(key, _)| key == name).map(|(_, value)| &**value).collect();
            prop_assert_eq!(parameters.get(name).ok(), (values.len() < 2).then(|| values.first().copied()));
        }
    }

    #[test]
    fn a_bearer_header_gives_its_token(scheme in "[bB][eE][aA][rR][eE][rR]", gap in "[ \t]{1,3}", token in "[!-~]{1,60}", end in " {0,2}") {
        let header = format!("{scheme}{gap}{token}{end}");
        prop_assert_eq!(bearer::from_header(Some(header.as_bytes())).ok(), Some(token.as_str()));
    }

    #[test]
    fn arbitrary_text_is_nothing_of_ours(prefix in "(eh_sk_|eh_st_|eyJ|str_|rec_|rep_|)", rest in "\\PC{0,60}", bytes: Vec<u8>) {
        let text = format!("{prefix}{rest}");
        prop_assert!(bearer::shape(&text).ok() != Some(bearer::Shape::Key) && jwt::Unverified::parse(&text).is_none());
        prop_assert!(Cursor::decode("list", &text).is_none() && report::parse_id(&text).is_none());
        prop_assert!(StreamId::parse(&text).is_none() && RecordId::parse(&text).is_none());
        prop_assert!(bearer::from_header(Some(&bytes)).is_err());
        prop_assert!(Document::new(&bytes).and_then(Document::object::<record::NewRecord>).is_err());
    }

    #[test]
    fn scopes_keep_their_order_and_match_whole_names(names in prop::collection::vec("[ab:]{1,3}", 0..8), gap in " {1,3}", probe in "[ab: ]{0,4}") {
        let scopes = Scopes::parse(&names.join(&gap));
        let firsts: Vec<&str> = names.iter().enumerate().filter(|(index, name)| !names[..*index].contains(name)).map(|(_, name)| name.as_str()).collect();
        prop_assert_eq!(scopes.as_str(), firsts.join(" "));
        prop_assert_eq!(scopes.contains(&probe), names.contains(&probe));
    }

    #[test]
    fn a_loopback_match_differs_only_in_its_port(asked in "http://127\\.0\\.0\\.1(:[0-9]{0,6})?(|@evil\\.example|\\.evil\\.example|[0-9:/?#\\\\]{1,2})/cb") {
        if redirect::matches("http://127.0.0.1/cb", &asked) {
            let mut url = Url::parse(&asked).unwrap();
            url.set_port(None).unwrap();
            prop_assert_eq!(url.as_str(), "http://127.0.0.1/cb");
        }
    }

    #[test]
    fn a_reply_is_added_without_disturbing_the_uri(uri in "(https://app\\.example|com\\.example:)/[a-z]{0,3}(\\?(x=1&?)?)?", state in "\\PC{0,20}") {
        prop_assert!(redirect::check_registration(&uri).is_ok());
        let location = redirect::with_reply(&uri, &[("state", &state)]);
        let last = Url::parse(&location).unwrap().query_pairs().into_owned().last();
        prop_assert!(location.starts_with(&uri) && last == Some(("state".into(), state)));
    }

    #[test]
    fn a_local_path_stays_on_the_site(next in "[/\\\\.\t@:?a]{0,6}") {
        let site = Url::parse("https://hub.example/sign-in").unwrap();
        prop_assert!(redirect::local_path(&next).is_none_or(|path| site.join(path).unwrap().origin() == site.origin()));
    }

    #[test]
    fn a_cursor_returns_whole_and_only_to_its_list(position: i64, id in "\\PC{0,30}", place: Index, typed in likely_typo()) {
        let cursor = Cursor::new(position, id);
        let text = cursor.encode("streams");
        prop_assert_eq!(Cursor::decode("streams", &text), Some(cursor));
        prop_assert!(Cursor::decode("webhooks", &text).is_none() && Cursor::decode("streams", &mistyped(&text, place, typed)).is_none());
    }

    #[test]
    fn a_subscriber_token_cannot_be_altered(streams in prop::collection::vec(0..i64::MAX, 1..5), expiry: i64, by_key: bool, place: Index, flip in 1..=255_u8) {
        let vault = || Vault::new(&Vault::generate_master_key()).unwrap();
        let (ours, theirs) = (vault(), vault());
        let parent = if by_key { Parent::Key("key".into()) } else { Parent::AccessToken { grant: "g".into(), jti: "j".into(), kid: "k".into() } };
        let token = SubscriberToken { parent, streams: streams.into_iter().map(StreamId).collect(), expires_at: Time(expiry) };
        let text = token.encode(&ours);
        prop_assert_eq!(SubscriberToken::decode(&ours, text.expose()), Some(token));
        prop_assert!(SubscriberToken::decode(&theirs, text.expose()).is_none());
        let mut bytes = secret::decode(secret::SUBSCRIBER_TOKEN, text.expose()).unwrap();
        *place.get_mut(&mut bytes) ^= flip;
        prop_assert!(SubscriberToken::decode(&ours, Secret::from_bytes(secret::SUBSCRIBER_TOKEN, &bytes).expose()).is_none());
    }

    #[test]
    fn a_caller_cannot_choose_its_address(claimed in "[ -~]{0,30}", real: std::net::Ipv6Addr) {
        let proxy = "127.0.0.1".parse().unwrap();
        let header = format!("{claimed}, {real}");
        let seen = |trusted: &[ipnet::IpNet]| network::client_address(proxy, [header.as_bytes()].into_iter(), trusted);
        prop_assert_eq!(seen(&[]), proxy);
        prop_assume!(real.to_canonical() != proxy);
        prop_assert_eq!(seen(&[proxy.into()]), real.to_canonical());
    }
}

/// Only text is examined here: nothing is resolved or dialled.
#[test]
fn the_webhook_guard_knows_what_is_not_public() {
    let private = "127.0.0.1 2130706433 0x7f.1 0.0.0.0 10.1.2.3 100.64.0.1 169.254.169.254 172.31.0.1 192.168.1.1 198.18.0.1 224.0.0.1 \
        255.255.255.255 [::1] [::] [::ffff:127.0.0.1] [::127.0.0.1] [64:ff9b::a00:1] [fd00::1] [fe80::1] [2002:a00:1::] [2001::1] \
        localhost LOCALHOST. a.localhost printer.local db.internal intranet";
    for host in private.split(' ') {
        assert!(
            webhook::check_target(&format!("https://{host}/"), false).is_err(),
            "{host}"
        );
        assert!(
            webhook::check_target(&format!("http://{host}/"), true).is_ok(),
            "{host}"
        );
    }
    for host in [
        "hooks.example.com",
        "172.32.0.1",
        "100.128.0.1",
        "[2a00::1]",
    ] {
        assert!(
            webhook::check_target(&format!("https://{host}:8443/"), false).is_ok(),
            "{host}"
        );
        assert!(
            webhook::check_target(&format!("http://{host}/"), false).is_err(),
            "{host}"
        );
    }
    for url in [
        "ftp://hooks.example.com/",
        "https://user:pass@hooks.example.com/",
        "hooks.example.com",
    ] {
        assert!(webhook::check_target(url, true).is_err(), "{url}");
    }
}
