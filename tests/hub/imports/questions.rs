//! Where a file can be read in two ways, the caller is asked.

use super::*;

#[tokio::test]
async fn dates_that_fit_two_orders_need_date_order() {
    let importer = Importer::in_zone("UTC").await;
    let file = "Time,n\n04/05/2023 06:30:00,1";

    importer.refusal("", file).await.blames("date_order");
    assert!(importer.read("date_order=dmy", file).await[0].starts_with("2023-05-04 06:30"));
    assert!(importer.read("date_order=mdy", file).await[0].starts_with("2023-04-05 06:30"));
    importer
        .refusal("date_order=ymd", file)
        .await
        .blames("date_order");
    importer
        .refusal("", "Date;n\n25.01.24;1")
        .await
        .shows("dmy, ymd");

    // One date far down settles them all, and so do dates that read the same either way.
    let settled = format!(
        "{file}\n{}04/13/2023 00:00:00,2",
        "04/06/2023 00:00:00,\n".repeat(400)
    );
    assert!(importer.read("", settled).await[0].starts_with("2023-04-05"));
    assert!(importer.read("", "Date,n\n05/05/2023,1").await[0].starts_with("2023-05-05"));
}

#[tokio::test]
async fn numbers_that_fit_both_marks_need_decimal() {
    let importer = Importer::in_zone("UTC").await;
    let file = "Date;n\n2023-04-20;12,330";

    importer.refusal("", file).await.blames("decimal");
    assert!(importer.read("decimal=comma", file).await[0].ends_with(":12.33}"));
    assert!(importer.read("decimal=point", file).await[0].ends_with(":12330}"));
    assert!(importer.read("", "Date,n\n2023-04-20,12.330").await[0].ends_with(":12.33}"));

    let slip = "Date;n\n2023-04-20;12,5\n2023-04-21;12.625";
    importer
        .refusal("", slip)
        .await
        .shows("Row 3")
        .blames("decimal");
    importer
        .refusal("decimal=point", slip)
        .await
        .shows("Row 2")
        .blames("decimal");
}

#[tokio::test]
async fn text_in_an_unclear_encoding_needs_encoding() {
    let importer = Importer::in_zone("UTC").await;
    let greek = encoding_rs::WINDOWS_1253
        .encode("Ημερομηνία;Κατανάλωση\n2023-04-20;1")
        .0;

    importer.refusal("", &greek).await.blames("encoding");
    importer
        .refusal("encoding=utf-8", &greek)
        .await
        .blames("encoding");
    importer
        .refusal("encoding=greek-ish", &greek)
        .await
        .blames("encoding");
    assert!(importer.read("encoding=windows-1253", &greek).await[0].contains("Κατανάλωση"));

    let damaged = ["Дата;Расход\n2023-04-20;1\n".as_bytes(), b"\xff"].concat();
    importer.refusal("", damaged).await.blames("encoding");

    let too_short = encoding_rs::WINDOWS_1251.encode("Дата;ХВС\n2023-04-20;1").0;
    importer.refusal("", &too_short).await.blames("encoding");
}

#[tokio::test]
async fn two_columns_of_different_times_need_time_column() {
    let importer = Importer::in_zone("UTC").await;
    let file = "Billed;Read;n\n2023-05-02;2023-04-20;1\n2023-06-02;2023-05-20;2";

    importer
        .refusal("", file)
        .await
        .shows("Billed, Read")
        .blames("time_column");
    importer
        .refusal("time_column=n", file)
        .await
        .blames("time_column");
    assert!(importer.read("time_column=Read", file).await[0].starts_with("2023-04-20"));
}

#[tokio::test]
async fn a_misspelt_or_wrong_parameter_is_refused() {
    let importer = Importer::in_zone("UTC").await;
    let file = "Date;n\n2023-04-20;1";

    for (query, param) in [
        ("dryrun=true", "dryrun"),
        ("dry_run", "dry_run"),
        ("dry_run=yes", "dry_run"),
        ("decimal=dot", "decimal"),
        ("time_marks=middle", "time_marks"),
    ] {
        importer.refusal(query, file).await.blames(param);
    }
}
