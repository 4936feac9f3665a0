//! xlsx files.

use std::fmt::Write as _;
use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
/// Style 1 is a date, and style 2 a time of day.
const STYLES: &str = r#"<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="20"/></cellXfs></styleSheet>"#;

fn text(text: &str) -> String {
    format!(r#"<c t="inlineStr"><is><t>{text}</t></is></c>"#)
}

fn number(style: u8, number: f64) -> String {
    format!(r#"<c s="{style}"><v>{number}</v></c>"#)
}

fn sheet(rows: &[Vec<String>]) -> String {
    let rows: Vec<String> = rows.iter().map(|cells| cells.concat()).collect();
    format!(
        "<worksheet><sheetData><row>{}</row></sheetData></worksheet>",
        rows.join("</row><row>")
    )
}

fn workbook(styles: &str, sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, xml: &str| {
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    };

    let (mut listed, mut links) = (String::new(), String::new());
    for (n, (name, xml)) in sheets.iter().enumerate() {
        add(&format!("xl/worksheets/sheet{n}.xml"), xml);
        write!(
            listed,
            r#"<sheet name="{name}" sheetId="{n}" r:id="r{n}"/>"#
        )
        .unwrap();
        write!(links, r#"<Relationship Id="r{n}" Type="{RELATIONSHIPS}/worksheet" Target="worksheets/sheet{n}.xml"/>"#).unwrap();
    }

    add(
        "_rels/.rels",
        &format!(
            r#"<Relationships><Relationship Id="r" Type="{RELATIONSHIPS}/officeDocument" Target="xl/workbook.xml"/></Relationships>"#
        ),
    );
    add(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{RELATIONSHIPS}"><sheets>{listed}</sheets></workbook>"#),
    );
    add(
        "xl/_rels/workbook.xml.rels",
        &format!("<Relationships>{links}</Relationships>"),
    );
    add("xl/styles.xml", styles);
    archive.finish().unwrap().into_inner()
}

fn one_reading(value: f64) -> String {
    sheet(&[
        vec![text("Date"), text("n")],
        vec![number(1, 45_021.0), number(0, value)],
    ])
}

#[tokio::test]
async fn a_workbooks_dates_and_numbers_need_no_order_and_no_mark() {
    let importer = Importer::in_zone("Europe/Moscow").await;
    let readings = sheet(&[
        vec![text("Flat 7")],
        vec![],
        vec![text("Date"), text("Time"), text("kWh")],
        vec![
            number(1, 45_021.0),
            number(2, 0.010_416_666_6),
            number(0, 12.125),
        ],
        vec![
            number(1, 45_021.0),
            number(2, 1.0),
            text("13,5"),
            text("a note beside the table"),
        ],
        vec![text("Total"), text(""), number(0, 25.625)],
    ]);
    let cover = sheet(&[vec![text("Your export")]]);

    assert_eq!(
        importer
            .read(
                "",
                workbook(STYLES, &[("Cover", &cover), ("Data", &readings)])
            )
            .await,
        [
            r#"2023-04-05 00:15+03:00 {"kWh":12.125}"#,
            r#"2023-04-06 00:00+03:00 {"kWh":13.5}"#
        ]
    );
}

#[tokio::test]
async fn two_sheets_with_tables_need_sheet() {
    let importer = Importer::in_zone("UTC").await;
    let file = workbook(
        STYLES,
        &[("Gas", &one_reading(1.0)), ("Water", &one_reading(2.0))],
    );

    importer
        .refusal("", &file)
        .await
        .shows("Gas, Water")
        .blames("sheet");
    importer.refusal("sheet=Heat", &file).await.blames("sheet");
    assert!(importer.read("sheet=Water", &file).await[0].ends_with(":2}"));
}

#[tokio::test]
async fn a_workbook_that_unpacks_to_too_much_is_refused_whatever_it_states() {
    let importer = Importer::in_zone("UTC").await;
    let is_too_large = async |file: Vec<u8>| {
        importer
            .refusal("", file)
            .await
            .shows("once unpacked")
            .refused(413, "payload_too_large");
    };

    // Each entry of the archive's directory states a size, 24 bytes after its signature.
    let stating = |size: u32, mut file: Vec<u8>| {
        let last = file
            .windows(4)
            .rposition(|bytes| bytes == b"PK\x01\x02")
            .unwrap();
        file[last + 24..last + 28].copy_from_slice(&size.to_le_bytes());
        file
    };
    let sheets = [("Data", &*one_reading(1.0))];
    is_too_large(stating(200 << 20, workbook(STYLES, &sheets))).await;

    let padded = workbook(&" ".repeat(5 << 20), &sheets);
    is_too_large(padded.clone()).await;
    importer.refusal("", stating(100, padded)).await;

    let font = format!(
        r#"<fonts><font><name val="{}"/></font></fonts>"#,
        "x".repeat(100_000)
    );
    let copies = r#"<xf fontId="0"/>"#.repeat(1000);
    is_too_large(workbook(
        &format!("<styleSheet>{font}<cellXfs>{copies}</cellXfs></styleSheet>"),
        &sheets,
    ))
    .await;
}

/// The workbook with `from` replaced by `to` in the names and the contents of its parts.
fn edited(file: Vec<u8>, from: &str, to: &str) -> Vec<u8> {
    let mut original = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));

    for index in 0..original.len() {
        let part = original.by_index(index).unwrap();
        let name = String::from_utf8_lossy(part.name_raw()).replace(from, to);
        let xml = std::io::read_to_string(part).unwrap().replace(from, to);
        archive
            .start_file(name, SimpleFileOptions::default())
            .unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[tokio::test]
async fn a_small_workbook_cannot_have_its_parts_copied_or_read_over_and_over() {
    let importer = Importer::in_zone("UTC").await;
    let plain = || workbook(STYLES, &[("Data", &one_reading(1.0))]);
    let with_more_sheets =
        |file, sheet: &str, count| edited(file, "</sheets>", &(sheet.repeat(count) + "</sheets>"));

    let hidden = with_more_sheets(
        plain(),
        r#"<sheet name="x" state="hidden" r:id="r0"/>"#,
        3000,
    );
    let long_link = edited(
        plain(),
        "Target=\"worksheets",
        &format!("Target=\"{}", "x".repeat(100_000)),
    );
    for file in [hidden, long_link] {
        importer
            .refusal("", file)
            .await
            .refused(413, "payload_too_large");
    }
    importer
        .refusal("", edited(plain(), "workbook.xml", "book.xml"))
        .await
        .shows("no xlsx file");

    let large = edited(
        plain(),
        "<sheetData>",
        &(" ".repeat(20 << 20) + "<sheetData>"),
    );
    let shared = with_more_sheets(large, r#"<sheet name="x" r:id="r0"/>"#, 31);
    importer
        .refusal("", edited(shared, "<row>", "<broken"))
        .await
        .blames("sheet");
}
