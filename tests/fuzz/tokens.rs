use aws_lc_rs::signature::{Ed25519KeyPair, KeyPair};
use data_encoding::{BASE64, BASE64URL_NOPAD as BASE64URL};
use serde_json::{Value, json};

use super::{Target, taken};
use crate::model::access::bearer::{self, Shape};
use crate::model::access::dpop::Proof;
use crate::model::access::jose::Jws;
use crate::model::access::jwt::{Signer, SigningKey, Unverified};
use crate::model::access::subscriber::{Parent, SubscriberToken};
use crate::model::common::ids::StreamId;
use crate::model::common::secret::{SECRET_KEY, Secret};
use crate::model::common::time::Time;
use crate::model::common::vault::Vault;
use crate::model::oauth::assertion::AssertionClaims;
use crate::model::oauth::client_metadata::ClientMetadata;

const NOW: i64 = 1_800_000_000;
const HUB: &str = "https://hub.example";
const JSON_WORDS: &str = r#"{ } [ ] , : null true 1.5 "" [] {} \u0000 \ud800 none HS256 ES256 RS256 EC RSA oct
    P-256 crit kid d n e GET / ? # @ "crit":["a"], "d":"a", "nbf":1e18,"#;

fn key_pair() -> Ed25519KeyPair {
    Ed25519KeyPair::from_seed_unchecked(&[7; 32]).unwrap()
}

fn jwk() -> Value {
    let x = BASE64URL.encode(key_pair().public_key().as_ref());
    json!({ "kty": "OKP", "crv": "Ed25519", "x": x })
}

/// `text` is a header and claims, each on a line. The signature is good whatever they say.
fn signed(text: &[u8]) -> String {
    let parts = text.splitn(2, |byte| *byte == b'\n');
    let parts: Vec<String> = parts.map(|part| BASE64URL.encode(part)).collect();

    let message = parts.join(".");
    let signature = key_pair().sign(message.as_bytes());
    format!("{message}.{}", BASE64URL.encode(signature.as_ref()))
}

fn header_and_claims(text: &[u8]) -> Option<(Value, Value)> {
    let (header, claims) = str::from_utf8(text).ok()?.split_once('\n')?;
    Some((header.parse().ok()?, claims.parse().ok()?))
}

#[test]
fn bearer_tokens() {
    let vault = Vault::new(&BASE64.encode(&[7; 32]).into()).unwrap();
    let signing_key = SigningKey::generate(&vault, Time(0)).unwrap();
    let signer = Signer::new(&signing_key, &vault, "JWT").unwrap();
    let subscriber = SubscriberToken {
        parent: Parent::Key("key_1".into()),
        streams: vec![StreamId(7)],
        expires_at: Time::from_seconds(NOW),
    };

    let key = Secret::from_bytes(SECRET_KEY, &[7; 25]);
    let issued = [
        key.expose().to_owned(),
        signer.sign(None, &json!({ "sub": "acct_1" })).unwrap(),
        subscriber.encode(&vault).expose().to_owned(),
    ];
    let target = Target {
        name: "bearer tokens",
        samples: &issued.clone().map(|token| format!("Bearer {token}")),
        words: ". = _ - , eh_sk_ eh_st_ eh_adm_ rt_ eyJ e30 Bearer DPoP Basic",
        cases: 2000,
    };

    target.run(|input| {
        let Some(token) = taken(bearer::from_header(Some(input))) else {
            return false;
        };

        let is_genuine = match taken(bearer::shape(token)) {
            Some(Shape::Key) => true,
            Some(Shape::AccessToken) => Unverified::parse(token)
                .and_then(|token| token.verify::<Value>(&signing_key))
                .is_some(),
            Some(Shape::SubscriberToken) => SubscriberToken::decode(&vault, token).is_some(),
            None => false,
        };

        // A token with a second spelling could be revoked in one and used in the other.
        assert_eq!(is_genuine, issued.iter().any(|issued| issued == token));
        is_genuine
    });
}

#[test]
fn dpop_proofs() {
    let url = format!("{HUB}/oauth/token");
    let header = json!({ "typ": "dpop+jwt", "alg": "EdDSA", "jwk": jwk() });
    let claims = json!({ "jti": "a", "htm": "POST", "htu": url, "iat": NOW });
    let target = Target {
        name: "DPoP proofs",
        samples: &[format!("{header}\n{claims}")],
        words: JSON_WORDS,
        cases: 2000,
    };

    target.run(|input| {
        let proof = Proof {
            jwt: &signed(input),
            method: "POST",
            url: url.clone(),
        };
        if taken(proof.verify(None, Time::from_seconds(NOW))).is_none() {
            return false;
        }

        if let Some((header, claims)) = header_and_claims(input) {
            assert_eq!(header["jwk"]["x"], jwk()["x"]);
            assert_eq!(header["typ"], "dpop+jwt");
            assert_eq!(claims["htm"], "POST");
            assert!((claims["iat"].as_f64().unwrap() - 1.8e9).abs() <= 61.0);
        }
        true
    });
}

#[test]
fn client_assertions() {
    let claims = json!({
        "iss": "app_1", "sub": "app_1", "aud": [HUB], "jti": "a", "iat": NOW, "nbf": NOW, "exp": NOW + 60,
    });
    let target = Target {
        name: "client assertions",
        samples: &[format!(
            "{}\n{claims}",
            json!({ "alg": "EdDSA", "kid": "1" })
        )],
        words: JSON_WORDS,
        cases: 1000,
    };

    target.run(|input| {
        let jwt = signed(input);
        let Some(Jws::<AssertionClaims> { claims, .. }) = Jws::parse(&jwt) else {
            return false;
        };

        let now = Time::from_seconds(NOW);
        let Some(ends) = taken(claims.check_time(now)) else {
            return false;
        };
        assert!(now < ends && ends <= now.plus(660));

        taken(claims.check_audience(HUB, "/oauth/par")).is_some()
    });
}

#[test]
fn client_metadata() {
    let url = format!("{HUB}/client.json");
    let document = json!({
        "client_id": url,
        "client_name": "Editor",
        "redirect_uris": ["http://127.0.0.1/cb", "editor://auth"],
        "token_endpoint_auth_method": "private_key_jwt",
        "jwks": { "keys": [jwk()] },
    });
    let target = Target {
        name: "client metadata",
        samples: &[document.to_string()],
        words: JSON_WORDS,
        cases: 1000,
    };

    target.run(|input| {
        let parsed = taken(ClientMetadata::parse_document(input, &url));
        let record = parsed.and_then(|(metadata, method)| taken(metadata.into_record(method)));

        record
            .inspect(|record| assert!(!record.app.name.contains(char::is_control)))
            .is_some()
    });
}
