use elektrohub::model::time::Time;

use crate::support::*;

fn reading(time: &str, value: f64) -> Value {
    json!({ "time": time, "values": { "e": value } })
}

async fn counter(api: &Api, timezone: &str, readings: Value) -> String {
    let stream =
        api.stream(json!({ "timezone": timezone, "fields": { "e": { "kind": "counter", "unit": "kWh" } } })).await;
    api.write(&stream, readings).await.expect(201);
    stream
}

/// Each report as `label=total`, read two at a time so that the edges of pages are tested too.
async fn totals(api: &Api, stream: &str, query: &str) -> Vec<String> {
    let reports = api
        .all(&format!("/v2/reports?stream={stream}&limit=2{query}"))
        .await;
    reports
        .iter()
        .map(|report| {
            format!(
                "{}={}",
                report.text("label"),
                report["fields"]["e"]["total"]
            )
        })
        .collect()
}

#[tokio::test]
async fn a_steady_kilowatt_follows_the_local_day() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let year = json!([
        reading("2025-01-01T00:00:00Z", 0.0),
        reading("2026-01-01T00:00:00Z", 8760.0)
    ]);
    for (zone, day, hours) in [
        ("Europe/Berlin", "2025-03-30", 23),
        ("Europe/Berlin", "2025-10-26", 25),
        ("America/Havana", "2025-03-09", 23),
    ] {
        let stream = counter(&api, zone, year.clone()).await;
        assert_eq!(
            totals(&api, &stream, &format!("&from={day}&to={day}")).await,
            [format!("{day}={hours}")]
        );
    }
    let stream = counter(&api, "Europe/Berlin", year).await;
    let march = api
        .get(&format!(
            "/v2/reports?stream={stream}&period=month&from=2025-03&to=2025-03"
        ))
        .await
        .expect(200)
        .items()[0]
        .clone();
    assert_eq!(
        [march.text("start"), march.text("end")],
        ["2025-02-28T23:00:00Z", "2025-03-31T22:00:00Z"]
    );
    assert_eq!([&march["count"], &march["fields"]["e"]["total"]], [0, 743]);
    assert_eq!(
        api.get(&format!("/v2/reports/{}", march.text("id")))
            .await
            .expect(200),
        march
    );
    assert_eq!(
        totals(&api, &stream, "&period=month&from=0000-01&to=9999-12")
            .await
            .len(),
        13
    );
    api.get(&format!(
        "/v2/reports?stream={stream}&period=month&from=2025-03-01"
    ))
    .await
    .blames("from");
    api.get("/v2/reports").await.blames("stream");
}

#[tokio::test]
async fn glitches_are_skipped_and_resets_start_afresh() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let cases: [(&[f64], f64); 5] = [
        (&[3.737, 0.0, 3.746], 0.009),
        (&[215.6, 215.7, 215.6, 215.7], 0.1),
        (&[439.5, 0.7, 1.7], 1.0),
        (&[5.0, 0.0, 0.0, 0.0, 6.0], 1.0),
        (&[5.0, 6.0, 0.0], 1.0),
    ];
    for (values, total) in cases {
        let readings = values
            .iter()
            .zip(10..)
            .map(|(value, hour)| reading(&format!("2025-05-05T{hour}:00:00Z"), *value));
        assert_eq!(
            totals(&api, &counter(&api, "UTC", readings.collect()).await, "").await,
            [format!("2025-05-05={total}")]
        );
    }
}

#[tokio::test]
async fn a_day_is_judged_by_readings_far_outside_it() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let start = Time::parse("2025-01-01T00:00:00Z").unwrap();
    let hour = |hour: i64, value: f64| reading(&start.plus(hour * 3600).to_string(), value);
    let stuck_at_zero = (1..2400).map(|index| hour(index, 0.0));
    let stream = counter(
        &api,
        "UTC",
        [hour(0, 100.0)].into_iter().chain(stuck_at_zero).collect(),
    )
    .await;
    let middle = "&from=2025-02-15&to=2025-02-15";
    assert_eq!(totals(&api, &stream, middle).await, ["2025-02-15=0"]);
    api.write(&stream, hour(2400, 300.0)).await.expect(201);
    assert_eq!(totals(&api, &stream, middle).await, ["2025-02-15=2"]);
}

