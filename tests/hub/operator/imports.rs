//! Importing keys that another system issued.

use data_encoding::{BASE64, BASE64URL_NOPAD};

use super::{ACCOUNTS, ACME, acme, check};
use crate::support::*;

const IMPORT: &str = "/admin/v1/keys/import";
const KEY: &str = "inv_live_4eC39HqLyjWDarjtT1zdp7dc";
const OTHER_KEY: &str = "0b7f3c9e-51aa-4c1d-9e0f-6d2b8a7c4e11";

fn counts(imported: usize, duplicates: usize, accounts_created: usize) -> Value {
    json!({ "imported": imported, "duplicates": duplicates, "accounts_created": accounts_created })
}

/// The command line for a file with this content.
fn command(hub: &TestHub, content: impl AsRef<[u8]>) -> String {
    let path = hub.database.folder.path().join("keys");
    std::fs::write(&path, content).unwrap();
    format!("key import {}", path.display())
}

fn row(external_id: &str, key: &str) -> Value {
    json!({ "external_id": external_id, "scopes": ["invoices:read"], "key": key })
}

#[tokio::test]
async fn a_key_of_any_shape_works_as_it_is_and_is_then_checked_from_memory() {
    let (hub, admin, _) = acme().await;
    let keys = [
        KEY,
        OTHER_KEY,
        "eyJhbGciOiJIUzI1NiJ9.eyJyb2xlIjoiYW5vbiJ9.c2lnbmF0dXJl",
        "eh_sk_with_no_checksum",
        "eh_st_not_a_subscriber",
        "eh_ak_not_an_admin_key",
        "rt_looks_like_a_refresh_token",
        "acme_sk_0123456789abcdef",
        "\"quoted\"and:punctuated/+==>",
        "1234567890123456",
    ];
    hub.api(KEY).whoami().await.refused(401, "invalid_token");

    let rows: Value = keys.iter().map(|key| row("cus_9", key)).collect();
    assert_eq!(admin.post(IMPORT, rows).await.expect(200), counts(10, 0, 1));

    for key in keys {
        let checked = check(&hub.api(key), "invoices:read").await;
        assert_eq!(checked.header("x-auth-external-id"), "cus_9", "{key}");
        assert_eq!(checked.header("x-auth-kind"), "restricted");
        hub.api(&format!("{key}x"))
            .whoami()
            .await
            .refused(401, "invalid_token");
        hub.api(key)
            .get(ACCOUNTS)
            .await
            .refused(401, "invalid_token");

        eventually("a warm check", async || {
            let cold = hub.node.cold_checks();
            check(&hub.api(key), "invoices:read").await.expect(200);
            (hub.node.cold_checks() == cold).then_some(())
        })
        .await;
    }

    let stored = hub.database.everything().await;
    assert!(keys.iter().all(|key| !stored.contains(&key[..16])));
}

