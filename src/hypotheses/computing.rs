//! Whether a transducer computes: at each step exactly one rule applies, and the run ends by accepting.
//!
//! Its runs are the derivations of [`runs_grammar`], whose leaves are where it accepts. So it computes if that grammar
//! has a single path, and the path ends. It does not compute if no leaf can be reached.

use super::arguments::is_overflow;
use super::attempts::{Attempt, attempt, by_descent, falling};
use super::inquiry::{Calls, Finding, Question, Verdict, inquire};
use crate::budget::Budget;
use crate::convert::runs_grammar;
use crate::count::{Run, run_in_turn};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::formula::{self, Setting};
use crate::ir::{Expr, Grammar, Guard, Index, Object, Symbol, System, Transducer};
use crate::notation;
use crate::shape::descent::{Cycles, Descent, Knowledge};
use std::sync::Arc;

/// A run that may never accept is looked at after each of these numbers of moves, if its memory has few atoms.
const LOOKS: [usize; 3] = [0, 32, 1024];
const MOST_ATOMS: usize = 256;

struct Computing<'a> {
    transducer: &'a Transducer,
    runs: Grammar,
    setting: Setting<'a>,
}

pub fn computing(transducer: &Transducer, setting: Setting) -> Result<Verdict> {
    inquire(&Computing { transducer, runs: runs_grammar(transducer), setting }, setting.budget)
}

impl Question for Computing<'_> {
    fn system(&self) -> &System {
        &self.transducer.system
    }

    fn claim(&self) -> &'static str {
        "computes"
    }

    fn search(&self, calls: Calls, budget: &Budget) -> Result<Option<Diagnostic>> {
        let Err(error) = run_in_turn(self.transducer, calls, budget) else { return Ok(None) };
        let is_failure =
            matches!(error.code, Some(Code::Nondeterministic | Code::Stuck | Code::Livelock | Code::Arithmetic));
        if !is_failure || is_overflow(&error) {
            return Err(error);
        }
        let reason = Diagnostic::remark(&error.message);
        let reason = error.labels.iter().fold(reason, |reason, label| reason.label(label.span, &label.message));
        let reason = error.notes.iter().fold(reason, Diagnostic::note);
        Ok(Some(error.help.iter().fold(reason, Diagnostic::help)))
    }

    fn settle(&self, arguments: &[i64], budget: &Budget) -> Result<Option<Finding>> {
        let doomed = attempt(budget, |trial| {
            let (mut run, mut moves) = (Run::new(self.transducer, arguments, trial)?, 0);
            for look in LOOKS {
                while moves < look && run.step()?.is_some() {
                    moves += 1;
                }
                let (memory, mut from_here) = (run.memory(MOST_ATOMS), self.runs.clone());
                if is_cut_short(&memory) {
                    break;
                }
                from_here.start.head = run.node.head;
                from_here.start.index = memory.map(|fields| fields.iter().copied().map(Expr::Const).collect());
                if !Descent::new(&from_here, &Guard::TRUE, Knowledge::Invariants, trial)?.may_reach_leaf()? {
                    return Ok(Some(notation::node(self.system(), run.node.head, &memory)));
                }
            }
            Ok(None)
        })?;
        Ok(doomed.ok().flatten().map(|node| {
            let reason =
                Diagnostic::remark(format!("`{}` comes to `{node}`, and from there never accepts", self.system().name));
            Finding::Fails(
                reason.label(self.system().span, "its rules lead from there to no configuration that accepts"),
            )
        }))
    }

    fn prove(&self, region: &Guard, budget: &Budget) -> Result<Attempt<Diagnostic>> {
        let measures = by_descent(&self.runs, region, budget, |descent| {
            descent.check_single_path()?;
            descent.measures(Cycles::None)
        })?;
        Ok(measures.map(|measures| {
            let falling = falling(self.system(), &measures);
            Diagnostic::remark(format!("until it accepts, exactly one rule applies and is defined; and {falling}"))
        }))
    }

    /// By the grammar that has a tree just where the run accepts. Without its origin, the transducer stands alone.
    fn prove_slowly(&self, budget: &Budget) -> Result<Option<Diagnostic>> {
        if self.system().parameters.len() != 1 {
            return Ok(None);
        }
        let mut alone = self.transducer.clone();
        alone.system.origin = None;
        let object = Object::Transducer(Arc::new(alone));
        let proof =
            attempt(budget, |budget| Ok(formula::establish_hypotheses(&object, Setting { budget, ..self.setting })?))?;
        Ok(proof.ok().map(|_| {
            Diagnostic::remark(
                "the number of its runs that accept without a choice has a recurrence, which gives 1 for ever",
            )
        }))
    }

    fn seen(&self) -> Diagnostic {
        Diagnostic::remark("it has one run, which idx followed until it accepted")
    }
}

fn is_cut_short(memory: &Index) -> bool {
    memory.atoms().iter().any(|(symbol, inner)| *symbol == Symbol::MAX || is_cut_short(inner))
}
