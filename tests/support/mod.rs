//! What the integration tests share. Each test file uses its own part of it.

/// The output of a program.
pub fn run(program: &str) -> Result<String, idx::Error> {
    idx::Session::new().run(program)
}

/// The output of a program that must succeed.
#[track_caller]
pub fn output(program: &str) -> String {
    match run(program) {
        Ok(output) => output,
        Err(error) => panic!("{error}\nin\n{program}"),
    }
}

/// The code of the first error of a program that must fail.
#[track_caller]
pub fn error_code(program: &str) -> String {
    match run(program) {
        Ok(output) => panic!("no error, but\n{output}\nin\n{program}"),
        Err(error) => error.code().to_string(),
    }
}

/// A session in which each command may take this many steps.
pub fn session(max_steps: u64) -> idx::Session {
    let mut limits = idx::Limits::default();
    (limits.max_steps, limits.timeout) = (max_steps, None);
    idx::Session::with_limits(limits)
}

/// Runs programs with shortcuts forced on, and counts how often each is taken.
#[derive(Default)]
pub struct Forcing(std::collections::BTreeMap<&'static str, usize>);

impl Forcing {
    /// The outcome with these shortcuts and no other.
    pub fn run(&mut self, shortcuts: &[&str], program: &str) -> Result<String, idx::Error> {
        let mut session = session(100_000_000).forcing(shortcuts);
        let outcome = session.run(program);
        session.shortcuts().for_each(|(name, is_taken)| *self.0.entry(name).or_default() += usize::from(is_taken));
        outcome
    }

    #[track_caller]
    pub fn assert_taken(&self, shortcuts: &[&str], least: usize) {
        assert!(shortcuts.iter().all(|shortcut| self.0[shortcut] >= least), "{:?}", self.0);
    }
}

/// Seeded random numbers, by the SplitMix64 generator of Steele, Lea and Flood.
pub struct Rng(u64);

impl Rng {
    pub fn new(seed: u64) -> Rng {
        Rng(seed)
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ (mixed >> 31)
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.next() % bound as u64) as usize
    }

    /// Both ends are included.
    pub fn range(&mut self, low: i64, high: i64) -> i64 {
        low + self.below((high - low + 1) as usize) as i64
    }

    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) < percent
    }

    pub fn pick<'a, T>(&mut self, choices: &'a [T]) -> &'a T {
        &choices[self.below(choices.len())]
    }
}

/// How many random programs each test tries. `IDX_ROUNDS=50` makes it fifty times as many.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("IDX_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}