#[tokio::test]
async fn files_are_read_as_spreadsheets_and_database_tools_save_them() {
    let hash = SecretHash::of(OTHER_KEY);
    let hex = hash.to_hex();
    let plain = format!(
        "external_id,scopes,key,sha256,account_name,expires_at\n\
         7,invoices:read invoices:write,{KEY},,Ёлка,2099-01-31T00:00:00Z\n8,invoices:read,,{hex},,\n"
    );
    let objects = [
        json!({ "external_id": 7, "scopes": ["invoices:read", "invoices:write"], "key": KEY, "account_name": "Ёлка", "expires_at": "2099-01-31" }),
        json!({ "External ID": "8", "scope": "invoices:read", "key": null, "sha256": BASE64URL_NOPAD.encode(hash.as_bytes()) }),
    ];
    let utf16 = format!("\u{feff}{}", plain.replace(',', "\t"));

    let files: Vec<Vec<u8>> = vec![
        plain.clone().into(),
        plain.replace('\n', "\r").into(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        utf16.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        format!(
            "\u{feff}sep=;\r\n;;;;;;\r\nExternal ID;SCOPES;API Key;SHA-256;Account name;Expires At;\r\n\r\n\
             7;invoices:read, invoices:write; {KEY} ;;Ёлка;31.01.2099;\r\n;;;;;;\r\n8;invoices:read;;{};;;",
            hex.to_uppercase()
        )
        .into(),
        format!(
            "id,external_id,scopes,key,sha256,account_name,expires_at,created_at\n\
             1,7,\"{{invoices:read,invoices:write}}\",{KEY},\\N,Ёлка,2099-01-31 03:00:00+03,x\n\
             2,8,{{invoices:read}},NULL,\\x{hex},NULL,infinity,x\n"
        )
        .into(),
        plain.replace(&hex, &BASE64.encode(hash.as_bytes())).replace(',', "|").into(),
        format!("\u{feff}{:#}", json!(objects)).into(),
        format!("{}\n\n{}\n", objects[0], objects[1]).into(),
    ];

    for (index, file) in files.into_iter().enumerate() {
        let hub = TestHub::with(ACME).await;

        assert_eq!(
            hub.cli(&command(&hub, file)).await,
            counts(2, 0, 2),
            "{index}"
        );

        let first = hub.api(KEY).whoami().await.expect(200);
        assert_eq!(
            first["scopes"],
            json!(["invoices:read", "invoices:write"]),
            "{index}"
        );
        assert_eq!(first["expires_at"], "2099-01-31T00:00:00Z", "{index}");
        assert!(hub.api(OTHER_KEY).whoami().await.expect(200)["expires_at"].is_null());
        let accounts = hub.node.command("account list").await;
        let mut names = texts(accounts.items(), "name");
        names.sort_unstable();
        assert_eq!(names, ["8", "Ёлка"]);
    }
}

#[tokio::test]
async fn a_bad_row_is_named_with_its_cause_and_nothing_is_stored() {
    let (hub, admin, globex) = acme().await;
    let good = format!(
        "external_id,scopes,key,sha256,name,expires_at\r\n\r\nnew,invoices:read,{KEY},,,\r\n"
    );
    let bcrypt = "$2b$12$R9h/cIPz0gi.URNNX3kh2OPST9/PgBkqquzi.Ss7KIUgO2t0jWMUW";
    let before = hub.database.count("api_keys").await;

    for (line, cause) in [
        (
            format!(",invoices:read,{OTHER_KEY},,,"),
            "external_id is missing",
        ),
        (
            format!("1.23457E+15,invoices:read,{OTHER_KEY},,,"),
            "rounded",
        ),
        (format!("a,,{OTHER_KEY},,,"), "scopes is missing"),
        (
            format!("a,invoices:red,{OTHER_KEY},,,"),
            "invoices:red is unknown",
        ),
        (format!("a,{OTHER_KEY},{OTHER_KEY},,,"), "#1 is unknown"),
        ("a,invoices:read,,,,".into(), "neither"),
        ("a,invoices:read,fifteen-letters,,,".into(), "16 to"),
        (format!("a,invoices:read,{OTHER_KEY}й,,,"), "ASCII"),
        (format!("a,invoices:read,,{bcrypt},,"), "salted"),
        (format!("a,invoices:read,{bcrypt},,,"), "salted"),
        (format!("a,invoices:read,,{OTHER_KEY},,"), "64 hex"),
        (
            format!(
                "a,invoices:read,{OTHER_KEY},{},,",
                SecretHash::of("x").to_hex()
            ),
            "not the hash",
        ),
        (
            format!("a,invoices:read,{OTHER_KEY},,key {OTHER_KEY},"),
            "in the clear",
        ),
        (
            format!("a,invoices:read,{OTHER_KEY},,,02/03/2031"),
            "month first",
        ),
        (
            format!("a,invoices:read,{OTHER_KEY},,,{OTHER_KEY}"),
            "not a date",
        ),
        (
            format!("a,invoices:read,{OTHER_KEY},,Smith, Ltd,2031-01-01"),
            "7 cells",
        ),
        (format!("a,invoices:read,{OTHER_KEY}"), "3 cells"),
        (
            format!("a,invoices:read,{OTHER_KEY},,,\"\nb,invoices:read,{OTHER_KEY}2,,,\nc"),
            "quote",
        ),
        (format!("a,invoices:read,{KEY},,,"), "same key as row 3"),
        (
            format!("a,invoices:read,{},,,", globex.secret.token),
            "another account",
        ),
        (format!("a,invoices:read,{},,,", admin.token), "admin keys"),
    ] {
        let error = hub.cli_error(&command(&hub, format!("{good}{line}"))).await;

        assert!(
            error.contains("Row 4") && error.contains(cause),
            "{cause}: {error}"
        );
        assert!(
            !error.contains(&OTHER_KEY[..8]) && !error.contains(&KEY[9..17]),
            "{error}"
        );
    }

    let reply = admin
        .post(IMPORT, json!([row("new", KEY), row("new", "short")]))
        .await;
    reply.blames("[1].key");
    assert_eq!(hub.database.count("api_keys").await, before);
    assert_eq!(hub.database.count("accounts").await, 1);
}

#[tokio::test]
async fn a_file_that_cannot_be_trusted_says_why() {
    let hub = TestHub::with(ACME).await;

    for (file, cause) in [
        (Vec::new(), "empty"),
        (b"PK\x03\x04\x14\0\x06\0".to_vec(), "as CSV"),
        (format!("7,invoices:read,{KEY}\n").into(), "header"),
        (
            format!("external_id,scopes,key,revoked\n7,invoices:read,{KEY},t").into(),
            "column revoked",
        ),
        (format!("external_id,{KEY}\n").into(), "column #2"),
        (b"external_id,scopes,sha256,salt\n".to_vec(), "salted"),
        (b"external_id,key,Key\n".to_vec(), "twice"),
        (
            b"external_id,account_name\n7,\xb8\xeb\xea\xe0".to_vec(),
            "Row 2 is not UTF-8",
        ),
        (format!("[\"{KEY}\"]").into(), "array of objects"),
        (format!("[{},", row("7", KEY)).into(), "line 1"),
        (
            format!("{{\"keys\": [{}]}}", row("7", KEY)).into(),
            "column keys",
        ),
    ] {
        let error = hub.cli_error(&command(&hub, file)).await;

        assert!(
            error.contains(cause) && !error.contains(KEY),
            "{cause}: {error}"
        );
    }
    assert_eq!(hub.database.count("accounts").await, 0);
}

#[tokio::test]
async fn a_dry_run_counts_as_the_import_does_over_several_steps() {
    let (hub, admin, globex) = acme().await;
    admin
        .patch(&globex.path, json!({ "scopes": [] }))
        .await
        .expect(200);
    check(&globex.secret, "invoices:read").await.expect(403);
    let rows: Vec<String> = (0..3000)
        .map(|number| format!("cus_{},invoices:read,{KEY}{}\n", number % 7, number % 2800))
        .collect();
    let import = command(&hub, format!("external_id,scopes,key\n{}", rows.concat()));

    assert_eq!(
        hub.cli(&format!("{import} --dry-run")).await,
        counts(2800, 200, 6)
    );
    assert_eq!(hub.database.count("api_keys").await, 1);

    assert_eq!(hub.cli(&import).await, counts(2800, 200, 6));
    check(&globex.secret, "invoices:read").await.expect(200);
    assert_eq!(hub.cli(&import).await, counts(0, 3000, 0));
}

#[tokio::test]
async fn a_duplicate_widens_nothing_and_revives_nothing() {
    let (hub, admin, _) = acme().await;
    let third = &format!("{KEY}3");
    let mut rows = json!([row("a", KEY), row("a", OTHER_KEY), row("b", third)]);
    admin.post(IMPORT, rows.clone()).await.expect(200);
    let accounts = admin.get(ACCOUNTS).await.expect(200);

    hub.cli(&format!("key revoke {}", hub.api(OTHER_KEY).id().await))
        .await;
    admin
        .delete(&format!("{ACCOUNTS}/{}", accounts["data"][2].text("id")))
        .await
        .expect(204);
    rows[0]["scopes"] = json!(["invoices:write"]);

    for _ in ["before the purge", "after it"] {
        assert_eq!(
            admin.post(IMPORT, rows.clone()).await.expect(200),
            counts(0, 3, 0)
        );
        hub.node.sweep().await;
    }

    check(&hub.api(KEY), "invoices:write").await.expect(403);
    hub.api(OTHER_KEY)
        .whoami()
        .await
        .refused(401, "key_revoked");
    hub.api(third).whoami().await.refused(401, "invalid_token");
    assert_eq!(
        admin.get(ACCOUNTS).await.expect(200).items(),
        &accounts.items()[..2]
    );
}

#[tokio::test]
async fn a_short_key_is_refused_at_the_door_even_if_its_hash_was_imported() {
    let (hub, admin, _) = acme().await;
    let rows = ["fifteen-letters", "eyJ-short"].map(|key| {
        json!({ "external_id": "a", "scopes": "invoices:read", "sha256": SecretHash::of(key).to_hex() })
    });
    admin.post(IMPORT, json!(rows)).await.expect(200);

    hub.api("fifteen-letters")
        .whoami()
        .await
        .shows("fewer than 16")
        .expect(401);
    hub.api("eyJ-short").whoami().await.expect(401);
}

#[tokio::test]
async fn until_a_key_is_imported_a_foreign_token_costs_no_look_up() {
    let (hub, _, _) = acme().await;
    let cold = hub.node.cold_checks();

    hub.api(KEY).whoami().await.refused(401, "invalid_token");

    assert_eq!(hub.node.cold_checks(), cold);
}

#[tokio::test]
async fn an_imported_account_gets_a_secret_key_when_it_asks() {
    let (hub, admin, _) = acme().await;
    admin.post(IMPORT, json!([row("a", KEY)])).await.expect(200);

    let created = hub.cli("key roll --account a --kind secret").await;

    check(&hub.api(created.text("key")), "invoices:read")
        .await
        .expect(200);
    check(&hub.api(KEY), "invoices:read").await.expect(200);
}

#[tokio::test]
async fn what_is_often_a_mistake_is_refused_or_noted() {
    let hub = TestHub::with(ACME).await;
    let hash = SecretHash::of(KEY).to_hex();

    for (file, cause) in [
        (
            format!("external_id,scopes,sha256,name\n1,invoices:read,{hash},{KEY}"),
            "holds the key itself",
        ),
        (
            "external_id,scopes,key\n1,invoices:read,inv_************a1b2".to_owned(),
            "masked",
        ),
    ] {
        assert!(hub.cli_error(&command(&hub, file)).await.contains(cause));
    }

    let file = format!(",external_id,scopes,key,expires_at\n0,1,invoices:read,{KEY},2001-01-01");
    let output = hub.database.run(&command(&hub, file), &[], "").await;
    let notes = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.success() && notes.contains("have expired"),
        "{notes}"
    );
}