#[tokio::test]
async fn late_corrected_and_newly_published_records_show_in_the_next_read() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let stream = api
        .stream(json!({ "fields": { "e": { "kind": "amount" } } }))
        .await;
    let first = api
        .write(&stream, reading("2025-01-01T23:30:00Z", 1.0))
        .await
        .expect(201);
    let draft = api
        .write(
            &stream,
            json!({ "time": "2025-01-01T10:00:00Z", "values": { "e": 10 }, "status": "draft" }),
        )
        .await
        .expect(201);
    api.write(&stream, reading("1970-01-01T00:00:00Z", 7.0))
        .await
        .expect(201);
    let expect =
        async |expected: &[&str]| assert_eq!(totals(&api, &stream, "").await[1..], *expected);
    expect(&["2025-01-01=1"]).await;
    api.write(&stream, reading("2025-01-01T01:00:00Z", 2.0))
        .await
        .expect(201);
    expect(&["2025-01-01=3"]).await;
    api.patch(
        &format!("/v2/records/{}", first.text("id")),
        json!({ "values": { "e": 20 } }),
    )
    .await
    .expect(200);
    expect(&["2025-01-01=22"]).await;
    api.post_raw(&format!("/v2/records/{}/publish", draft.text("id")), "")
        .await
        .expect(200);
    expect(&["2025-01-01=32"]).await;

    let path = format!("/v2/streams/{stream}");
    api.patch(&path, json!({ "fields": { "e": { "kind": "counter" } } }))
        .await
        .expect(200);
    assert_eq!(totals(&api, &stream, "&from=2025-01-01").await.len(), 1);
    api.patch(
        &path,
        json!({ "timezone": "Asia/Kolkata", "fields": { "e": { "kind": "amount" } } }),
    )
    .await
    .expect(200);
    expect(&["2025-01-01=12", "2025-01-02=20"]).await;
    api.patch(&path, json!({ "fields": {} })).await.expect(200);
    let month = api
        .get(&format!(
            "/v2/reports?stream={stream}&period=month&from=2025-01"
        ))
        .await
        .expect(200);
    assert_eq!(
        month.items()[0]["fields"]["e"],
        json!({ "kind": "gauge", "min": 2, "max": 20, "mean": 10.666_666_667 })
    );
}

#[tokio::test]
async fn the_order_of_arrival_does_not_matter() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let mut random = fastrand::Rng::with_seed(7);
    let start = Time::parse("2025-10-20T00:00:00Z").unwrap();
    let value = |index: i32, random: &mut fastrand::Rng| {
        if random.u8(..) < 30 {
            0.0
        } else {
            f64::from(index / 3 % 70) * 0.37
        }
    };
    let mut readings: Vec<Value> = (0..400)
        .map(|index| {
            reading(
                &start.plus(i64::from(index) * 5000).to_string(),
                value(index, &mut random),
            )
        })
        .collect();
    let in_order = counter(&api, "Europe/Berlin", readings.clone().into()).await;
    random.shuffle(&mut readings);
    let shuffled = counter(&api, "Europe/Berlin", json!([])).await;
    for chunk in readings.chunks(80) {
        api.write(&shuffled, chunk.into()).await.expect(201);
        totals(&api, &shuffled, "").await;
    }
    let whole = api
        .get(&format!("/v2/reports?stream={in_order}"))
        .await
        .expect(200);
    let expected: Vec<String> = whole
        .items()
        .iter()
        .map(|day| format!("{}={}", day.text("label"), day["fields"]["e"]["total"]))
        .collect();
    assert_eq!(
        (expected.len(), totals(&api, &shuffled, "").await),
        (24, expected)
    );
}

