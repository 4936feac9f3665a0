//! The bars, the range and the readings to check.

use super::*;

fn bars(page: &Reply) -> Vec<&str> {
    let titles = page.body.split("<title>").skip(2);
    titles
        .map(|rest| rest.split_once("</title>").unwrap().0)
        .collect()
}

#[tokio::test]
async fn months_are_bars_with_estimates_and_resets_marked() {
    let owner = Owner::start().await;
    let readings = [
        ("2023-11-01", 1000.0),
        ("2024-01-01", 1610.0),
        ("2024-02-01", 1700.0),
        ("2024-02-10", 5.0),
        ("2024-02-20", 25.0),
    ];
    owner.write(&readings).await;

    let page = owner.open("").await;

    assert_eq!(
        bars(&page),
        [
            "November 2023: 300.00 kWh",
            "December 2023: 310.00 kWh · estimated",
            "January 2024: 90.00 kWh",
            "February 2024: 20.00 kWh · part of the period · counter reset",
        ]
    );
    page.shows("Total: 720.00 kWh")
        .shows("Unless the meter was replaced");
    page.shows(r#"class="estimated" x="11" y="225" width="8" height="775""#);
}

#[tokio::test]
async fn a_range_of_local_days_limits_the_bars_and_the_readings() {
    let owner = Owner::start().await;
    owner
        .write(&[
            ("2024-01-01", 100.0),
            ("2024-01-02", 101.0),
            ("2024-01-03", 103.0),
            ("2024-01-04", 106.0),
        ])
        .await;

    let page = owner.open("?from=2024-01-02&to=2024-01-03").await;

    assert_eq!(
        bars(&page),
        ["Jan 2, 2024: 2.00 kWh", "Jan 3, 2024: 3.00 kWh"]
    );
    assert_eq!(page.body.matches(", 00:00</td>").count(), 2);
    page.shows("Jan 2, 2024, 00:00").shows("Jan 3, 2024, 00:00");
}

#[tokio::test]
async fn a_range_that_is_wrong_or_too_long_says_so() {
    let owner = Owner::start().await;
    owner.write(&[("2024-01-01", 100.0)]).await;

    for (query, status, words) in [
        ("from=2024-02-30", 400, "Enter a date"),
        ("to=9999-12-31", 400, "Enter a date"),
        (
            "from=2024-01-02&to=2024-01-01",
            400,
            "ends before it starts",
        ),
        ("from=2030-01-01", 200, "no readings in this range"),
        (
            "period=month&from=1970-01-01&to=2100-12-31",
            200,
            "more than one page shows",
        ),
    ] {
        assert_eq!(
            owner.open(&format!("?{query}")).await.shows(words).status,
            status,
            "{query}"
        );
    }
    assert_eq!(
        bars(&owner.open("?period=day&from=2000-01-01").await).len(),
        366
    );
}

#[tokio::test]
async fn a_negative_amount_hangs_below_the_line() {
    let owner = Owner::start().await;
    let amounts = json!({ "fields": { "n": { "kind": "amount" } } });
    owner
        .api
        .patch(&format!("/v2/streams/{}", owner.stream), amounts)
        .await
        .expect(200);
    owner
        .write(&[("2024-01-01", 0.3), ("2024-01-03", -0.1)])
        .await;

    let page = owner.open("").await;

    assert_eq!(
        bars(&page),
        [
            "Jan 1, 2024: 0.300",
            "Jan 2, 2024: no data",
            "Jan 3, 2024: -0.100"
        ]
    );
    page.shows(r#"x="1" y="0" width="8" height="750""#)
        .shows(r#"x="21" y="750" width="8" height="250""#);
}

#[tokio::test]
async fn a_digit_too_many_is_pointed_out_before_and_after_the_next_reading() {
    let owner = Owner::start().await;
    owner
        .write(&[("2024-01-01", 16_420.0), ("2024-01-02", 16_670.0)])
        .await;
    assert!(!owner.open("").await.body.contains("Check these readings"));

    owner.write(&[("2024-01-03", 169_200.0)]).await;
    owner
        .open("")
        .await
        .shows("169,200 kWh")
        .shows("may be mistyped");

    owner.write(&[("2024-01-04", 17_170.0)]).await;
    owner
        .open("")
        .await
        .shows("169,200 kWh")
        .shows("looks mistyped")
        .shows("Total: 750.00 kWh");
}

#[tokio::test]
async fn a_newest_reading_that_grew_far_faster_than_the_last_is_pointed_out() {
    let owner = Owner::start().await;
    owner
        .write(&[
            ("2023-11-25", 5200.0),
            ("2023-12-25", 5400.0),
            ("2024-01-25", 5900.0),
        ])
        .await;
    assert!(!owner.open("").await.body.contains("Check these readings"));

    owner.write(&[("2024-02-25", 9500.0)]).await;
    owner.open("").await.shows("may be mistyped");
}
