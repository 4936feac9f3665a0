//! Creating, editing and deleting a stream.

use super::*;

const NEW: &str = "/dashboard/streams/new";

fn row<'a>(name: &'a str, kind: &'a str, unit: &'a str) -> [(&'a str, &'a str); 3] {
    [("fields", name), ("kind", kind), ("unit", unit)]
}

#[tokio::test]
async fn a_new_stream_is_private_unless_public_is_chosen_and_the_apis_default_stays() {
    let owner = Owner::start().await;
    owner
        .browser
        .get(NEW)
        .await
        .shows(r#"value="private" checked"#);

    for (visibility, is_private) in [("", true), ("private", true), ("public", false)] {
        let basics = [
            ("name", " Дача "),
            ("timezone", "Asia/Omsk"),
            ("visibility", visibility),
        ];
        let fields = [
            basics,
            row(" day ", "counter", "kWh"),
            row("volts", "gauge", ""),
            row("", "counter", ""),
        ];
        let reply = owner.browser.submit(NEW, &fields.concat()).await;

        let id = owner
            .browser
            .follow(&reply)
            .await
            .between("<dd><code>", "<");
        let stream = owner
            .api
            .get(&format!("/v2/streams/{id}"))
            .await
            .expect(200);
        assert_eq!(stream["private"], is_private);
        assert_eq!(
            [stream.text("name"), stream.text("timezone")],
            ["Дача", "Asia/Omsk"]
        );
        assert_eq!(
            stream["fields"],
            json!({ "day": { "kind": "counter", "unit": "kWh" }, "volts": { "kind": "gauge" } })
        );
    }

    assert_eq!(owner.settings().await["private"], false);
    owner
        .open("")
        .await
        .shows(r#"<span class="badge warn">Public"#);
}

#[tokio::test]
async fn a_refused_form_names_the_cause_and_keeps_what_was_typed() {
    let owner = Owner::start().await;

    for (zone, second, cause) in [
        (
            "UTC",
            row("day", "amount", ""),
            "Two values are named “day”",
        ),
        ("UTC", row(" ", "amount", "m³"), "Give each value a name"),
        ("Mars/Olympus", row("night", "amount", ""), "Mars/Olympus"),
    ] {
        let basics = [
            ("name", "Typed"),
            ("timezone", zone),
            ("visibility", "public"),
        ];
        let reply = owner
            .browser
            .submit(
                NEW,
                &[basics, row("day", "counter", "kWh"), second].concat(),
            )
            .await;

        assert_eq!(reply.status, 400);
        assert!(
            reply.between("form-error", "</p>").contains(cause),
            "{cause}"
        );
        reply
            .shows(r#"value="Typed""#)
            .shows(r#"value="kWh""#)
            .shows(r#"value="public" checked"#);
    }
    assert_eq!(owner.api.all("/v2/streams").await.len(), 1);
}

#[tokio::test]
async fn editing_offers_undeclared_values_and_does_not_undo_a_hiding() {
    let owner = Owner::start().await;
    owner
        .api
        .write(&owner.stream, json!({ "values": { " odd ": 1 } }))
        .await
        .expect(201);
    let form = owner.open("/edit").await;
    form.shows(r#"name="fields" value=" odd ""#);

    let meanwhile = json!({ "private": true, "metadata": { "flat": 12 } });
    owner
        .api
        .patch(&format!("/v2/streams/{}", owner.stream), meanwhile)
        .await
        .expect(200);
    let basics = [
        ("name", "House"),
        ("timezone", "UTC"),
        ("visibility", "public"),
        ("shown_visibility", "public"),
    ];
    let fields = [&basics[..], &row(" odd ", "amount", "")].concat();
    owner
        .browser
        .submit_from(&form, &format!("{}/edit", owner.page), &fields)
        .await
        .expect(303);

    let stream = owner.settings().await;
    assert_eq!(
        json!([
            stream["name"],
            stream["private"],
            stream["metadata"],
            stream["fields"]
        ]),
        json!(["House", true, { "flat": 12 }, { " odd ": { "kind": "amount" } }])
    );
}

#[tokio::test]
async fn only_its_own_account_reaches_a_stream_and_its_readings() {
    let owner = Owner::start().await;
    owner.write(&[("2024-01-01", 1.0)]).await;
    let reading = format!(
        "/dashboard/streams/readings/{}",
        owner.records().await[0].text("id")
    );
    let stranger = owner.hub.signed_in(&owner.hub.account("eve").await).await;

    let forms = ["edit", "delete", "add", "upload"].map(|page| format!("{}/{page}", owner.page));
    for path in forms
        .into_iter()
        .chain(["edit", "delete"].map(|page| format!("{reading}/{page}")))
    {
        assert_eq!(stranger.get(&path).await.status, 404, "{path}");
        assert_eq!(stranger.press(&path, &[]).await.status, 404, "{path}");
    }
    for page in ["readings.csv", "report.csv", "progress"] {
        assert_eq!(
            stranger.get(&format!("{}/{page}", owner.page)).await.status,
            404
        );
    }

    owner
        .browser
        .submit(&format!("{}/delete", owner.page), &[])
        .await
        .expect(303);
    assert!(owner.api.all("/v2/streams").await.is_empty());
}
