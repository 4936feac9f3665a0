//! Sound inputs, damaged at random, for each parser of our own. None may panic, take long, take much
//! memory or break its own rules. `cargo test` runs a few cases of each, and `scripts/fuzz` many.

mod database_urls;
mod edits;
mod key_files;
mod paths;
mod redirects;
mod spreadsheets;
mod tokens;
mod watchdog;

use std::cell::Cell;
use std::fmt;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{RngSeed, TestRunner};

use self::edits::Edit;
use self::watchdog::Watchdog;
use crate::model::common::problem::Result;

#[derive(Clone)]
struct Input(Vec<u8>);

impl fmt::Debug for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "b\"{}\"", self.0.escape_ascii())
    }
}

struct Target<'a, Sample> {
    name: &'static str,
    /// Inputs that the parser takes.
    samples: &'a [Sample],
    /// Pieces that mean something to it, parted by spaces.
    words: &'a str,
    /// In a short run.
    cases: u32,
}

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |text| text.parse().expect(name))
}

impl<Sample: AsRef<[u8]>> Target<'_, Sample> {
    /// `parse` asserts the parser's rules, and says whether it took the input.
    fn run(&self, parse: impl Fn(&[u8]) -> bool) {
        let samples: Vec<&[u8]> = self.samples.iter().map(AsRef::as_ref).collect();
        for sample in &samples {
            assert!(parse(sample), "refused {:?}", Input(sample.to_vec()));
        }

        let seed = setting("FUZZ_SEED", 2026);
        let cases = self.cases * setting("FUZZ_SCALE", 1);
        let mut runner = TestRunner::new(ProptestConfig {
            cases,
            rng_seed: RngSeed::Fixed(seed.into()),
            failure_persistence: None,
            ..ProptestConfig::default()
        });

        let words = edits::words(self.words);
        let recipes = (any::<Index>(), prop::collection::vec(Edit::any(), 1..6));
        let inputs = recipes.prop_map(|(sample, edits)| {
            let mut bytes = sample.get(&samples).to_vec();
            for edit in edits {
                edit.apply(&mut bytes, &samples, &words);
            }
            Input(bytes)
        });

        let watchdog = Watchdog::start();
        let taken = Cell::new(0);
        let outcome = runner.run(&inputs, |input| {
            let was_taken = watchdog.watch(&input, || parse(&input.0));
            taken.set(taken.get() + u32::from(was_taken));
            Ok(())
        });

        let name = self.name;
        if let Err(failure) = outcome {
            panic!("{name}, with seed {seed}: {failure}");
        }
        let (taken, slowest) = (taken.get(), watchdog.slowest());
        println!("{name}: {cases} inputs, {taken} taken, the slowest in {slowest:.0?}");

        // Otherwise the damage is too great to get past the first check, or does nothing.
        assert!(0 < taken && taken < cases);
    }
}

/// The value, or else a refusal that blames the input and not the hub.
fn taken<T>(result: Result<T>) -> Option<T> {
    result
        .inspect_err(|problem| assert!(problem.code.status() < 500, "{problem}"))
        .ok()
}
