//! Programs of any size, each large in one way, with commands that take them through every stage.

pub struct Large {
    pub name: &'static str,
    /// The size that the manual promises.
    pub size: usize,
    pub program: fn(usize) -> String,
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

/// Counts `G` at an argument list, converts it both ways, and shows all three.
fn through_every_stage(declaration: String, arguments: &str, expected: usize) -> String {
    let calls = ["G", "T", "H"].map(|name| format!("assert {name}{arguments} == {expected}\nshow {name}\n")).concat();
    format!("{declaration}\nlet T = transducer(G)\nlet H = grammar(T)\n{calls}")
}

pub const PROGRAMS: [Large; 8] = [
    Large {
        name: "rules in a chain",
        size: 100_000,
        program: |size| {
            let rules = lines(size, |at| format!("N{at} -> \"a\" N{} | \"b\"", at + 1));
            through_every_stage(format!("grammar G {{\n{rules}N{size} -> eps\n}}"), "", size + 1)
        },
    },
    Large {
        name: "rules of one non-terminal",
        size: 100_000,
        program: |size| {
            let rules = lines(size, |at| format!("S if n == {} -> \"a\" S[{at}]", at + 1));
            // The transducer tries every rule at every index, so only the grammar is taken far.
            let declaration = format!("grammar G over Nat {{\n{rules}S if zero -> eps\n}}\nassert G({size}) == 1");
            through_every_stage(declaration, "(1)", 1)
        },
    },
    Large {
        name: "alternatives in one rule",
        size: 100_000,
        program: |size| {
            let alternatives = lines(size, |at| format!("| \"{at}\" A[n + {at}]"));
            through_every_stage(
                format!("grammar G over Nat {{\nS -> eps\n{alternatives}A if n >= 0 -> eps\n}}"),
                "(1)",
                size + 1,
            )
        },
    },
    Large {
        name: "children in one alternative",
        size: 100_000,
        program: |size| {
            let children = "A[n + 1] ".repeat(size);
            through_every_stage(format!("grammar G over Nat {{\nS -> {children}\nA if n > 0 -> \"a\"\n}}"), "(1)", 1)
        },
    },
    Large {
        name: "states of a transducer",
        size: 100_000,
        program: |size| {
            let rules = lines(size, |at| format!("q{at} if top(A) -> \"a\" q{}[n + 1]", at + 1));
            let header = "transducer G(i) over stack {A} of Nat {\nstart q0[A[i]]";
            through_every_stage(format!("{header}\n{rules}q{size} -> q0[pop]\n}}"), "(0)", size)
        },
    },
    Large {
        name: "declarations",
        size: 100_000,
        program: |size| {
            lines(size, |at| format!("grammar G{at} over Nat {{ S if zero -> eps; S -> S[n - 1] }}"))
                + "assert G0(3) == 1"
        },
    },
    Large {
        name: "depth of a grammar's stack",
        size: 1_000_000,
        program: |size| {
            let rules = "S if n > 0 -> S[push(A, A) then dec]; S if zero -> P; P if empty -> eps; P if top(A) -> \"b\" | \"a\" P[pop]";
            let declaration = format!("grammar G(i) over stack {{A}} of Nat {{ start S[A[i]]; {rules} }}");
            through_every_stage(declaration, &format!("({size})"), size + 2)
        },
    },
    Large {
        name: "depth of a stack written out",
        size: 1_000_000,
        program: |size| {
            let atoms = vec!["A"; size].join(", ");
            let declaration = format!("grammar G over stack {{A}} {{ start P[{atoms}]; P -> \"b\" | \"a\" P[pop] }}");
            through_every_stage(declaration, "", size + 1)
        },
    },
];
