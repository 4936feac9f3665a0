//! The guess at each value's kind, and what an import finds suspicious.

use super::*;

fn monthly(header: &str, values: &[i64]) -> String {
    let rows = (1..)
        .zip(values)
        .map(|(month, value)| format!("2023-{month:02}-01;{value}"));
    format!("Date;{header}\n{}", rows.collect::<Vec<_>>().join("\n"))
}

#[tokio::test]
async fn a_value_is_guessed_to_be_a_counter_an_amount_or_a_gauge() {
    let importer = Importer::in_zone("UTC").await;

    for (header, values, kind) in [
        ("n", &[4100, 4325, 4560][..], "counter"),
        ("n", &[4100, 43250, 4400], "counter"),
        ("n", &[225, 235, 190, 260], "amount"),
        ("Расход", &[225, 235], "amount"),
        ("Показания", &[4100], "counter"),
        ("Consumption", &[1, 2, 3, 5, 8, 9, 12, 15, 16], "counter"),
        ("Load (kW)", &[3, 4], "gauge"),
    ] {
        let result = importer.result("", monthly(header, values)).await;
        assert_eq!(
            result["understood"]["columns"][0]["looks_like"], kind,
            "{header} {values:?}"
        );
        assert_eq!(
            warned(&result, "undeclared_field").is_empty(),
            kind == "gauge"
        );
    }
}

#[tokio::test]
async fn a_suspicious_value_is_named_with_its_row() {
    let importer = Importer::in_zone("UTC").await;

    for (header, values, code, start) in [
        (
            "Reading",
            &[4100, 4200, 43000, 4400][..],
            "spike",
            "Row 4: 43000",
        ),
        (
            "Reading",
            &[4100, 4200, 430, 4400],
            "drop",
            "Row 4: the counter",
        ),
        (
            "Reading",
            &[4100, 4200, 43000],
            "outlier",
            "Row 4: the last reading",
        ),
        ("Usage", &[210, 2300, 190, 240], "outlier", "Row 3: 2300"),
    ] {
        let result = importer.result("", monthly(header, values)).await;

        assert!(warned(&result, code)[0].starts_with(start), "{result}");
        assert_eq!(result["warnings"].as_array().unwrap().len(), 2, "{result}");
    }
}

#[tokio::test]
async fn gaps_totals_and_future_times_are_told_in_the_callers_language() {
    let importer = Importer::in_zone("UTC").await;
    let file =
        "Date;n\n2099-04-20;1\n2099-04-21;2\n2099-04-22;1\n2099-04-23;?\n2099-04-25;1\nTotal;5";
    let path = format!("/v2/streams/{}/import", importer.stream().await);

    let result = importer
        .api
        .with("accept-language", "ru")
        .post_raw(&path, file)
        .await
        .expect(200);

    assert_eq!(counts(&result), [4, 0, 0, 2]);
    assert!(warned(&result, "gap")[0].ends_with("с 2099-04-22 00:00 по 2099-04-25 00:00."));
    assert!(warned(&result, "skipped_rows")[0].contains("строка 7 («Total»)"));
    assert!(warned(&result, "times")[0].contains("ещё не наступило"));
}
