//! Summaries count what the literal run writes, without taking its steps.

use crate::support::Rng;
use crate::{random, support};

fn by_summaries(max_steps: u64, program: &str) -> Result<String, idx::Error> {
    support::session(max_steps).general_engine().run(program)
}

#[test]
fn they_agree_with_the_literal_run_in_letters_and_in_errors() {
    let (mut computing, mut failing) = (0, 0);
    for seed in 0..500 {
        let generate = if seed % 2 == 0 { random::computing_transducer } else { random::wild_transducer };
        let transducer = generate(&mut Rng::new(seed), "A");
        for argument in 0..4 {
            let literal = support::session(20_000).run(&format!("{transducer}\nrun A({argument}) as json"));
            let counted = by_summaries(20_000, &format!("{transducer}\ncount A({argument})"));
            match (literal, counted) {
                (Err(literal), _) if literal.exit_status() == 3 => {}
                (Ok(run), Ok(count)) => {
                    assert!(run.contains(&format!("\"length\":\"{}\"", count.trim())), "{run}{count}{transducer}");
                    computing += 1;
                }
                (literal, counted) => {
                    let code = |result: Result<String, idx::Error>| result.map_err(|error| error.code());
                    assert_eq!(code(literal), code(counted), "at {argument}\n{transducer}");
                    failing += 1;
                }
            }
        }
    }
    assert!(computing > 500 && failing > 100, "{computing} runs computed and {failing} failed");
}

#[test]
fn a_stack_that_doubles_takes_linear_work() {
    let popped = "transducer H(d) over stack {M} of Nat {
        start q[M[d]]
        q if zero -> \"m\" q[pop]
        q if not zero -> q[dec then push(M, M)]
    }";
    assert_eq!(by_summaries(20_000, &format!("{popped}; assert H(200) == 2^200")).unwrap(), "");
    // At each of the 2^d leaves, a copy runs through all that is left, and then so does the cell itself.
    let copied = "transducer C(d) over stack {X} of stack {M} of Nat {
        start q[X[M[d]]]
        accept r if empty1
        q if empty2 -> \"a\" r[pop1]
        q if zero -> r[push1(X, X)]
        r -> q[pop2]
        q if n > 0 -> q[dec then push2(M, M)]
    }";
    let expected = "assert C(0..3) == 2, 4, 16, 256; assert C(200) mod 7 == 2";
    assert_eq!(by_summaries(50_000, &format!("{copied}; {expected}")).unwrap(), "");
}
