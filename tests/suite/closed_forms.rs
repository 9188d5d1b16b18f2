//! What `formula` writes for sums, and what it says when it stops.

use crate::support::session;

fn formula(equations: &str, steps: u64) -> Result<String, idx::Error> {
    session(steps).run(&format!("recurrence A {{ {equations} }}\nformula A"))
}

#[test]
fn a_far_factorial_in_a_sum_stays_one_factorial() {
    for (factor, form) in [
        ("n + 100", "(n + 100)!*sum(k = 0, n, 1/(k + 100)!)"),
        ("n - 4", "(n - 4)!*sum(k = 0, n - 4, 1/k!) for n >= 4"),
        ("n - 50", "(n - 50)!*sum(k = 0, n - 50, 1/k!) for n >= 50"),
    ] {
        let found = formula(&format!("a(0) = 1; a(n) = ({factor}) * a(n - 1) + 1"), 2_000_000_000);
        assert_eq!(found.unwrap(), format!("a(n) = {form}\n"));
    }
}

#[test]
fn a_search_that_runs_out_of_steps_names_the_limit() {
    let refusal = formula("a(0) = 1; a(n) = (n + 300) * a(n - 1) + 1", 20_000_000).unwrap_err().to_string();
    assert!(refusal.contains("gave up for lack of steps") && refusal.contains("`--max-steps`"), "{refusal}");
    assert!(!refusal.contains("no nested sum is found"), "{refusal}");
}

#[test]
fn a_needless_order_does_not_leave_the_residue_classes_open() {
    let program = "import \"std/paths\"\nformula avoiding(MotzkinPaths, \"UUU\", \"UDU\")";
    let refusal = idx::Session::new().run(program).unwrap_err().to_string();
    assert!(refusal.contains("nor is there a modulus"), "{refusal}");
}