#[tokio::test]
async fn a_hash_or_a_placeholder_is_no_key_unless_its_own_hash_says_so() {
    let (hub, admin, _) = acme().await;
    let hash = SecretHash::of(KEY);
    let hex = hash.to_hex();

    for text in [
        &hex,
        &format!("\\x{}", hex.to_uppercase()),
        &BASE64.encode(hash.as_bytes()),
        "sk_live_abcdefgh...wxyz",
        "sk_live_xxxxxxxxxxxx1234",
        "sk_live_abcdefgh***wxyz",
        "sk_live_abcdefgh*1234wxyz",
        "sk_live_abcdefgh..1234wxyz",
        "sk_live_[key-of-ada]",
        "sk_live_abcd1234xxxx5678",
        "sk_live_abcd1234-xxxx-xxxx-5678efgh9012",
        "STRIPE_SECRET_API_KEY",
        "sk_live_abcd1234_truncated",
        "[REDACTED BY POLICY]",
        "<not_available_here>",
        "removed_by_export_tool",
        "0000000000000000",
    ] {
        let refusal = admin.post(IMPORT, json!([row("cus_2", text)])).await;
        refusal.shows("in sha256 as well").expect(400);
        check(&hub.api(text), "invoices:read").await.expect(401);
    }

    let mut stated = row("cus_2", &hex);
    stated["sha256"] = SecretHash::of(&hex).to_hex().into();
    admin.post(IMPORT, json!([stated])).await.expect(200);
    check(&hub.api(&hex), "invoices:read").await.expect(200);
}

#[tokio::test]
async fn an_expired_row_grants_nothing() {
    let (hub, admin, _) = acme().await;
    let created = admin
        .post(
            ACCOUNTS,
            json!({ "name": "Initech", "external_id": "cus_2" }),
        )
        .await
        .expect(201);
    let mut expired = row("cus_2", KEY);
    expired["expires_at"] = "2020-01-01T00:00:00Z".into();

    admin.post(IMPORT, json!([expired])).await.expect(200);

    let secret_key = hub.api(created.text("secret_key"));
    check(&secret_key, "invoices:read")
        .await
        .refused(403, "insufficient_scope");
}
