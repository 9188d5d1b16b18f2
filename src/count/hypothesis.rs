//! The theorems' hypotheses. A converted object gives its source's count or an error, never another
//! number, so counting it checks what the conversion took for granted.

use super::{Count, Measure, Points, Request, Sink, check_computing, count};
use crate::budget::Budget;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ir::{Conversion, Kind, Object, Origin, System};
use num_bigint::BigUint;

/// The sources that must be computing transducers. Simplifying assumes nothing of its source.
fn assumed_computing(object: &Object, measure: Measure) -> impl Iterator<Item = &Origin> {
    let keeps_runs = move |origin: &&Origin| measure == Measure::Runs && origin.conversion == Conversion::Simplify;
    object.ancestry().skip_while(keeps_runs).filter(|origin| origin.source.kind() == Kind::Transducer)
}

/// The stage of the paper's route whose number the request asks for. That route also needs every
/// configuration off the run to end, which only a comparison with the source can make sure of.
fn paper_stage(object: &Object, measure: Measure) -> Option<(u8, &Object)> {
    let unfiltered = object.ancestry().take_while(|origin| !origin.conversion.changes_counts());
    let mut origins = unfiltered.filter(|origin| origin.conversion != Conversion::Simplify);
    let stage =
        |origin: &Origin| if let Conversion::Stage(stage @ 2..) = origin.conversion { Some(stage) } else { None };
    let origin = match measure {
        Measure::Runs => origins.next().filter(|origin| matches!(stage(origin), Some(2 | 4))),
        Measure::Count => {
            origins.find(|origin| stage(origin).is_some()).filter(|origin| !matches!(stage(origin), Some(2 | 4)))
        }
    }?;
    Some((stage(origin)?, &origin.source))
}

/// Does `work`, which counts `object` by its own rules, under the checks that its origin calls for.
pub fn checked(
    object: &Object,
    measure: Measure,
    request: &Request,
    sink: &mut dyn Sink,
    work: impl FnOnce(&mut dyn Sink) -> Result<()>,
) -> Result<()> {
    // The oldest comes first, so that an error is about what the user wrote.
    for origin in assumed_computing(object, measure).collect::<Vec<_>>().into_iter().rev() {
        let Object::Transducer(source) = &origin.source else { continue };
        check_computing(source, request).map_err(|error| match error.is_limit() {
            true => error,
            false => {
                error.note(format!("`{}` stands for `{}` only where that computes", object.name(), source.system.name))
            }
        })?;
    }
    let Some((stage, source)) = paper_stage(object, measure) else {
        return work(sink)
            .map_err(|error| with_grammar_at_fault(weight_at_fault(&error, object, request).unwrap_or(error), object));
    };
    let mut expected = Vec::new();
    if !matches!(stage, 4 | 5) {
        count(source, Measure::Count, request, &mut expected)?;
    }
    let one = Count::Finite(request.modulus.map_or(1u8.into(), |modulus| BigUint::from(1u8) % modulus).into());
    let expected = Box::new(expected.into_iter().chain(std::iter::repeat(one)));
    work(&mut Compared { object, source, points: request.points(), expected, sink })
}

/// Plain rules can only divide by zero where a weight is wrong. The grammar that has the weight says it better.
fn weight_at_fault(error: &Diagnostic, object: &Object, request: &Request) -> Option<Diagnostic> {
    let is_weighted = |source: &&Object| source.system().is_some_and(System::is_weighted);
    let source = object
        .ancestry()
        .map(|origin| &origin.source)
        .find(is_weighted)
        .filter(|_| error.code == Some(Code::Arithmetic))?;
    let own =
        count(source, Measure::Count, &Request { modulus: Some(&BigUint::from(1u8)), ..*request }, &mut Vec::new())
            .err();
    own.filter(|own| matches!(own.code, Some(Code::NegativeFactor | Code::BadLabels)))
}

/// A transducer that was made from a grammar livelocks where the grammar breaks the theorem's hypothesis.
fn with_grammar_at_fault(error: Diagnostic, object: &Object) -> Diagnostic {
    let grammar = object.ancestry().map(|origin| &origin.source).find(|source| source.kind() == Kind::Grammar);
    match grammar.filter(|_| error.code == Some(Code::Livelock)) {
        Some(grammar) => error.help(format!(
            "`{}` has an endless leftmost derivation, which no transducer gets past; count the grammar itself",
            grammar.name()
        )),
        None => error,
    }
}

/// Makes sure of a converted object's hypotheses at one call, before its trees or its run are shown.
pub fn check_hypotheses(object: &Object, arguments: &[i64], budget: &Budget) -> Result<()> {
    let ranges: Vec<_> = arguments.iter().map(|&argument| argument..=argument).collect();
    let modulus = BigUint::from((1u64 << 61) - 1);
    let request = Request { ranges: &ranges, triangle: None, modulus: Some(&modulus), budget };
    match paper_stage(object, Measure::Count) {
        Some(_) => count(object, Measure::Count, &request, &mut Vec::new()),
        None => checked(object, Measure::Count, &request, &mut Vec::new(), |_| Ok(())),
    }
}

struct Compared<'a> {
    object: &'a Object,
    source: &'a Object,
    points: Points<'a>,
    expected: Box<dyn Iterator<Item = Count>>,
    sink: &'a mut dyn Sink,
}

impl Sink for Compared<'_> {
    fn value(&mut self, value: Count) -> Result<()> {
        let arguments = self.points.next().unwrap_or_default();
        if self.expected.next().as_ref() == Some(&value) {
            return self.sink.value(value);
        }
        let source = self.source.name();
        let message =
            format!("the paper's construction fails for `{}`", super::call_text(self.object.name(), &arguments));
        Err(Diagnostic::error(Code::HypothesisFails, message)
            .label(self.source.span(), "it needs every configuration of this to end, also those off the run")
            .help(format!("`grammar({source})` is right for every computing transducer")))
    }
}
