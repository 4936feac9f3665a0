//! A running register's growth.
//!
//! Whether a reading is a glitch depends only on the different readings on either side of it. So a
//! day can be condensed to its edges once, and any period needs just two readings from before it
//! and two from after.

#![allow(
    clippy::float_cmp,
    reason = "readings are compared as they were sent, never after arithmetic"
)]

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::model::common::time::Time;

/// Consecutive equal readings.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Run {
    pub value: f64,
    /// The times of its first and last reading, in microseconds.
    first: i64,
    last: i64,
    /// Known to be no glitch, though its neighbours were condensed away.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    settled: bool,
    /// The growth since the run before, where the readings in between were condensed away.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    growth: Option<f64>,
}

impl Run {
    fn reading(time: Time, value: f64) -> Self {
        Self {
            value,
            first: time.0,
            last: time.0,
            settled: false,
            growth: None,
        }
    }

    /// Its readings alone, without what it knew about its own day's other runs.
    #[must_use]
    pub fn detached(self) -> Self {
        Self {
            settled: false,
            growth: None,
            ..self
        }
    }

    /// A drop is a reset, so it adds nothing.
    fn growth_since(&self, earlier: &Self) -> f64 {
        self.growth.unwrap_or((self.value - earlier.value).max(0.0))
    }
}

/// Adds a reading that is later than all those in `runs`.
pub fn push_reading(runs: &mut Vec<Run>, time: Time, value: f64) {
    match runs.last_mut() {
        Some(run) if run.value == value => run.last = time.0,
        _ => runs.push(Run::reading(time, value)),
    }
}

/// A run that is no glitch, and its place among all the runs.
#[derive(Clone, Copy)]
struct Anchor<'a> {
    index: usize,
    run: &'a Run,
}

/// The runs that are not glitches. A glitch is a drop that the next different reading undoes.
fn anchors(runs: &[Run]) -> Vec<Anchor<'_>> {
    let mut anchors = Vec::new();
    let mut start = 0;

    // A run that spans midnight arrives in pieces.
    for pieces in runs.chunk_by(|left, right| left.value == right.value) {
        let end = start + pieces.len();
        let is_undone_drop = match (runs[..start].last(), runs.get(end)) {
            (Some(before), Some(after)) => {
                pieces[0].value < before.value && after.value >= before.value
            }
            _ => false,
        };

        if !is_undone_drop || pieces.iter().any(|run| run.settled) {
            for (index, run) in (start..).zip(pieces) {
                anchors.push(Anchor { index, run });
            }
        }
        start = end;
    }

    anchors
}

/// Replaces the middle of one day's runs by its growth, keeping the ends that other days can still
/// reinterpret.
pub fn condense(runs: Vec<Run>) -> Vec<Run> {
    // The first and the last run each lack a neighbour, so either may yet prove a glitch.
    let mut certain = anchors(&runs);
    certain.retain(|anchor| anchor.index > 0 && anchor.index + 1 < runs.len());
    let [first, .., last] = certain[..] else {
        return runs;
    };

    let growth = certain
        .windows(2)
        .map(|pair| pair[1].run.growth_since(pair[0].run))
        .sum();

    let head = &runs[..=first.index];
    let tail = &runs[last.index..];
    let mut condensed = [head, tail].concat();

    let tail_start = head.len();
    condensed[tail_start - 1].settled = true;
    condensed[tail_start].settled = true;
    condensed[tail_start].growth = Some(growth);
    condensed
}

/// The growth in each interval between `bounds`; `None` where the counter was not yet, or no
/// longer, being read.
pub fn totals(runs: &[Run], bounds: &[Time]) -> Vec<Option<f64>> {
    let mut totals = vec![None; bounds.len().saturating_sub(1)];

    // Wherever the counter was read there is a total, even if it stood still.
    for run in runs {
        prorate(0.0, run.first..run.last + 1, bounds, &mut totals);
    }

    for pair in anchors(runs).windows(2) {
        let earlier = pair[0].run;
        let later = pair[1].run;
        let growth = later.growth_since(earlier);
        prorate(growth, earlier.last..later.first, bounds, &mut totals);
    }

    totals
}

/// Adds `growth` to the intervals that `span` overlaps, to each in proportion to its overlap.
#[allow(
    clippy::cast_precision_loss,
    reason = "130 years of microseconds fit in 53 bits"
)]
fn prorate(growth: f64, span: Range<i64>, bounds: &[Time], totals: &mut [Option<f64>]) {
    let first = bounds
        .partition_point(|bound| bound.0 <= span.start)
        .saturating_sub(1);

    for (interval, total) in bounds.windows(2).zip(totals).skip(first) {
        let start = interval[0].0;
        let end = interval[1].0;
        if start >= span.end {
            break;
        }

        let overlap = end.min(span.end) - start.max(span.start);
        if overlap > 0 {
            let fraction = overlap as f64 / (span.end - span.start) as f64;
            *total.get_or_insert(0.0) += growth * fraction;
        }
    }
}
