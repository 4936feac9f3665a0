//! Records as CSV, and importing that again.

use reqwest::Method;

use super::*;

async fn export(api: &Api, stream: &str, query: &str) -> Reply {
    api.with("accept", "text/csv")
        .get(&format!("/v2/streams/{stream}/records?{query}"))
        .await
}

/// Without their ids.
pub async fn contents(api: &Api, stream: &str) -> Vec<Value> {
    let records = api.all(&format!("/v2/streams/{stream}/records")).await;
    records
        .iter()
        .map(|it| json!([it["time"], it["values"], it["status"]]))
        .collect()
}

/// Whatever could trip a reader up.
pub fn awkward_records() -> Value {
    json!([
        { "time": "2023-10-29T00:30:00Z", "values": { "=1+1": 1.234, "'=a;@b,-c": -0.5, "Meter no.": 77_001 } },
        { "time": "2023-10-29T01:30:00Z", "values": { "time": 1_700_000_000, "status": 1e-300, "Meter no.": 77_001 } },
        { "time": "2023-10-29T01:30:00.000001Z", "values": { " \"a\"  b ": 1e100, "2024-01-25": 0.1, "10:00": 1, "11:00": 2, "12:00": 3, "\u{fffd}": 4 }, "status": "draft" },
    ])
}

#[tokio::test]
async fn the_file_has_the_streams_name_and_local_time() {
    let importer = Importer::in_zone("Europe/Moscow").await;
    let settings = json!({ "name": "Дом 7/\"кв\" 2", "timezone": importer.zone });
    let stream = importer.api.stream(settings).await;
    importer
        .send(
            &stream,
            "",
            "Date;=b;a\n2023-04-20;1,5;\n2023-04-21;2;-3\n2023-04-22;3;",
        )
        .await
        .expect(200);

    let reply = export(&importer.api, &stream, "to=2023-04-21T12:00:00Z&order=desc").await;

    let rows = "time,'=b,a\r\n2023-04-21T00:00:00+03:00,2,-3\r\n2023-04-20T00:00:00+03:00,1.5,\r\n";
    assert_eq!(reply.body.trim_start_matches('\u{feff}'), rows);
    let name = "%D0%94%D0%BE%D0%BC%207%20%D0%BA%D0%B2%202.csv";
    let disposition = format!("attachment; filename=\"{stream}.csv\"; filename*=UTF-8''{name}");
    assert_eq!(reply.header("content-disposition"), disposition);
    export(&importer.api, &stream, "limit=1")
        .await
        .blames("limit");
}

#[tokio::test]
async fn an_export_imports_again_unchanged_even_into_another_zone() {
    let importer = Importer::in_zone("Europe/Berlin").await;
    let api = &importer.api;
    let (original, copy) = (importer.stream().await, api.stream(json!({})).await);
    api.write(&original, awkward_records()).await.expect(201);

    let request = api
        .with("accept", "text/csv")
        .request(Method::GET, &format!("/v2/streams/{original}/records"));
    let file = request.send().await.unwrap().bytes().await.unwrap();

    importer.send(&copy, "", &file).await.expect(200);
    assert_eq!(contents(api, &copy).await, contents(api, &original).await);
    assert_eq!(
        counts(&importer.send(&original, "", &file).await.expect(200)),
        [0, 0, 3, 0]
    );
}

#[tokio::test]
async fn a_long_export_is_whole_and_shows_strangers_no_drafts() {
    let importer = Importer::in_zone("UTC").await;
    let stream = importer.stream().await;
    importer
        .send(&stream, "", large::minutes(4000))
        .await
        .expect(200);
    let draft = json!({ "values": { "unreleased": 1 }, "status": "draft" });
    importer.api.write(&stream, draft).await.expect(201);

    let own = export(&importer.api, &stream, "").await;
    let public = export(&importer.account.publishable, &stream, "").await;

    assert_eq!(
        (own.body.lines().count(), public.body.lines().count()),
        (4002, 4001)
    );
    own.shows("time,n,unreleased,status");
    assert!(!public.body.contains("unreleased"));
}
