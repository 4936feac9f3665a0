//! Reports as a spreadsheet, and the bound on their size.

use super::start;
use crate::support::*;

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
