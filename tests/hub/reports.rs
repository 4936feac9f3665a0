//! Daily and monthly reports, as the API serves them.

use elektrohub::model::time::Time;

use crate::support::*;

async fn start() -> (TestHub, Api) {
    let hub = TestHub::start().await;
    let api = hub.account("ada").await.secret;
    (hub, api)
}

/// A record of the value `e`.
fn reading(time: &str, value: f64) -> Value {
    json!({ "time": time, "values": { "e": value } })
}

/// Creates a stream in which `e` is a counter, and writes `readings` to it.
async fn counter(api: &Api, timezone: &str, readings: Value) -> String {
    let fields = json!({ "e": { "kind": "counter", "unit": "kWh" } });
    let settings = json!({ "timezone": timezone, "fields": fields });
    let stream = api.stream(settings).await;

    api.write(&stream, readings).await.expect(201);
    stream
}

fn label_and_total(report: &Value) -> String {
    let total = &report["fields"]["e"]["total"];
    format!("{}={total}", report.text("label"))
}

/// Each report as `label=total`, read two at a time so that the edges of pages are tested too.
async fn totals(api: &Api, stream: &str, query: &str) -> Vec<String> {
    let path = format!("/v2/reports?stream={stream}&limit=2{query}");
    api.all(&path).await.iter().map(label_and_total).collect()
}

async fn totals_on(api: &Api, stream: &str, day: &str) -> Vec<String> {
    totals(api, stream, &format!("&from={day}&to={day}")).await
}

/// A counter that grows by one each hour throughout 2025.
async fn steady_kilowatt(api: &Api, timezone: &str) -> String {
    let year = json!([
        reading("2025-01-01T00:00:00Z", 0.0),
        reading("2026-01-01T00:00:00Z", 8760.0)
    ]);
    counter(api, timezone, year).await
}

#[tokio::test]
async fn a_steady_kilowatt_follows_the_local_day() {
    let (_hub, api) = start().await;

    for (zone, day, hours) in [
        ("Europe/Berlin", "2025-03-30", 23),
        ("Europe/Berlin", "2025-10-26", 25),
        ("America/Havana", "2025-03-09", 23),
    ] {
        let stream = steady_kilowatt(&api, zone).await;

        let totals = totals_on(&api, &stream, day).await;
        assert_eq!(totals, [format!("{day}={hours}")]);
    }
}

#[tokio::test]
async fn a_month_follows_local_time_and_reads_the_same_by_its_id() {
    let (_hub, api) = start().await;
    let stream = steady_kilowatt(&api, "Europe/Berlin").await;

    let path = format!("/v2/reports?stream={stream}&period=month&from=2025-03&to=2025-03");
    let page = api.get(&path).await.expect(200);

    let march = &page.items()[0];
    assert_eq!(march["start"], "2025-02-28T23:00:00Z");
    assert_eq!(march["end"], "2025-03-31T22:00:00Z");
    assert_eq!(march["count"], 0);
    assert_eq!(march["fields"]["e"]["total"], 743);

    let by_id = api.get(&format!("/v2/reports/{}", march.text("id"))).await;
    assert_eq!(&by_id.expect(200), march);
}

#[tokio::test]
async fn a_wide_range_gives_only_the_periods_that_the_readings_span() {
    let (_hub, api) = start().await;
    let stream = steady_kilowatt(&api, "Europe/Berlin").await;

    let months = totals(&api, &stream, "&period=month&from=0000-01&to=9999-12").await;

    assert_eq!(months.len(), 13);
}

#[tokio::test]
async fn a_missing_stream_or_a_day_in_place_of_a_month_is_named() {
    let (_hub, api) = start().await;
    let stream = steady_kilowatt(&api, "Europe/Berlin").await;

    let path = format!("/v2/reports?stream={stream}&period=month&from=2025-03-01");
    api.get(&path).await.blames("from");
    api.get("/v2/reports").await.blames("stream");
}

#[tokio::test]
async fn glitches_are_skipped_and_resets_start_afresh() {
    let (_hub, api) = start().await;
    let cases: [(&[f64], f64); 5] = [
        (&[3.737, 0.0, 3.746], 0.009),
        (&[215.6, 215.7, 215.6, 215.7], 0.1),
        (&[439.5, 0.7, 1.7], 1.0),
        (&[5.0, 0.0, 0.0, 0.0, 6.0], 1.0),
        (&[5.0, 6.0, 0.0], 1.0),
    ];

    for (values, total) in cases {
        let hourly = values
            .iter()
            .zip(10..)
            .map(|(value, hour)| reading(&format!("2025-05-05T{hour}:00:00Z"), *value));
        let stream = counter(&api, "UTC", hourly.collect()).await;

        let totals = totals(&api, &stream, "").await;
        assert_eq!(totals, [format!("2025-05-05={total}")]);
    }
}

