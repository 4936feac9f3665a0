//! Files for a spreadsheet.

use super::*;
use crate::imports::exporting::{awkward_records, contents};

fn lines(file: &Reply) -> Vec<&str> {
    file.body.trim_start_matches('\u{feff}').lines().collect()
}

#[tokio::test]
async fn files_follow_the_language_the_streams_zone_and_the_range() {
    let owner = Owner::start().await;
    owner
        .write(&[("2024-01-01", 1000.0), ("2024-02-01", 1250.5)])
        .await;
    let totals = "/report.csv?period=month&to=2024-01-31";

    assert_eq!(
        lines(&owner.open("/readings.csv?from=2024-02-01").await),
        ["time,utc_offset,n", "2024-02-01 00:00:00,UTC+01:00,1250.5"]
    );
    assert_eq!(
        lines(&owner.open(totals).await)[1..],
        ["Flat,2024-01,2024-01-01 00:00:00,2024-02-01 00:00:00,1,250.5"]
    );

    let owner = owner.in_russian().await;
    assert_eq!(
        lines(&owner.open("/readings.csv").await)[2],
        "2024-02-01 00:00:00;UTC+01:00;1250,5"
    );
    assert_eq!(
        lines(&owner.open(totals).await),
        [
            "поток;период;начало;конец;показаний;n расход (kWh)",
            "Flat;2024-01;2024-01-01 00:00:00;2024-02-01 00:00:00;1;250,5"
        ]
    );
    assert!(
        owner
            .open(totals)
            .await
            .header("content-disposition")
            .contains("UTF-8''Flat%20")
    );
}

#[tokio::test]
async fn downloaded_readings_import_again_unchanged_in_both_languages() {
    let mut owner = Owner::start().await;
    owner
        .api
        .write(&owner.stream, awkward_records())
        .await
        .expect(201);

    for _ in ["English", "Russian"] {
        let file = owner.open("/readings.csv").await.body;
        let copy = owner.api.stream(json!({ "timezone": "Asia/Tokyo" })).await;
        owner
            .api
            .post_raw(&format!("/v2/streams/{copy}/import"), file.clone())
            .await
            .expect(200);

        assert_eq!(
            contents(&owner.api, &copy).await,
            contents(&owner.api, &owner.stream).await
        );
        let preview = owner.browser.upload(&owner.stream, &[], &file).await;
        assert_eq!(
            (preview.status, preview.body.contains(r#"id="import""#)),
            (200, false)
        );
        owner = owner.in_russian().await;
    }
}
