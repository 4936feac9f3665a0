//! What the words of a header or a label suggest, in the languages that exports commonly use.

use crate::model::common::tables::words::Words;
use crate::model::metering::stream::FieldKind;

pub const TIME: Words = Words(
    "time* date* day month period* epoch unix* ts дата время день месяц период* datum zeit* \
     uhrzeit messzeit* monat horodat* heure jour mois fecha hora data tijd*",
);
pub const START: Words =
    Words("start* from begin* с от начал* von ab anfang debut début inicio desde van");
pub const END: Words =
    Words("end ends ending endtime to until по до конец конца оконч* bis ende fin hasta tot");
pub const DURATION: Words = Words("duration length длительн* продолжит* dauer durée duree");
pub const ZONE: Words = Words("offset zone timezone tz zeitzone пояс смещение");
pub const TOTAL: Words = Words(
    "total* subtotal* sum grand average avg mean min minimum max maximum итог* всего сумма \
     средн* мин* макс* summe gesamt* durchschnitt* mittel* somme moyenne",
);
/// Those of [`TOTAL`] that cannot be a note on how a reading was taken.
pub const SUM: Words = Words("total totals subtotal итог итого всего summe gesamt somme");
pub const CLOCK: Words = Words("time hour время час zeit uhrzeit heure hora");
pub const METER: Words = Words("meter счётчик счетчик zähler compteur");
pub const IDENTIFIER: Words = Words(
    "id no nr num number serial account № # номер* лицев* зав* nummer zählernummer \
     zaehlernummer zählpunkt* identifiant prm pdl mprn mpan nmi ean cups",
);
const COUNTER: Words = Words(
    "reading* register counter cumulative index odometer показани* нарастающ* zählerstand* \
     zaehlerstand* stand meterstand",
);
const AMOUNT: Words = Words(
    "consum* usage used cost* amount расход* потреблен* объ* стоимость verbrauch* \
     consommation verbruik",
);
const GAUGE: Words = Words(
    "power voltage current intensity temp* frequency pressure humidity demand \
     мощность напряжение ток температур* давление частота leistung spannung \
     puissance tension",
);

const UNITS: &str = "wh kwh mwh gwh varh kvarh kvah w kw mw va kva var kvar v kv a hz m3 m³ l \
    gal ccf therm therms mj gj gcal °c °f % bar втч квтч мвтч кварч вт квт мвт в а гц м3 м³ кубм л гкал";
const GAPS: &str = "? - -- — – n/a na n.a. nan null none #n/a #н/д н/д нет";
/// The first name of a time zone in a title or a header.
pub fn zone_in(text: &str) -> Option<&str> {
    const ZONES: &str = "UTC GMT CET CEST MEZ MESZ EET EEST BST MSK МСК мск EST EDT CST CDT MST MDT PST PDT AEST AEDT";

    text.split(|letter: char| !letter.is_alphabetic())
        .find(|word| is_among(ZONES, word))
}

/// The cell stands for a reading that was not taken.
pub fn is_gap(cell: &str) -> bool {
    const LONGEST_BYTES: usize = 8;

    cell.is_empty() || cell.len() <= LONGEST_BYTES && is_among(GAPS, &cell.to_lowercase())
}

pub fn is_unit(text: &str) -> bool {
    const LONGEST_BYTES: usize = 16;

    text.len() <= LONGEST_BYTES
        && is_among(
            UNITS,
            &text
                .to_lowercase()
                .replace([' ', '·', '⋅', '*', '.', '/', '-'], ""),
        )
}

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// The unit in `Verbrauch (kWh)`, `Verbrauch in kWh` or `Показания, кВт·ч`.
pub fn unit_in(header: &str) -> Option<&str> {
    let mut pieces = header.rsplit([' ', ',', '_', '(', ')', '[', ']']);
    let last = pieces.find(|piece| !piece.is_empty())?;

    // The `A` of `Phase A` is no ampere.
    let is_set_apart = last.chars().count() > 1 || header.ends_with([')', ']']) || header == last;
    (is_unit(last) && is_set_apart).then_some(last)
}

/// The kind of value that a header or its unit speaks of.
pub fn kind_in(header: &str, unit: Option<&str>) -> Option<FieldKind> {
    let unit = unit.unwrap_or_default().to_lowercase();
    let is_level = is_among(
        "w kw mw va kva var kvar v kv a hz °c °f % bar вт квт мвт в а гц",
        &unit,
    );

    if is_level || unit.is_empty() && GAUGE.are_in(header) {
        Some(FieldKind::Gauge)
    } else if COUNTER.are_in(header) {
        Some(FieldKind::Counter)
    } else {
        AMOUNT.are_in(header).then_some(FieldKind::Amount)
    }
}
