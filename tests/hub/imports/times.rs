//! Time zones, clocks that change, and times that close an interval.

use super::*;

/// The wall-clock times of `count` quarter-hours in Vienna.
fn quarter_hours(first: &str, count: i64) -> Vec<String> {
    let zone = TimeZone::get("Europe/Vienna").unwrap();
    let first = Time::parse(first).unwrap();
    let wall_time = |step| zone.to_datetime(first.plus(step * 900).timestamp());

    (0..count)
        .map(|step| wall_time(step).strftime("%d.%m.%Y %R").to_string())
        .collect()
}

/// Each day's report as `label count total`.
async fn days(importer: &Importer, query: &str, file: &str) -> Vec<String> {
    let settings = json!({ "timezone": importer.zone, "fields": { "kWh": { "kind": "amount" } } });
    let stream = importer.api.stream(settings).await;
    importer.send(&stream, query, file).await.expect(200);

    let reports = importer
        .api
        .all(&format!("/v2/reports?stream={stream}"))
        .await;
    let line = |it: &Value| {
        format!(
            "{} {} {}",
            it.text("label"),
            it["count"],
            it["fields"]["kWh"]["total"]
        )
    };
    reports.iter().map(line).collect()
}

#[tokio::test]
async fn the_repeated_hour_is_told_apart_by_the_order_of_the_rows() {
    let importer = Importer::in_zone("Europe/Vienna").await;
    let times = quarter_hours("2023-10-29T00:00:00+02:00", 101);
    let row = |n: usize| format!("{};{};{n};\n", times[n], times[n + 1]);

    let oldest_first: Vec<String> = (0..100).map(row).collect();
    let newest_first: Vec<String> = (0..100).rev().map(row).collect();
    let mut by_wall_clock = oldest_first.clone();
    by_wall_clock.sort_by_key(|row| row[..16].to_owned());

    for rows in [oldest_first, newest_first, by_wall_clock] {
        let file = format!("Zeit von;Zeit bis;n;Hinweis\n{}", rows.concat());
        let read = importer.read("", file).await;

        assert_eq!(read.len(), 100);
        assert_eq!(read[11], r#"2023-10-29 02:45+02:00 {"n":11}"#);
        assert_eq!(read[12], r#"2023-10-29 02:00+01:00 {"n":12}"#);
    }
}

#[tokio::test]
async fn a_time_in_the_repeated_hour_alone_is_the_first_and_says_so() {
    let importer = Importer::in_zone("Europe/Vienna").await;
    let file = "Zeit;n\n29.10.2023 02:30;1";

    assert!(importer.read("", file).await[0].starts_with("2023-10-29 02:30+02:00"));
    assert_eq!(warned(&importer.result("", file).await, "times").len(), 1);
}

#[tokio::test]
async fn a_time_that_clocks_skipped_is_refused_unless_its_row_is_empty() {
    let importer = Importer::in_zone("Europe/Vienna").await;

    let refusal = importer.refusal("", "Zeit;n\n26.03.2023 02:00;1").await;
    refusal.shows("Row 2: there was no “26.03.2023 02:00” in Europe/Vienna");

    let result = importer
        .result("", "Zeit;n\n26.03.2023 02:00;\n26.03.2023 03:00;1")
        .await;
    assert_eq!(counts(&result), [1, 0, 0, 1]);
}

#[tokio::test]
async fn times_that_close_their_intervals_count_for_the_day_before_midnight() {
    let importer = Importer::in_zone("Europe/Vienna").await;

    for (first, count, day) in [
        ("2023-06-07T00:15:00+02:00", 96, "2023-06-07 96 24"),
        ("2023-10-29T00:15:00+02:00", 100, "2023-10-29 100 25"),
        ("2023-03-26T00:15:00+01:00", 92, "2023-03-26 92 23"),
    ] {
        let rows = quarter_hours(first, count).join(";0,250000;\n");
        let file = format!("Zeitpunkt;kWh;\n{rows};0,250000;\n");

        assert_eq!(
            days(&importer, "time_marks=end&date_order=dmy", &file).await,
            [day]
        );
        let as_starts = importer.result("date_order=dmy", &file).await;
        assert!(warned(&as_starts, "times")[0].contains("time_marks=end"));
    }
}

#[tokio::test]
async fn an_interval_is_a_calendar_month_or_the_usual_step_after_a_gap() {
    let importer = Importer::in_zone("Europe/Vienna").await;

    let months = "Date;kWh\n2023-03-01;2\n2023-04-01;3\n2023-05-01;4";
    assert_eq!(
        days(&importer, "time_marks=end", months).await,
        ["2023-02-01 1 2", "2023-03-01 1 3", "2023-04-01 1 4"]
    );

    let gap = "Date;Time;kWh\n2023-06-07;23:00;1\n2023-06-07;24:00;1\n2023-06-20;24:00;5";
    assert_eq!(
        days(&importer, "time_marks=end", gap).await,
        ["2023-06-07 2 2", "2023-06-20 1 5"]
    );

    importer
        .refusal("time_marks=end", "Date;kWh\n2023-03-01;2")
        .await
        .blames("time_marks");
}

#[tokio::test]
async fn a_counters_reading_stays_at_its_time() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer
        .api
        .stream(json!({ "fields": { "e": { "kind": "counter" } } }))
        .await;
    let file = "Date;e;kWh\n2023-03-01;10;1\n2023-03-02;12;2";

    importer
        .send(&stream, "time_marks=end", file)
        .await
        .blames("time_marks");
    importer
        .send(&stream, "time_marks=end&columns=e", file)
        .await
        .expect(200);

    assert!(importer.stored(&stream).await[0].starts_with("2023-03-01"));
}

#[tokio::test]
async fn an_offset_counts_wherever_the_file_gives_it() {
    let importer = Importer::in_zone("Europe/Berlin").await;

    for file in [
        "utc,local,n,note\n2023-06-07T10:00:00Z,2023-06-07T12:00:00+0200,1,filled in",
        "local,utc,n\n2023-06-07 12:00,2023-06-07 10:00,1",
        "Time (UTC+3),n\n2023-06-07 13:00,1",
        "Date,Time,Time zone,n\n2023-06-07,03:00,-0700,1",
        "Start date,Start time,End date,End time,n\n2023-06-07,12:00,2023-06-07,13:00,1",
        "Date,Interval,n\n2023-06-07,12:00-13:00,1",
    ] {
        assert_eq!(
            importer.read("", file).await,
            [r#"2023-06-07 12:00+02:00 {"n":1}"#],
            "{file}"
        );
    }
}

#[tokio::test]
async fn a_days_last_interval_counts_for_that_day_however_its_end_is_written() {
    let importer = Importer::in_zone("Europe/Vienna").await;

    for file in [
        "Datum;Von;Bis;kWh\n31.01.2024;21:00;22:00;1\n31.01.2024;22:00;23:00;1\n31.01.2024;23:00;00:00;2",
        "Datum;Uhrzeit;kWh\n31.01.2024;22:00;1\n31.01.2024;23:00;1\n31.01.2024;00:00;2",
        "Zeit;kWh\n31.01.2024 21:00:00-22:00:00;1\n31.01.2024 22:00:00-23:00:00;1\n31.01.2024 23:00:00-00:00:00;2",
    ] {
        assert_eq!(
            days(&importer, "time_marks=end", file).await,
            ["2024-01-31 3 4"],
            "{file}"
        );
    }

    for file in [
        "From;To;kWh\n2024-01-01;2024-01-31;1\n2024-02-01;2024-02-29;2",
        "Date;kWh\n31.01.2024;1\n29.02.2024;2",
    ] {
        assert_eq!(
            days(&importer, "time_marks=end", file).await,
            ["2024-01-01 1 1", "2024-02-01 1 2"],
            "{file}"
        );
    }
}

#[tokio::test]
async fn a_counter_beside_a_start_and_an_end_is_asked_about() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer
        .api
        .stream(json!({ "fields": { "Reading": { "kind": "counter" } } }))
        .await;
    let file = "From;To;Reading\n2024-01-01;2024-01-31;100\n2024-02-01;2024-02-29;200";

    importer
        .send(&stream, "", file)
        .await
        .shows("From, To")
        .blames("time_column");
    importer
        .send(&stream, "time_column=To", file)
        .await
        .expect(200);

    assert!(importer.stored(&stream).await[0].starts_with("2024-01-31"));
    assert!(warned(&importer.result("", file).await, "times")[0].contains("at its start"));
}

#[tokio::test]
async fn a_zone_that_the_file_names_is_used_or_pointed_out() {
    let importer = Importer::in_zone("Europe/Berlin").await;

    for head in ["timestampUtc,n", "HourUTC,n", "Time,n\n[UTC],[kWh]"] {
        let read = importer
            .read("", format!("{head}\n2023-06-07 10:00,1"))
            .await;
        assert_eq!(read, [r#"2023-06-07 12:00+02:00 {"n":1}"#], "{head}");
    }
    for head in ["Время (МСК),n", "All times are UTC\nTime,n"] {
        let result = importer
            .result("", format!("{head}\n2023-06-07 10:00,1"))
            .await;
        assert!(
            warned(&result, "times")[0].contains("Europe/Berlin"),
            "{head}"
        );
    }
}

#[tokio::test]
async fn an_interval_cannot_start_before_1970() {
    let importer = Importer::in_zone("UTC").await;

    let file = "time,n\n1970-01-01T00:00:00Z,1\n1970-01-01T01:00:00Z,2";
    importer
        .refusal("time_marks=end", file)
        .await
        .shows("1969-12-31 23:00");
}

#[tokio::test]
async fn a_months_amount_stays_in_it_and_a_billing_periods_is_pointed_out() {
    let importer = Importer::in_zone("UTC").await;

    let months = "Month;kWh\nJanuary 2024;2\nFebruary 2024;1";
    assert_eq!(
        days(&importer, "time_marks=end", months).await,
        ["2024-01-01 1 2", "2024-02-01 1 1"]
    );

    let bills = "From;To;Usage\n26.12.2023;25.01.2024;210\n26.01.2024;25.02.2024;190";
    assert!(warned(&importer.result("", bills).await, "times")[0].contains("counts in full"));
}
