//! Rows and columns that could pass for readings, and readings that could pass for something else.

use super::*;

#[tokio::test]
async fn what_would_be_misread_is_refused_with_its_cause() {
    let importer = Importer::in_zone("UTC").await;

    for (file, cause) in [
        (
            "Дата;n\n30.01.2024;1\n31.01.2024;2\nЯнварь 2024;3",
            "Row 4: “Январь 2024” names a longer",
        ),
        (
            "Time;n\n25.01.2024 01:00;1\n25.01.2024 02:00;1\n25.01.2024;2",
            "Row 4: “25.01.2024” names a longer",
        ),
        (
            "Time;n\n25.01.2024 00:00;1\n25.01.2024 23:00;1\n25.01.2024 22:00;2",
            "Write it as 24:00",
        ),
        (
            "Time;n\n25.01.2024 00:00:00 -01:00;1\n25.01.2024 01:00:00 -02:00;1\n25.01.2024 02:00:00 -03:00;1",
            "no UTC offset",
        ),
        (
            "Дата;n\n25.01.2024;1\n25.02.2024;2\nЗамена счётчика;новый\n25.03.2024;1\n25.04.2024;2\n25.05.2024;3",
            "Row 4 (“Замена счётчика”)",
        ),
        (
            "Date;Time;n\n25.01.2024;00:00;1\n;01:00;2\n;02:00;3",
            "Row 3",
        ),
        ("Date;n\n25.01.2024;1\nO1.02.2024;5", "Row 3: “O1.02.2024”"),
        ("2024-01-2x;1\n2024-01-26;2", "Row 1: “2024-01-2x”"),
        ("Date;Time;Half;n\n25.01.2024;6:00;PM;1", "one cell"),
        (
            "Date;n;Unit\n25.01.2024;1;kWh\n26.01.2024;900;Wh",
            "different units",
        ),
        ("Date;Time;n\n25.01.2024;18.30;1", "like 18:30"),
    ] {
        importer.refusal("", file).await.shows(cause);
    }
}

#[tokio::test]
async fn a_total_with_a_date_is_left_out_unless_every_row_is_called_that() {
    let importer = Importer::in_zone("UTC").await;

    let with_total = importer
        .result(
            "",
            "Type;Date;n\nDay;29.01.2024;1\nDay;30.01.2024;2\nTotal;31.01.2024;3",
        )
        .await;
    let all_totals = importer
        .result("", "Type;Date;n\nTotal;29.01.2024;1\nTotal;30.01.2024;2")
        .await;

    assert_eq!(
        [counts(&with_total), counts(&all_totals)],
        [[2, 0, 0, 1], [2, 0, 0, 0]]
    );
    assert!(warned(&with_total, "skipped_rows")[0].contains("row 4"));
}

#[tokio::test]
async fn a_column_that_is_not_used_says_what_it_would_have_meant() {
    let importer = Importer::in_zone("UTC").await;

    for (file, words) in [
        (
            "Date;Time;n\n25.01.2024;18:30;1\n26.01.2024;;2\n27.01.2024;;3",
            "taken for midnight",
        ),
        (
            "Date;Meter;n\n25.01.2024;7001;1\n26.01.2024;7001;2\n27.01.2024;8002;3",
            "several meters",
        ),
    ] {
        assert!(
            warned(&importer.result("", file).await, "skipped_column")[0].contains(words),
            "{file}"
        );
    }
}

#[tokio::test]
async fn a_draft_stays_one_beside_an_empty_status() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;

    importer
        .send(
            &stream,
            "",
            "Date;n;status\n25.01.2024;1;draft\n26.01.2024;2;",
        )
        .await
        .expect(200);

    let records = importer
        .api
        .all(&format!("/v2/streams/{stream}/records"))
        .await;
    assert_eq!(texts(&records, "status"), ["draft", "published"]);
}