#[tokio::test]
async fn the_spreadsheet_keeps_cyrillic_and_formulas_as_text_and_is_whole() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let fields = json!({ "=1+1": { "kind": "counter", "unit": "кВт·ч" } });
    let stream = api
        .stream(json!({ "name": "=Счётчик, \"A\";@x", "fields": fields }))
        .await;
    let readings = json!([{ "time": "2025-01-01T00:00:00Z", "values": { "=1+1": 0, "t": -5 } }, { "time": "2025-12-31T00:00:00Z", "values": { "=1+1": 364 } }]);
    api.write(&stream, readings).await.expect(201);
    let file = api
        .with("accept", "text/csv")
        .get(&format!("/v2/reports?stream={stream}"))
        .await;
    assert_eq!(file.header("content-type"), "text/csv; charset=utf-8");
    let lines: Vec<&str> = file.body.split_terminator("\r\n").collect();
    assert_eq!(
        lines[0],
        "\u{feff}stream,label,start,end,count,'=1+1 total (кВт·ч),t min,t max,t mean"
    );
    assert_eq!(
        lines[1],
        "\"'=Счётчик, \"\"A\"\";'@x\",2025-01-01,2025-01-01T00:00:00Z,2025-01-02T00:00:00Z,1,1,-5,-5,-5"
    );
    assert_eq!(lines.len(), 366);
}

#[tokio::test]
async fn a_value_that_becomes_a_counter_is_found_on_earlier_days() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    api.write(
        &stream,
        json!([
            reading("2025-01-01T00:00:00Z", 0.0),
            reading("2025-01-11T00:00:00Z", 50.0)
        ]),
    )
    .await
    .expect(201);
    api.patch(
        &format!("/v2/streams/{stream}"),
        json!({ "fields": { "e": { "kind": "counter" } } }),
    )
    .await
    .expect(200);
    assert_eq!(
        totals(&api, &stream, "&from=2025-01-05&to=2025-01-05").await,
        ["2025-01-05=5"]
    );
}

#[tokio::test]
async fn declaring_counters_writes_little_and_history_is_searched_once() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let stream = api.stream(json!({})).await;
    let start = Time::parse("2020-01-01T00:00:00Z").unwrap();
    let value = |day: i64| {
        [(0, 100.0), (2400, 2500.0)]
            .iter()
            .find(|(at, _)| *at == day)
            .map_or(0.0, |(_, e)| *e)
    };
    let days = (0..=2400).map(|day| reading(&start.plus(day * 86_400).to_string(), value(day)));
    api.write(&stream, days.collect()).await.expect(201);
    let declare = async |fields: Value| {
        api.patch(
            &format!("/v2/streams/{stream}"),
            json!({ "fields": fields }),
        )
        .await
        .expect(200);
        [
            hub.database.count("value_days").await,
            hub.database.count("unindexed_counters").await,
        ]
    };
    let counters = json!({ "e": { "kind": "counter" }, "absent": { "kind": "counter" } });
    assert_eq!(declare(counters.clone()).await, [2401, 2]);
    assert_eq!(declare(json!({})).await, [2401, 0]);
    declare(counters).await;

    for day in ["2023-06-01", "2021-02-03"] {
        hub.database.execute("DELETE FROM day_summaries").await;
        assert_eq!(
            totals(&api, &stream, &format!("&from={day}&to={day}")).await,
            [format!("{day}=1")]
        );
        assert_eq!(hub.database.count("unindexed_counters").await, 0);
    }
    assert!(
        hub.database.count("day_summaries").await < 8,
        "the second report read days that it could have skipped"
    );
}

#[tokio::test]
async fn a_huge_report_is_paged_or_refused_rather_than_built() {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    let each = |value: Value| {
        (0..256)
            .map(|index| (format!("c{index}"), value.clone()))
            .collect::<Value>()
    };
    let stream = api
        .stream(json!({ "fields": each(json!({ "kind": "counter" })) }))
        .await;
    let ends = json!([{ "time": "1970-01-01T00:00:00Z", "values": each(json!(0)) }, { "time": "2100-01-01T00:00:00Z", "values": each(json!(9)) }]);
    api.write(&stream, ends).await.expect(201);
    let path = format!("/v2/reports?stream={stream}");
    api.with("accept", "text/csv").get(&path).await.blames("to");
    let page = api.get(&format!("{path}&limit=1000")).await.expect(200);
    assert!(page["has_more"] == true && page.items().len() < 1000);
}
