use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::{Target, taken};
use crate::model::common::time::Time;
use crate::model::metering::import::{self, Options, TimeMarks};
use crate::model::metering::stream::Stream;

const TEXTS: [&str; 7] = [
    "time,energy,power\n2026-03-29T00:30:00Z,100.5,1\n2026-03-29T01:30:00+00:00,101.25,\n2026-03-29T02:30:00Z,102,3e2\n",
    "Лицевой счёт;7\r\n\r\nДата;Время;День, кВт·ч;Ночь\r\n24.10.2026;23:00;1 234,5;7\r\n24.10.2026;24:00;1 240,5;8\r\nИтого;;2 475;15\r\n",
    "Start\tEnd\tUsage (kWh)\n10/24/2026 1:00 AM\t10/24/2026 1:15 AM\t0.25\n10/24/2026 1:15 AM\t10/24/2026 1:30 AM\t0.5\n",
    "Datum;Wert\n25.10.2026 01:30;1,5\n25.10.2026 02:00;2,5\n25.10.2026 02:30;3,5\n25.10.2026 02:00;4,5\n25.10.2026 02:30;5,5\n25.10.2026 03:00;6\n",
    "Месяц;Показание\nянварь 2026;100\nфевраль 2026;180\nмарт 2026;250\n",
    "timestamp,\"a, b\"\n1774744200,1\n1774747800,2\n1774751400,-3\n",
    "Period,kWh\n2026-01-01 - 2026-01-31,310\n2026-02-01 - 2026-02-28,280\n",
];
const TEXT_WORDS: &str = ", ; | : . - / + Z T 24:00 23:59:60 29.02 31 13 0000 1969 9999 99 AM PM UTC MSK \
    +25:00 Total Итого Date Time End Year Hour status utc_offset sep=; (1) n/a мая Jan 1,000.5 Q1";

/// A workbook's files, each as its name, a line break and its text.
const PARTS: &str = r#"_rels/.rels
<Relationships><Relationship Id="r" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument" Target="xl/workbook.xml"/></Relationships>

xl/workbook.xml
<workbook xmlns:r="r"><workbookPr date1904="0"/><sheets><sheet name="Data" sheetId="1" r:id="r1"/></sheets></workbook>

xl/_rels/workbook.xml.rels
<Relationships><Relationship Id="r1" Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" Target="worksheets/s.xml"/></Relationships>

xl/styles.xml
<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[h]:mm"/></numFmts><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>

xl/sharedStrings.xml
<sst count="2" uniqueCount="2"><si><t>Date</t></si><si><r><t>Ti</t></r><r><t>me</t></r></si></sst>

xl/worksheets/s.xml
<worksheet><dimension ref="A1:C3"/><sheetData><row r="1"><c r="A1" t="s"><v>0</v></c><c r="B1" t="s"><v>1</v></c><c r="C1" t="inlineStr"><is><t>kWh</t></is></c></row><row r="2"><c r="A2" s="1"><v>46110</v></c><c r="B2" s="2"><v>0.25</v></c><c r="C2"><v>12.5</v></c></row><row r="3"><c r="A3" t="d"><v>2026-03-30</v></c><c r="B3" s="2"><v>0.5</v></c><c r="C3"><f>C2+1</f><v>13.5</v></c></row></sheetData></worksheet>"#;
const XML_WORDS: &str = "< > / & &amp; &#0; &#x110000; <c/> <row/> <v/> <si/> <![CDATA[ <!-- <!DOCTYPE s b e d n \
    str inlineStr A0 XFD1048576 ZZZZZZZZ1 A4294967296 C3:A1 1 2 60 2958466 _x000D_ ../";

fn read(file: &[u8]) -> bool {
    let stream = Stream {
        timezone: "Europe/Berlin".into(),
        ..Stream::blank(&"acct_1".into(), Time(0))
    };
    let marks = [None, Some(TimeMarks::Start), Some(TimeMarks::End)];
    let now = Time::parse("2026-12-01T00:00:00Z").unwrap();

    let mut is_taken = false;
    for time_marks in marks {
        let options = Options {
            time_marks,
            ..Options::default()
        };
        let Some(import) = taken(import::read(file, &options, &stream, now)) else {
            continue;
        };

        let entries = &import.readings.entries;
        assert!(!entries.is_empty());
        assert!(entries.is_sorted_by(|earlier, later| earlier.time < later.time));
        is_taken = true;
    }
    is_taken
}

fn packed(parts: &[u8], method: CompressionMethod) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(method);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));

    for part in String::from_utf8_lossy(parts).split("\n\n") {
        let (name, text) = part.split_once('\n').unwrap_or((part, ""));
        // A name may be too long by now, or repeated.
        if name.len() < 1000 && archive.start_file(name, options).is_ok() {
            archive.write_all(text.as_bytes()).unwrap();
        }
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn text_files() {
    let mut samples = TEXTS.map(|text| text.as_bytes().to_vec()).to_vec();
    samples.push(encoding_rs::WINDOWS_1251.encode(TEXTS[1]).0.into());

    let target = Target {
        name: "CSV files",
        samples: &samples,
        words: TEXT_WORDS,
        cases: 300,
    };
    target.run(read);
}

#[test]
fn workbook_contents() {
    let target = Target {
        name: "workbook contents",
        samples: &[PARTS],
        words: XML_WORDS,
        cases: 100,
    };
    target.run(|parts| read(&packed(parts, CompressionMethod::Stored)));
}

#[test]
fn workbook_archives() {
    let methods = [CompressionMethod::Stored, CompressionMethod::Deflated];
    let target = Target {
        name: "workbook archives",
        samples: &methods.map(|method| packed(PARTS.as_bytes(), method)),
        words: "PK\x01\x02 PK\x03\x04 PK\x05\x06 PK\x06\x06 \x7f\x7f\x7f\x7f \0\0\0\0",
        cases: 300,
    };
    target.run(read);
}
