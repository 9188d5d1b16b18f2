//! Times idx beside loops in PARI/GP, Python and C with GMP, and prints the tables of
//! docs/performance.md. It fails if an output differs or a target is missed.
//!
//! Run it with `cargo bench --bench speed`, or `… -- bell` for the rows that mention `bell`.

#[path = "../measure.rs"]
mod measure;

use Peer::{Gp, Python};
use measure::{IDX, Measured, is_wanted, measure};
use std::collections::HashMap;
use std::process::{Command, ExitCode};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/bench/speed");
const C_PEERS: &str = concat!(env!("CARGO_TARGET_TMPDIR"), "/peers");
const GP: &[&str] = &["gp", "-q", "-f", "-D", "parisizemax=2G", "-D", "debugmem=0"];
const MOST_MEBIBYTES: f64 = 256.0;

/// The language to beat for a workload, with the loop's name and its size.
#[derive(Clone, Copy)]
enum Peer {
    Gp(&'static str, u32),
    Python(&'static str, u32),
}

/// What idx counts, its peer, and the highest ratio of their times.
type Workload = (&'static str, Peer, f64);

const MAIN: [Workload; 9] = [
    ("factorial(100000)", Gp("factorial", 100_000), 0.1),
    ("fibonacci(1000000)", Gp("fibonacci", 1_000_000), 0.02),
    ("squares(26)", Gp("squares", 26), 2.0),
    ("partitions(5000)", Python("partitions", 5000), 0.33),
    ("bell(2000)", Python("bell", 2000), 0.5),
    ("catalan(2000)", Gp("catalan", 2000), 0.75),
    ("walks(300)", Python("walks", 300), 0.5),
    ("squares(20000000) mod 1000000007", Python("modular", 20_000_000), 0.33),
    ("stacked(1500)", Python("stacked", 1500), 0.1),
];

const VARIANTS: [Workload; 16] = [
    ("factorial_for(100000)", Gp("factorial", 100_000), 0.1),
    ("factorial_system(100000)", Gp("factorial", 100_000), 0.1),
    ("factorial_grammar(100000)", Gp("factorial", 100_000), 0.1),
    ("derangements(100000)", Gp("derangements", 100_000), 0.1),
    ("fibonacci_machine(1000000)", Gp("fibonacci", 1_000_000), 0.02),
    ("fibonacci_upward(1000000)", Gp("fibonacci", 1_000_000), 0.02),
    ("fibonacci_flag(1000000)", Gp("fibonacci", 1_000_000), 0.02),
    ("pentanacci(500000)", Gp("pentanacci", 500_000), 0.02),
    ("sylvester(26)", Gp("sylvester", 26), 2.0),
    ("partitions_split(5000)", Python("partitions", 5000), 0.33),
    ("delannoy(2000)", Python("delannoy", 2000), 0.5),
    ("meanders(2000)", Python("meanders", 2000), 0.5),
    ("bell_round_trip(2000)", Python("bell", 2000), 0.5),
    ("walks_machine(300)", Python("walks", 300), 0.5),
    ("motzkin(2000)", Gp("motzkin", 2000), 0.75),
    ("drifting(20000000) mod 1000000007", Python("drifting", 20_000_000), 0.33),
];

const ORDINARY: [Workload; 6] = [
    ("even_steps(10000000) mod 1000000007", Python("even_steps", 10_000_000), 0.5),
    ("partitions(3000) mod 2^64", Python("partitions_wrapped", 3000), 0.5),
    ("catalan(3000) mod 2^64", Python("catalan_wrapped", 3000), 0.5),
    ("odd_choices(8000)", Python("odd_choices", 8000), 0.5),
    ("subset_sums(3000)", Python("subset_sums", 3000), 0.5),
    ("stern(0..1000000)", Python("stern", 1_000_000), 0.5),
];

const LONG_RANGES: [Workload; 3] = [
    ("IntegerPartitions(3000)", Python("partitions", 3000), 1.0),
    ("StrictPartitions(3000)", Python("strict_partitions", 3000), 1.0),
    ("CarlitzCompositions(1000)", Python("carlitz", 1000), 1.0),
];

const STATISTICS: [Workload; 2] =
    [(r#"dyck(100) by "UD""#, Python("peaks", 100), 1.0), ("dyck(50) by area", Python("areas", 50), 1.0)];

/// A command on expert/workloads.idx, its peer in that folder, the size, and the highest ratio of their times.
const EXPERT: [(&str, &str, u32, f64); 10] = [
    ("count catalan(10^6)", "catalan.gp", 1_000_000, 2.0),
    ("count motzkin(10^5)", "motzkin.gp", 100_000, 1.0),
    ("count motzkin_mod(10^8) mod 1000000007", "motzkin_mod.c", 100_000_000, 2.0),
    ("count chords(2000)", "chords.gp", 2000, 0.1),
    ("count chords_mod(200000) mod 1000000007", "chords_mod.c", 200_000, 0.1),
    ("count polya(4000)", "polya.gp", 4000, 0.15),
    ("count rooted(4000)", "polya.gp", 4000, 0.15),
    ("count blocks(2000)", "blocks.gp", 2000, 0.25),
    ("lengths Brackets upto 2000", "brackets.py", 2000, 1.0),
    ("sample catalan(10^6) fast", "sample.py", 1_000_000, 0.5),
];

/// What idx counts, the same in GP, and the highest ratio if there is a target.
const FOR_SCALE: [(&str, &str, Option<f64>); 5] = [
    ("factorial(999999)", "1000000!", None),
    ("factorial(100000)", "100001!", None),
    ("fibonacci(1000000)", "fibonacci(1000001)", None),
    ("fibonacci(0..10000)", "fibonacci_list(10000)", None),
    ("fibonacci(10)", "fibonacci_loop(10)", Some(2.0)),
];

/// A call, and one ten times its size. Three more steps of `squares` give eight times the digits.
const GROWTH: [[&str; 2]; 9] = [
    ["factorial(100000)", "factorial(1000000)"],
    ["fibonacci(1000000)", "fibonacci(10000000)"],
    ["squares(23)", "squares(26)"],
    ["partitions(5000)", "partitions(50000)"],
    ["bell(500)", "bell(5000)"],
    ["catalan(400)", "catalan(4000)"],
    ["walks(100)", "walks(1000)"],
    ["drifting(20000000) mod 1000000007", "drifting(200000000) mod 1000000007"],
    ["stacked(300)", "stacked(3000)"],
];

/// Likewise for the other commands, on commands.idx: each has a gap for its size, and comes with two sizes.
const COMMANDS: [(&str, [&str; 2]); 19] = [
    (r#"gf avoiding(DyckPaths, regex("U{_}"))"#, ["1", "10"]),
    (r#"show recurrence(avoiding(Bits, regex("0{_}1")))"#, ["10", "100"]),
    ("guess MotzkinPaths(0.._)", ["100", "1000"]),
    ("formula Power_", ["3", "30"]),
    ("asymptotics Power_", ["3", "30"]),
    (r#"count DyckPaths(_) by "UD""#, ["50", "500"]),
    ("count DyckPathsWithArea(_) by area", ["20", "200"]),
    (r#"lengths avoiding(Bits, "0110") upto _"#, ["1000", "10000"]),
    ("lengths Loose upto _ distinct", ["30", "300"]),
    ("compare Loose, Tight upto _", ["30", "300"]),
    ("sample BlockPartitions(_) seed 1", ["300", "3000"]),
    ("sample BinaryTrees(_) seed 1", ["2000", "20000"]),
    ("sample BinaryTrees(_) seed 1 fast", ["100000", "1000000"]),
    ("sample MotzkinPaths(_) seed 1 fast", ["10000", "100000"]),
    ("lengths Christoffel upto _", ["100", "1000"]),
    ("lengths Copies upto _ mod 1000000007", ["200", "2000"]),
    ("sample Brackets length _ seed 1", ["200", "2000"]),
    ("sample Copies length _ seed 1", ["200", "2000"]),
    ("sample Christoffel length _ seed 1", ["200", "2000"]),
];

#[derive(Default)]
struct Bench {
    measured: HashMap<String, Measured>,
    short: Vec<String>,
}

impl Bench {
    fn run(&mut self, words: &[&str]) -> Measured {
        self.measured.entry(words.join(" ")).or_insert_with(|| measure(words)).clone()
    }

    fn idx(&mut self, call: &str) -> Measured {
        // This one is there to time the general engine.
        let engine = if call.starts_with("stacked") { "general" } else { "auto" };
        self.run(&[IDX, "run", "--engine", engine, &format!("{FOLDER}/variants.idx"), "-e", &format!("count {call}")])
    }

    fn gp(&mut self, call: &str) -> Measured {
        let (call, script) = (format!("CALL={call}"), format!("{FOLDER}/peers.gp"));
        self.run(&[&["env", &call], GP, &[&script]].concat())
    }

    /// The ratio of the times, after a look at the output, the target and the memory.
    fn ratio(&mut self, call: &str, ours: &Measured, peer: &Measured, target: Option<f64>) -> f64 {
        let ratio = ours.seconds / peer.seconds;
        let faults = [
            (ours.status != 0 || peer.output.is_empty() || ours.output != peer.output, "a different output"),
            (target.is_some_and(|target| ratio > target), "slow"),
            (ours.mebibytes > MOST_MEBIBYTES, "large"),
        ];
        self.short.extend(faults.iter().filter(|(found, _)| *found).map(|(_, fault)| format!("{call}: {fault}")));
        ratio
    }

    /// The cells of a table that set a large run against a small one.
    fn growth(&mut self, name: &str, [small, large]: &[Measured; 2]) -> String {
        self.short.extend((small.status != 0 || large.status != 0).then(|| format!("{name}: failed")));
        let (time, memory) = (large.seconds / small.seconds, large.mebibytes / small.mebibytes);
        format!("{:.2} | {:.0} | {time:.0} | {memory:.1}", large.seconds, large.mebibytes)
    }

    fn compare_with_experts(&mut self) {
        println!("\n| Command | seconds | MiB | peer | to the peer | target |\n|---|--:|--:|---|--:|--:|");
        for (command, file, size, target) in EXPERT.into_iter().filter(|row| is_wanted(row.0)) {
            let (source, size) = (format!("{FOLDER}/expert/{file}"), format!("N={size}"));
            let compiled = format!("{C_PEERS}-{}", file.replace('.', "-"));
            let peer = match file.rsplit('.').next() {
                Some("gp") => [GP, &[&source]].concat(),
                Some("py") => vec!["python3", &source],
                _ => {
                    compile(&source, &compiled);
                    vec![&*compiled]
                }
            };
            let mut theirs = self.run(&[&["env", &size], &peer[..]].concat());
            let mut ours = self.run(&[IDX, "run", &format!("{FOLDER}/expert/workloads.idx"), "-e", command]);
            // Two random trees of one size share only their letters.
            if command.starts_with("sample") {
                [&mut ours, &mut theirs].into_iter().for_each(|measured| measured.output.sort_unstable());
            }
            let ratio = self.ratio(command, &ours, &theirs, Some(target));
            println!(
                "| `{command}` | {:.3} | {:.0} | `{file}` | {ratio:.3} | {target} |",
                ours.seconds, ours.mebibytes
            );
        }
    }

    fn compare(&mut self, workloads: &[Workload]) {
        println!(
            "\n| `count` | seconds | MiB | peer | to the peer | target | to C+GMP |\n|---|--:|--:|---|--:|--:|--:|"
        );
        for &(call, peer @ (Gp(name, size) | Python(name, size)), target) in
            workloads.iter().filter(|row| is_wanted(row.0))
        {
            let (language, theirs) = match peer {
                Gp(..) => ("GP", self.gp(&format!("{name}_loop({size})"))),
                Python(..) => {
                    ("Python", self.run(&["python3", &format!("{FOLDER}/peers.py"), name, &size.to_string()]))
                }
            };
            let (ours, c) = (self.idx(call), self.run(&[C_PEERS, name, &size.to_string()]));
            let ratio = self.ratio(call, &ours, &theirs, Some(target));
            let to_c = if c.status == 0 { format!("{:.3}", self.ratio(call, &ours, &c, None)) } else { String::new() };
            println!(
                "| `{call}` | {:.3} | {:.0} | {language} | {ratio:.3} | {target} | {to_c} |",
                ours.seconds, ours.mebibytes
            );
        }
    }
}

fn compile(source: &str, program: &str) {
    let compiled = Command::new("cc").args(["-O2", source, "-lgmp", "-o", program]).status();
    assert!(compiled.is_ok_and(|status| status.success()), "the C loops need a compiler and GMP's headers");
}

fn main() -> ExitCode {
    compile(&format!("{FOLDER}/peers.c"), C_PEERS);
    let mut bench = Bench::default();
    bench.compare(&MAIN);
    bench.compare(&VARIANTS);
    bench.compare(&ORDINARY);
    bench.compare(&LONG_RANGES);
    bench.compare(&STATISTICS);
    bench.compare_with_experts();
    println!("\n| `count` | seconds | in GP | ratio |\n|---|--:|---|--:|");
    for (call, gp, target) in FOR_SCALE.into_iter().filter(|row| is_wanted(row.0)) {
        let (ours, theirs) = (bench.idx(call), bench.gp(gp));
        println!("| `{call}` | {:.3} | `{gp}` | {:.2} |", ours.seconds, bench.ratio(call, &ours, &theirs, target));
    }
    println!("\n| From | To | seconds | MiB | time × | memory × |\n|---|---|--:|--:|--:|--:|");
    for [from, to] in GROWTH.into_iter().filter(|row| is_wanted(row[0])) {
        let runs = [bench.idx(from), bench.idx(to)];
        println!("| `{from}` | `{to}` | {} |", bench.growth(to, &runs));
    }
    println!("\n| Command | From | To | seconds | MiB | time × | memory × |\n|---|--:|--:|--:|--:|--:|--:|");
    for (command, sizes @ [from, to]) in COMMANDS.into_iter().filter(|row| is_wanted(row.0)) {
        let script = format!("{FOLDER}/commands.idx");
        let runs = sizes.map(|size| bench.run(&[IDX, "run", &script, "-e", &command.replace('_', size)]));
        println!("| `{command}` | {from} | {to} | {} |", bench.growth(command, &runs));
    }
    bench.short.iter().for_each(|fault| eprintln!("{fault}"));
    ExitCode::from(u8::from(!bench.short.is_empty()))
}