#[tokio::test]
async fn a_day_is_judged_by_readings_far_outside_it() {
    let (_hub, api) = start().await;
    let first = Time::parse("2025-01-01T00:00:00Z").unwrap();
    let at_hour = |hour: i64, value: f64| reading(&first.plus(hour * 3600).to_string(), value);
    let mut readings = vec![at_hour(0, 100.0)];
    readings.extend((1..2400).map(|hour| at_hour(hour, 0.0)));
    let stream = counter(&api, "UTC", readings.into()).await;

    let as_a_reset = totals_on(&api, &stream, "2025-02-15").await;
    assert_eq!(as_a_reset, ["2025-02-15=0"]);

    api.write(&stream, at_hour(2400, 300.0)).await.expect(201);
    let as_a_glitch = totals_on(&api, &stream, "2025-02-15").await;
    assert_eq!(as_a_glitch, ["2025-02-15=2"]);
}

async fn change_stream(api: &Api, stream: &str, changes: Value) {
    let path = format!("/v2/streams/{stream}");
    api.patch(&path, changes).await.expect(200);
}

/// A stream in which `e` is an amount, with one reading in 1970 and `readings` in 2025.
async fn amounts(api: &Api, readings: Value) -> String {
    let settings = json!({ "fields": { "e": { "kind": "amount" } } });
    let stream = api.stream(settings).await;

    api.write(&stream, readings).await.expect(201);
    let earliest = reading("1970-01-01T00:00:00Z", 7.0);
    api.write(&stream, earliest).await.expect(201);
    stream
}

async fn totals_after_1970(api: &Api, stream: &str) -> Vec<String> {
    totals(api, stream, "").await.split_off(1)
}

#[tokio::test]
async fn late_corrected_and_newly_published_records_show_in_the_next_read() {
    let (_hub, api) = start().await;
    let stream = amounts(&api, json!([])).await;
    let first = reading("2025-01-01T23:30:00Z", 1.0);
    let first = api.write(&stream, first).await.expect(201);
    let draft = json!({ "time": "2025-01-01T10:00:00Z", "values": { "e": 10 }, "status": "draft" });
    let draft = api.write(&stream, draft).await.expect(201);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=1"]);

    let late = reading("2025-01-01T01:00:00Z", 2.0);
    api.write(&stream, late).await.expect(201);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=3"]);

    let path = format!("/v2/records/{}", first.text("id"));
    let correction = json!({ "values": { "e": 20 } });
    api.patch(&path, correction).await.expect(200);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=22"]);

    let publish = format!("/v2/records/{}/publish", draft.text("id"));
    api.post_raw(&publish, "").await.expect(200);
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=32"]);
}

#[tokio::test]
async fn a_new_kind_of_field_or_time_zone_shows_in_the_next_read() {
    let (_hub, api) = start().await;
    let readings = json!([
        reading("2025-01-01T01:00:00Z", 2.0),
        reading("2025-01-01T10:00:00Z", 10.0),
        reading("2025-01-01T23:30:00Z", 20.0)
    ]);
    let stream = amounts(&api, readings).await;
    assert_eq!(totals_after_1970(&api, &stream).await, ["2025-01-01=32"]);

    let to_counter = json!({ "fields": { "e": { "kind": "counter" } } });
    change_stream(&api, &stream, to_counter).await;
    assert_eq!(totals(&api, &stream, "&from=2025-01-01").await.len(), 1);

    let to_india = json!({ "timezone": "Asia/Kolkata", "fields": { "e": { "kind": "amount" } } });
    change_stream(&api, &stream, to_india).await;
    let days = totals_after_1970(&api, &stream).await;
    assert_eq!(days, ["2025-01-01=12", "2025-01-02=20"]);

    change_stream(&api, &stream, json!({ "fields": {} })).await;
    let path = format!("/v2/reports?stream={stream}&period=month&from=2025-01");
    let months = api.get(&path).await.expect(200);
    assert_eq!(
        months.items()[0]["fields"]["e"],
        json!({ "kind": "gauge", "min": 2, "max": 20, "mean": 10.666_666_667 })
    );
}

#[tokio::test]
async fn the_order_of_arrival_does_not_matter() {
    let (_hub, api) = start().await;
    let mut random = fastrand::Rng::with_seed(7);
    let first = Time::parse("2025-10-20T00:00:00Z").unwrap();

    // A counter that stalls, wraps around, and now and then reads zero.
    let mut readings = Vec::new();
    for index in 0..400 {
        let time = first.plus(i64::from(index) * 5000);
        let is_glitch = random.u8(..) < 30;
        let value = if is_glitch {
            0.0
        } else {
            f64::from(index / 3 % 70) * 0.37
        };
        readings.push(reading(&time.to_string(), value));
    }
    let in_order = counter(&api, "Europe/Berlin", readings.clone().into()).await;

    random.shuffle(&mut readings);
    let shuffled = counter(&api, "Europe/Berlin", json!([])).await;
    for chunk in readings.chunks(80) {
        api.write(&shuffled, chunk.into()).await.expect(201);
        // Reading caches summaries that the next chunk has to replace.
        totals(&api, &shuffled, "").await;
    }

    let path = format!("/v2/reports?stream={in_order}");
    let one_page = api.get(&path).await.expect(200);
    let expected: Vec<String> = one_page.items().iter().map(label_and_total).collect();
    assert_eq!(expected.len(), 24);
    assert_eq!(totals(&api, &shuffled, "").await, expected);
}

