//! The preview of a file, and its import.

use super::*;
use crate::imports::large::minutes;
use crate::people::teammate;

const READINGS: &str = "Date;Reading (kWh);Note\n25.01.2024;12330,0;ok\n25.02.2024;12580,5;ok";

fn column<'a>(
    header: &'a str,
    name: &'a str,
    kind: &'a str,
    unit: &'a str,
) -> Vec<(&'a str, &'a str)> {
    vec![
        ("header", header),
        ("name", name),
        ("kind", kind),
        ("unit", unit),
    ]
}

impl Owner {
    async fn preview(&self, fields: &[(&str, &str)], file: &str) -> Reply {
        self.browser.upload(&self.stream, fields, file).await
    }

    async fn import(&self, fields: &[(&str, &str)], file: &str) -> Reply {
        self.preview(&[fields, &[("import", "1")]].concat(), file)
            .await
    }
}

#[tokio::test]
async fn a_preview_stores_nothing_and_takes_a_lone_column_for_the_streams_lone_value() {
    let owner = Owner::start().await;

    let preview = owner.preview(&[], READINGS).await;

    preview
        .shows(r#"name="name" value="n""#)
        .shows(r#"value="counter" selected"#);
    preview
        .shows("Feb 25, 2024, 00:00")
        .shows("12,580.5")
        .shows("“Note” holds text");
    assert!(owner.records().await.is_empty());
}

#[tokio::test]
async fn an_import_declares_the_chosen_columns_and_leaves_the_others_out() {
    let owner = Owner::start().await;
    let file = "Date;1-0:1.8.0;Cost\n25.01.2024;1,5;70\n26.01.2024;0,5;20";
    let choices = [
        column("1-0:1.8.0", "used", "amount", "kWh"),
        column("Cost", "Cost", "", ""),
    ]
    .concat();

    let reply = owner.import(&choices, file).await;

    reply.shows("The readings are stored");
    assert_eq!(owner.records().await[1]["values"], json!({ "used": 0.5 }));
    let fields = json!({ "n": { "kind": "counter", "unit": "kWh" }, "used": { "kind": "amount", "unit": "kWh" } });
    assert_eq!(owner.settings().await["fields"], fields);
}

#[tokio::test]
async fn an_unclear_file_gets_plain_questions_whose_answers_can_be_changed() {
    let owner = Owner::start().await;
    let file = "Date;Reading\n02/03/2023;1.234\n02/04/2023;1.334";

    let first = owner.preview(&[], file).await;
    first
        .shows("How are the dates written?")
        .shows("“02/03/2023” in row 2")
        .shows("Month first");
    assert!(!first.body.contains(r#"id="import""#));

    let mut answers = vec![
        ("offered", "date_order:dmy"),
        ("offered", "date_order:mdy"),
        ("date_order", "mdy"),
    ];
    owner
        .preview(&answers, file)
        .await
        .shows("How are fractions written?")
        .shows(r#"value="mdy" checked"#);

    answers.push(("decimal", "comma"));
    owner
        .preview(&answers, file)
        .await
        .shows("Feb 4, 2023")
        .shows("1,334")
        .shows(r#"id="import""#);
}

#[tokio::test]
async fn another_kind_or_unit_than_the_streams_is_never_taken_silently() {
    let owner = Owner::start().await;

    owner
        .preview(&[], &READINGS.replace("kWh", "Wh"))
        .await
        .shows("is in Wh, but its value is in kWh");
    let same_unit = owner.preview(&[], &READINGS.replace("kWh", "кВт·ч")).await;
    assert!(
        !same_unit
            .shows(r#"value="n""#)
            .body
            .contains("not converted")
    );
    let as_amount = column("Reading (kWh)", "new", "amount", "kWh");
    owner
        .preview(&as_amount, READINGS)
        .await
        .shows("looks like a meter reading");

    for (kind, unit) in [("amount", "kWh"), ("counter", "m³")] {
        let choice = column("Reading (kWh)", "n", kind, unit);
        owner
            .preview(&choice, READINGS)
            .await
            .shows("already has “n”");
        owner
            .import(&choice, READINGS)
            .await
            .shows("already has “n”");
    }
    assert!(owner.records().await.is_empty());
}

#[tokio::test]
async fn stored_readings_change_only_with_consent() {
    let owner = Owner::start().await;
    owner.write(&[("2024-01-25", 1.0)]).await;
    let mut choice = column("Reading (kWh)", "n", "counter", "kWh");

    owner
        .preview(&[], READINGS)
        .await
        .shows(r#"name="replace" value="1" required"#);
    assert_eq!(
        owner
            .import(&choice, READINGS)
            .await
            .shows("nothing was stored")
            .status,
        409
    );
    assert_eq!(owner.records().await.len(), 1);

    choice.push(("replace", "1"));
    owner.import(&choice, READINGS).await.shows("Corrected");
    assert_eq!(owner.records().await[0]["values"]["n"], 12_330);
}

#[tokio::test]
async fn the_same_form_with_another_file_is_no_double_click() {
    let owner = Owner::start().await;
    let token = owner
        .open("/upload")
        .await
        .between("name=\"csrf\" value=\"", "\"");
    let form = encode(
        &[
            column("n", "n", "counter", ""),
            vec![("csrf", &token), ("import", "1")],
        ]
        .concat(),
    );

    for rows in [2, 4500] {
        let reply = owner
            .browser
            .post_file(&owner.stream, format!("{form}\n{}", minutes(rows)))
            .await;
        assert_eq!(reply.status, 200);
        assert_eq!(owner.hub.database.count("records").await, rows);
    }
    assert_eq!(
        owner.open("/progress").await.json(),
        json!({ "done": null })
    );
}

#[tokio::test]
async fn a_files_text_stays_text() {
    let owner = Owner::start().await;
    let file = "Date;<i>'a';<i>note\n25.01.2024;1;<i>\n26.01.2024;2;<i>\n<i>total;3;";

    for (file, status) in [(file, 200), (&file.replace(";2;", ";<i>;"), 400)] {
        let preview = owner.preview(&[("offered", "sheet:<i>")], file).await;
        assert_eq!(
            (preview.status, preview.body.contains("<i>")),
            (status, false)
        );
    }
}

#[tokio::test]
async fn a_file_needs_a_developer_and_our_own_form() {
    let owner = Owner::start().await;
    let (_, viewer) = teammate(&owner.hub, "vera", &owner.account, "viewer").await;
    let fields = [
        column("Reading (kWh)", "n", "counter", ""),
        vec![("import", "1")],
    ]
    .concat();
    let without_token = format!("{}\n{READINGS}", encode(&fields));

    let replies = [
        viewer.upload(&owner.stream, &fields, READINGS).await,
        owner
            .hub
            .browser()
            .post_file(&owner.stream, without_token.clone())
            .await,
        owner.browser.post_file(&owner.stream, without_token).await,
    ];

    assert_eq!(replies.map(|reply| reply.status), [403; 3]);
    assert!(owner.records().await.is_empty());
    assert!(!viewer.get(&owner.page).await.body.contains("/upload"));
}

#[tokio::test]
async fn a_column_that_may_be_the_streams_own_counter_is_pointed_out() {
    let owner = Owner::start().await;

    let preview = owner
        .preview(&[], "Date;Water\n25.01.2024;0,9\n25.02.2024;4,5")
        .await;

    preview
        .shows("“Water” only rises")
        .shows("has nothing for “n”");
}

#[tokio::test]
async fn readings_that_name_only_months_are_asked_about() {
    let owner = Owner::start().await;
    let file = "Month;Reading\nJanuary 2024;1100\nFebruary 2024;1300";

    let question = owner.preview(&[], file).await;
    assert!(
        !question
            .shows("When was the meter read?")
            .body
            .contains(r#"<select name="time_marks">"#)
    );

    owner
        .preview(&[("time_marks", "end")], file)
        .await
        .shows("Mar 1, 2024");
    owner
        .preview(&[("time_marks", "start")], file)
        .await
        .shows("Jan 1, 2024");
}
