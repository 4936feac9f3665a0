//! A running register's growth.
//!
//! Whether a reading is a glitch depends only on the few readings on either side of it. So a day
//! can be condensed to its edges once, and any period needs just a few readings from before it and
//! a few from after.

#![expect(
    clippy::float_cmp,
    reason = "readings are compared as they were sent, never after arithmetic"
)]

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::model::common::time::Time;

/// After a spike, the counter is back within this many tenths of where it was.
const TENTHS_AFTER_SPIKE: f64 = 11.0;
/// Lets a reading that is exactly 10% up count as that, whatever binary fractions make of it.
const ROUNDING_MARGIN: f64 = 1.0 + 1e-12;
/// The first reading of a day may prove a spike, and the second is then judged by another.
const UNCERTAIN_AT_EACH_END: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    /// In microseconds.
    pub at: i64,
    pub value: f64,
}

/// What was out of the ordinary in a stretch of readings.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Findings {
    pub resets: u32,
    /// The first reading that was lower than the one before, and stayed so.
    pub first_reset: Option<Reading>,
    pub first_glitch: Option<Reading>,
}

impl Findings {
    fn glitch(run: &Run) -> Self {
        Self {
            first_glitch: Some(run.first_reading()),
            ..Self::default()
        }
    }

    fn reset(run: &Run) -> Self {
        Self {
            resets: 1,
            first_reset: Some(run.first_reading()),
            ..Self::default()
        }
    }

    fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    fn add(&mut self, other: Self) {
        let earlier = |left: Option<Reading>, right: Option<Reading>| {
            left.into_iter()
                .chain(right)
                .min_by_key(|reading| reading.at)
        };

        self.resets += other.resets;
        self.first_reset = earlier(self.first_reset, other.first_reset);
        self.first_glitch = earlier(self.first_glitch, other.first_glitch);
    }
}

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
    /// Of the readings of its own day that were condensed away before it ended.
    #[serde(default, skip_serializing_if = "Findings::is_empty")]
    hidden: Findings,
}

impl Run {
    fn reading(time: Time, value: f64) -> Self {
        Self {
            value,
            first: time.0,
            last: time.0,
            settled: false,
            growth: None,
            hidden: Findings::default(),
        }
    }

    fn first_reading(&self) -> Reading {
        Reading {
            at: self.first,
            value: self.value,
        }
    }

    /// It is one reading.
    pub fn is_lone(&self) -> bool {
        self.first == self.last
    }

    /// A drop is a reset, so it adds nothing.
    fn growth_since(&self, earlier: &Self) -> f64 {
        self.growth.unwrap_or((self.value - earlier.value).max(0.0))
    }

    fn is_reset_since(&self, earlier: &Self) -> bool {
        self.growth.is_none() && self.value < earlier.value
    }
}

/// Adds a reading that is later than all those in `runs`.
pub fn push_reading(runs: &mut Vec<Run>, time: Time, value: f64) {
    match runs.last_mut() {
        Some(run) if run.value == value => run.last = time.0,
        _ => runs.push(Run::reading(time, value)),
    }
}

/// A lone reading at least twice the one before, after which the counter goes on from where it was.
/// The first and the last run lack a neighbour, and so are none.
fn is_spike(runs: &[Run], index: usize) -> bool {
    let (Some(before), Some(after)) = (runs[..index].last(), runs.get(index + 1)) else {
        return false;
    };
    let run = &runs[index];

    run.is_lone() && !run.settled && is_spike_between(before.value, run.value, after.value)
}

pub fn is_spike_between(before: f64, value: f64, after: f64) -> bool {
    before > 0.0
        && value >= 2.0 * before
        && after >= before
        && after * 10.0 <= before * TENTHS_AFTER_SPIKE * ROUNDING_MARGIN
}

/// Consecutive runs of one value, once the spikes among them are left out.
struct Level {
    /// Indexes of runs. One that spans midnight arrives in pieces.
    pieces: Vec<usize>,
    /// A drop that the next different reading undoes.
    is_dip: bool,
}

fn levels(runs: &[Run]) -> Vec<Level> {
    let kept: Vec<usize> = (0..runs.len())
        .filter(|&index| !is_spike(runs, index))
        .collect();
    let groups: Vec<&[usize]> = kept
        .chunk_by(|&left, &right| runs[left].value == runs[right].value)
        .collect();
    let value = |pieces: &[usize]| runs[pieces[0]].value;

    let level = |(place, pieces): (usize, &&[usize])| {
        let is_undone_drop = match (groups[..place].last(), groups.get(place + 1)) {
            (Some(before), Some(after)) => {
                value(pieces) < value(before) && value(after) >= value(before)
            }
            _ => false,
        };

        Level {
            pieces: pieces.to_vec(),
            is_dip: is_undone_drop && !pieces.iter().any(|&index| runs[index].settled),
        }
    };
    groups.iter().enumerate().map(level).collect()
}

/// The indexes of the runs that are not glitches.
fn anchors(levels: &[Level]) -> Vec<usize> {
    levels
        .iter()
        .filter(|level| !level.is_dip)
        .flat_map(|level| level.pieces.iter().copied())
        .collect()
}