#[tokio::test]
async fn a_value_that_becomes_a_counter_is_found_on_earlier_days() {
    let (_hub, api) = start().await;
    let stream = api.stream(json!({})).await;
    let readings = json!([
        reading("2025-01-01T00:00:00Z", 0.0),
        reading("2025-01-11T00:00:00Z", 50.0)
    ]);
    api.write(&stream, readings).await.expect(201);

    let to_counter = json!({ "fields": { "e": { "kind": "counter" } } });
    change_stream(&api, &stream, to_counter).await;

    let between = totals_on(&api, &stream, "2025-01-05").await;
    assert_eq!(between, ["2025-01-05=5"]);
}

#[tokio::test]
async fn declaring_counters_writes_little_and_history_is_searched_once() {
    let (hub, api) = start().await;
    let stream = api.stream(json!({})).await;
    let first = Time::parse("2020-01-01T00:00:00Z").unwrap();
    let readings = (0..=2400).map(|day| {
        let value = match day {
            0 => 100.0,
            2400 => 2500.0,
            _ => 0.0,
        };
        reading(&first.plus(day * 86_400).to_string(), value)
    });
    api.write(&stream, readings.collect()).await.expect(201);

    let counters = json!({ "e": { "kind": "counter" }, "absent": { "kind": "counter" } });
    change_stream(&api, &stream, json!({ "fields": counters })).await;
    assert_eq!(hub.database.count("value_days").await, 2401);
    assert_eq!(hub.database.count("unindexed_counters").await, 2);

    change_stream(&api, &stream, json!({ "fields": {} })).await;
    assert_eq!(hub.database.count("value_days").await, 2401);
    assert_eq!(hub.database.count("unindexed_counters").await, 0);

    change_stream(&api, &stream, json!({ "fields": counters })).await;
    for day in ["2023-06-01", "2021-02-03"] {
        hub.database.execute("DELETE FROM day_summaries").await;
        assert_eq!(totals_on(&api, &stream, day).await, [format!("{day}=1")]);
        assert_eq!(hub.database.count("unindexed_counters").await, 0);
    }
    assert!(
        hub.database.count("day_summaries").await < 8,
        "the second report read days that it could have skipped"
    );
}

#[tokio::test]
async fn the_spreadsheet_keeps_cyrillic_and_formulas_as_text_and_is_whole() {
    let (_hub, api) = start().await;
    let settings = json!({
        "name": "=Счётчик, \"A\";@x",
        "fields": { "=1+1": { "kind": "counter", "unit": "кВт·ч" } },
    });
    let stream = api.stream(settings).await;
    let readings = json!([
        { "time": "2025-01-01T00:00:00Z", "values": { "=1+1": 0, "t": -5 } },
        { "time": "2025-12-31T00:00:00Z", "values": { "=1+1": 364 } },
    ]);
    api.write(&stream, readings).await.expect(201);

    let path = format!("/v2/reports?stream={stream}");
    let file = api.with("accept", "text/csv").get(&path).await;

    assert_eq!(file.header("content-type"), "text/csv; charset=utf-8");
    let lines: Vec<&str> = file.body.split_terminator("\r\n").collect();
    assert_eq!(
        lines[0],
        "\u{feff}stream,label,start,end,count,'=1+1 total (кВт·ч),t min,t max,t mean"
    );
    assert_eq!(
        lines[1],
        "\"'=Счётчик, \"\"A\"\";'@x\",2025-01-01,\
         2025-01-01T00:00:00Z,2025-01-02T00:00:00Z,1,1,-5,-5,-5"
    );
    assert_eq!(lines.len(), 366);
}

#[tokio::test]
async fn a_huge_report_is_paged_or_refused_rather_than_built() {
    let (_hub, api) = start().await;
    let in_every_field = |value: Value| -> Value {
        (0..256)
            .map(|index| (format!("c{index}"), value.clone()))
            .collect()
    };
    let fields = in_every_field(json!({ "kind": "counter" }));
    let stream = api.stream(json!({ "fields": fields })).await;
    let ends = json!([
        { "time": "1970-01-01T00:00:00Z", "values": in_every_field(json!(0)) },
        { "time": "2100-01-01T00:00:00Z", "values": in_every_field(json!(9)) },
    ]);
    api.write(&stream, ends).await.expect(201);
    let path = format!("/v2/reports?stream={stream}");

    api.with("accept", "text/csv").get(&path).await.blames("to");

    let page = api.get(&format!("{path}&limit=1000")).await.expect(200);
    assert_eq!(page["has_more"], true);
    assert!(page.items().len() < 1000);
}
