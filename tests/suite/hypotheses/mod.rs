//! `computing` and `finite`: examples of each kind of verdict, and random objects against plain methods.

mod examples;
mod runs;
mod words;

use crate::support::session;

/// idx takes shares of this limit, so a question that it can't answer is given up soon.
const STEPS: u64 = 200_000_000;

/// The random objects start at `i / SPREAD`. The first search then sees only 0, and the rest is left to the proofs.
const SPREAD: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Holds,
    Fails { at: usize, is_least: bool },
    Unknown,
}

/// For a program that ends in a question about an object with the parameter `i`, or with none.
#[track_caller]
fn verdict(program: &str) -> Verdict {
    let sentence = match session(STEPS).run(program) {
        Ok(sentence) => sentence,
        Err(error) if error.code() == "E310" => return Verdict::Unknown,
        Err(error) => panic!("{error}\nin\n{program}"),
    };
    if !sentence.contains("does not") && !sentence.contains("infinitely") {
        return Verdict::Holds;
    }
    let at = sentence.split(" = ").nth(1).map_or("0", |rest| rest.split([',', '\n']).next().unwrap());
    Verdict::Fails { at: at.parse().unwrap(), is_least: !sentence.contains("perhaps") }
}

/// How many verdicts there were of each kind.
#[derive(Debug, Default)]
struct Tally {
    holds: usize,
    fails: usize,
    unknown: usize,
}

impl Tally {
    /// Checks a verdict at the first values of `i / SPREAD`, against a method that gives `None` if it does not know.
    #[track_caller]
    fn check(&mut self, program: &str, values: usize, plain: impl Fn(usize) -> Option<bool>) {
        let (holding, failing) = match verdict(program) {
            Verdict::Holds => {
                self.holds += 1;
                (values, None)
            }
            Verdict::Fails { at, is_least } => {
                self.fails += 1;
                assert!(!is_least || at % SPREAD == 0, "{at} is not the least in\n{program}");
                (if is_least { at / SPREAD } else { 0 }, Some(at / SPREAD))
            }
            Verdict::Unknown => return self.unknown += 1,
        };
        for value in 0..holding.min(values) {
            assert_ne!(plain(value), Some(false), "it fails at {value} in\n{program}");
        }
        assert_ne!(
            failing.filter(|&at| at < values).and_then(plain),
            Some(true),
            "it holds at {failing:?} in\n{program}"
        );
    }

    #[track_caller]
    fn assert_decided(&self, least_holds: usize, least_fails: usize, unknown_percent: usize) {
        println!("{self:?}");
        let is_mostly_decided = 100 * self.unknown <= unknown_percent * (self.holds + self.fails + self.unknown);
        assert!(self.holds >= least_holds && self.fails >= least_fails && is_mostly_decided, "{self:?}");
    }
}

/// The declaration with `i / SPREAD` for `i` in its start.
fn spread(declaration: &str) -> String {
    let start = declaration.lines().find(|line| line.trim_start().starts_with("start")).unwrap();
    declaration.replace(start, &start.replace('i', &format!("(i / {SPREAD})")))
}
