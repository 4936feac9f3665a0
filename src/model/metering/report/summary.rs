//! All that a report needs from one local day. It depends on no other day, so it can be kept until
//! that day changes.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::counter::{self, Run};
use crate::model::common::time::Time;
use crate::model::metering::record::Values;
use crate::model::metering::stream::{FieldKind, Fields};

/// Every record may bring new names. Past this many in a day, only declared ones are added.
const MAX_NAMES: usize = 1024;
/// A day may have millions of readings, so a counter's are condensed whenever there are this many.
const MAX_RUNS: usize = 256;

/// The values of one gauge or amount, in a form that adds up across days.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Statistics {
    pub count: f64,
    pub min: f64,
    pub max: f64,
    pub sum: f64,
}

impl Statistics {
    fn of_one(value: f64) -> Self {
        Self {
            count: 1.0,
            min: value,
            max: value,
            sum: value,
        }
    }

    pub fn merge(&mut self, other: &Self) {
        self.count += other.count;
        self.min = self.min.min(other.min);
        self.max = self.max.max(other.max);
        self.sum += other.sum;
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DaySummary {
    pub count: u64,
    pub statistics: BTreeMap<String, Statistics>,
    pub counters: BTreeMap<String, Vec<Run>>,
}

impl DaySummary {
    /// Records must come oldest first.
    pub fn add(&mut self, fields: &Fields, time: Time, values: Values) {
        self.count += 1;

        for (name, value) in values.0 {
            let declared_kind = fields.get(&name).map(|field| field.kind);
            if declared_kind == Some(FieldKind::Counter) {
                let runs = self.counters.entry(name).or_default();
                counter::push_reading(runs, time, value);
                if runs.len() >= MAX_RUNS {
                    *runs = counter::condense(runs);
                }
                continue;
            }

            let has_room = self.statistics.len() < MAX_NAMES;
            if has_room || declared_kind.is_some() || self.statistics.contains_key(&name) {
                let one = Statistics::of_one(value);
                self.statistics
                    .entry(name)
                    .and_modify(|statistics| statistics.merge(&one))
                    .or_insert(one);
            }
        }
    }

    /// Condenses the counters. No record may be added afterwards.
    #[must_use]
    pub fn finished(self) -> Self {
        let counters = self
            .counters
            .into_iter()
            .map(|(name, runs)| (name, counter::condense(&runs)))
            .collect();

        Self { counters, ..self }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::metering::stream::Field;

    fn one_counter() -> Fields {
        let counter = Field {
            kind: FieldKind::Counter,
            unit: None,
        };
        Fields::from([("n".to_owned(), counter)])
    }

    #[test]
    fn condensing_along_the_way_gives_the_same_total_in_little_memory() {
        let fields = one_counter();
        let mut random = fastrand::Rng::with_seed(1);
        let mut summary = DaySummary::default();
        let mut every_run = Vec::new();

        // Few distinct values, so that there are many glitches, resets and repeats.
        for time in (0..20_000).map(Time) {
            let value = f64::from(random.u8(..6));
            summary.add(&fields, time, Values(vec![("n".into(), value)]));
            counter::push_reading(&mut every_run, time, value);
            assert!(summary.counters["n"].len() < MAX_RUNS);
        }

        let day = [Time(0), Time(20_000)];
        let condensed = &summary.finished().counters["n"];
        assert_eq!(
            counter::growths(condensed, &day),
            counter::growths(&every_run, &day)
        );
    }

    #[test]
    fn a_day_of_nothing_but_spikes_takes_little_memory() {
        let mut summary = DaySummary::default();
        let fields = one_counter();

        for time in 0..2000 {
            let value = if time % 2 == 0 { 5.0 } else { 50.0 };
            summary.add(&fields, Time(time), Values(vec![("n".into(), value)]));
            assert!(summary.counters["n"].len() < MAX_RUNS);
        }
    }
}