/// What each run shows, and what it remembers of those that were condensed away.
fn findings_by_run(runs: &[Run], anchors: &[usize]) -> Vec<Findings> {
    let mut findings: Vec<Findings> = runs.iter().map(|run| run.hidden).collect();

    for &[earlier, later] in anchors.array_windows() {
        for index in earlier + 1..later {
            findings[index].add(Findings::glitch(&runs[index]));
        }
        if runs[later].is_reset_since(&runs[earlier]) {
            findings[later].add(Findings::reset(&runs[later]));
        }
    }

    findings
}

/// Leaves the spikes out for good, and joins the equal runs that they parted.
fn without_spikes(runs: &[Run]) -> Vec<Run> {
    let mut kept: Vec<Run> = Vec::with_capacity(runs.len());
    let mut spike: Option<Findings> = None;

    for (index, &(mut run)) in runs.iter().enumerate() {
        if is_spike(runs, index) {
            spike = Some(Findings::glitch(&run));
            continue;
        }

        let follows_spike = spike.is_some();
        run.hidden.add(spike.take().unwrap_or_default());
        match kept.last_mut() {
            Some(before) if follows_spike && before.value == run.value => {
                before.last = run.last;
                before.hidden.add(run.hidden);
            }
            _ => kept.push(run),
        }
    }

    kept
}

/// Replaces the middle of one day's runs by its growth, keeping the ends that other days can still
/// reinterpret.
pub fn condense(runs: &[Run]) -> Vec<Run> {
    let runs = without_spikes(runs);
    let levels = levels(&runs);

    let middle = UNCERTAIN_AT_EACH_END..levels.len().saturating_sub(UNCERTAIN_AT_EACH_END);
    let certain = anchors(levels.get(middle).unwrap_or_default());
    let [first, .., last] = certain[..] else {
        return runs;
    };

    let growth = certain
        .array_windows()
        .map(|&[earlier, later]| runs[later].growth_since(&runs[earlier]))
        .sum();
    let mut hidden = Findings::default();
    for findings in &findings_by_run(&runs, &certain)[first + 1..=last] {
        hidden.add(*findings);
    }

    let mut condensed = [&runs[..=first], &runs[last..]].concat();
    condensed[first].settled = true;
    condensed[first + 1] = Run {
        settled: true,
        growth: Some(growth),
        hidden,
        ..runs[last]
    };
    condensed
}

/// Whether these runs, which lie just outside some periods, are all that those periods depend on.
/// They are in order of time.
pub fn are_enough_neighbours(runs: &[Run]) -> bool {
    // Either end may yet prove a spike. The nearest of the others may be a dip, which the next decides.
    let mut certain = (1..runs.len().saturating_sub(1))
        .filter(|&index| !is_spike(runs, index))
        .map(|index| runs[index].value);
    let nearest = certain.next();

    certain.any(|value| Some(value) != nearest) || runs.iter().any(|run| run.settled)
}

/// A counter in one period.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Growth {
    /// `None` where the counter was not yet, or no longer, being read.
    pub total: Option<f64>,
    /// A reading that is no glitch lies in the period.
    pub was_read: bool,
    pub findings: Findings,
}

/// The counter in each interval between `bounds`.
pub fn growths(runs: &[Run], bounds: &[Time]) -> Vec<Growth> {
    let mut growths = vec![Growth::default(); bounds.len().saturating_sub(1)];
    let anchors = anchors(&levels(runs));
    let interval_of = |at: i64| {
        let next_bound = bounds.partition_point(|bound| bound.0 <= at);
        (1..bounds.len())
            .contains(&next_bound)
            .then(|| next_bound - 1)
    };

    // Wherever the counter was read there is a total, even if it stood still.
    for (run, findings) in runs.iter().zip(findings_by_run(runs, &anchors)) {
        prorate(0.0, run.first..run.last + 1, bounds, &mut growths);

        if let Some(interval) = interval_of(run.first) {
            growths[interval].findings.add(findings);
        }
    }

    for interval in anchors
        .iter()
        .filter_map(|&index| interval_of(runs[index].first))
    {
        growths[interval].was_read = true;
    }

    for &[earlier, later] in anchors.array_windows() {
        let (earlier, later) = (&runs[earlier], &runs[later]);
        let growth = later.growth_since(earlier);
        prorate(growth, earlier.last..later.first, bounds, &mut growths);
    }

    growths
}

/// Adds `growth` to the intervals that `span` overlaps, to each in proportion to its overlap.
#[expect(
    clippy::cast_precision_loss,
    reason = "130 years of microseconds fit in 53 bits"
)]
fn prorate(growth: f64, span: Range<i64>, bounds: &[Time], growths: &mut [Growth]) {
    let first = bounds
        .partition_point(|bound| bound.0 <= span.start)
        .saturating_sub(1);

    for (interval, Growth { total, .. }) in bounds.windows(2).zip(growths).skip(first) {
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
