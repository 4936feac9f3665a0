//! Adding, correcting and deleting a reading.

use super::*;

async fn first_reading(owner: &Owner, action: &str) -> String {
    format!(
        "/dashboard/streams/readings/{}/{action}",
        owner.records().await[0].text("id")
    )
}

#[tokio::test]
async fn a_typed_number_is_read_as_its_language_means_it_or_refused() {
    let mut owner = Owner::start().await;
    owner.write(&[("2024-01-01", 1.0)]).await;
    let form = first_reading(&owner, "edit").await;

    let english = [
        ("1.234", Some(1.234)),
        ("12,330.5", Some(12_330.5)),
        ("2,5", Some(2.5)),
        ("1,234", None),
        ("5 kWh", None),
        ("1e999", None),
        ("NaN", None),
        ("", None),
    ];
    let russian = [
        ("1,234", Some(1.234)),
        ("12 330,5", Some(12_330.5)),
        ("2.5", Some(2.5)),
        ("1.234", None),
    ];
    for cases in [&english[..], &russian] {
        for &(typed, meant) in cases {
            let before = owner.records().await[0]["values"]["n"].as_f64();
            let reply = owner
                .browser
                .submit(&form, &[("name", "n"), ("values", typed)])
                .await;

            assert_eq!(
                reply.status,
                if meant.is_some() { 303 } else { 400 },
                "{typed}"
            );
            assert_eq!(
                owner.records().await[0]["values"]["n"].as_f64(),
                meant.or(before),
                "{typed}"
            );
        }
        owner = owner.in_russian().await;
    }
}

#[tokio::test]
async fn a_correction_keeps_the_values_that_its_form_did_not_have() {
    let owner = Owner::start().await;
    owner
        .api
        .write(
            &owner.stream,
            json!({ "values": { "n": 1.5, "gone": 2, "later": 3 } }),
        )
        .await
        .expect(201);
    let form = first_reading(&owner, "edit?from=2024-01-01").await;

    let fields = [
        ("name", "n"),
        ("values", "7"),
        ("name", "gone"),
        ("values", " "),
    ];
    let reply = owner.browser.submit(&form, &fields).await;

    assert_eq!(
        reply.header("location"),
        format!("{}?from=2024-01-01&done=saved", owner.page)
    );
    assert_eq!(
        owner.records().await[0]["values"],
        json!({ "n": 7, "later": 3 })
    );
}

#[tokio::test]
async fn a_new_reading_is_in_the_streams_zone_and_overwrites_nothing() {
    let owner = Owner::start().await;
    let form = format!("{}/add", owner.page);
    let add = async |time, value| {
        owner
            .browser
            .submit(&form, &[("time", time), ("name", "n"), ("values", value)])
            .await
    };

    add("2024-07-01T10:30", "5").await.expect(303);
    add("2024-07-01T10:30", "6")
        .await
        .shows("already is a reading");
    add("2024-03-31T02:30", "6")
        .await
        .shows("clocks were put forward");
    add("2062-07-01T10:30", "6").await.shows("has not come yet");
    add("yesterday", "6").await.shows("Enter a date and a time");
    add("1900-01-01T00:00", "6").await.shows("1970");

    let stored = crate::imports::exporting::contents(&owner.api, &owner.stream).await;
    assert_eq!(
        stored,
        [json!(["2024-07-01T08:30:00Z", { "n": 5 }, "published"])]
    );
}

#[tokio::test]
async fn a_deleted_reading_leaves_the_totals_at_once() {
    let owner = Owner::start().await;
    owner
        .write(&[
            ("2024-01-01", 100.0),
            ("2024-01-02", 110.0),
            ("2024-01-03", 111.0),
        ])
        .await;
    owner.open("").await.shows("Total: 11.00");

    let form = first_reading(&owner, "delete").await;
    owner.browser.get(&form).await.shows("Jan 1, 2024, 00:00");
    let reply = owner.browser.submit(&form, &[]).await;

    owner.browser.follow(&reply).await.shows("Total: 1.00");
}
