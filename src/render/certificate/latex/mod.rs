//! A certificate as a proposition and its proof, for a paper. It needs amsmath.

mod equations;
mod induction;
mod lemmas;
mod relations;
mod terms;

use crate::answer::certificate::{Certificate, Evidence, Side};
use crate::holonomic::lemmas::Lemma;
use crate::ir::Kind;
use crate::notation;
use crate::render::latex;
use crate::render::tex::typewriter;
use equations::Writer;
use induction::by_induction;

/// The letters of the sequences of the two objects.
const LETTERS: [char; 2] = ['a', 'b'];

pub fn write(certificate: &Certificate, is_guessed: bool) -> String {
    let Certificate { names, objects, from, remark, ref evidence } = *certificate;
    let [left, right] = names.map(|name| format!("\\texttt{{{}}}", typewriter(name)));
    let mut text = String::from(match is_guessed {
        true => "% An object here rests on a guess, which this does not prove.\n",
        false => "% This is proved.\n",
    });
    text += "\\begingroup\\allowdisplaybreaks\\sloppy\n";
    // An identity between sums is best stated as the user wrote it.
    for (object, name) in objects.into_iter().zip(names) {
        if object.kind() == Kind::Recurrence && object.origin().is_none() {
            text += &format!("\\noindent Let\n{}\n", latex::declaration(object, &notation::identifier(name)));
        }
    }
    text += &format!(
        "\\noindent\\textbf{{Proposition.}} For all $n \\ge {from}$, {left} and {right} have the same count.\n\n\\medskip\\noindent\\emph{{Proof.}}\n"
    );
    match evidence {
        None => text += &sentence(&remark.message),
        Some(Evidence::SameEquations(side)) => {
            text += &Writer { side, letter: 'a' }.equations(&format!("both {left} and {right}"));
            text += "Each term follows from earlier ones, so these equations have one solution.\n";
        }
        Some(Evidence::Recurrence(sides)) => {
            for ((side, letter), name) in sides.iter().zip(LETTERS).zip([left, right]) {
                let writer = Writer { side, letter };
                text += &writer.equations(&name);
                text.extend(side.lemmas.iter().map(|(series, lemma)| writer.lemma(*series, lemma)));
                text += "\n";
            }
            text += &conclusion(sides, from);
        }
        Some(Evidence::Relations(sides, found)) => text += &relations::argument(sides, found, [&left, &right], from),
        Some(Evidence::Induction(induction)) => text += &by_induction(induction, [&left, &right]),
    }
    text += "\\hspace*{\\fill}\\textsc{qed}\n";
    text.extend(remark.notes.iter().map(|note| format!("\n\\medskip\\noindent\\emph{{Remark.}} {}", sentence(note))));
    text + "\\par\\endgroup\n"
}

/// A note of idx's, in which names stand between backquotes.
fn sentence(note: &str) -> String {
    let part = |(nth, part): (usize, &str)| match nth % 2 {
        0 => part.replace("..", "\\,\\dots\\,").replace('ö', "\\\"o"),
        _ => format!("\\texttt{{{}}}", typewriter(part)),
    };
    let mut text: String = note.split('`').enumerate().map(part).collect();
    text.get_mut(..1).into_iter().for_each(str::make_ascii_uppercase);
    text + ".\n"
}

fn conclusion(sides: &[Side; 2], from: i64) -> String {
    let reach = |side: &Side| match side.lemmas.last() {
        Some((_, Lemma::Recurrence(sequence, _))) => {
            sequence.initial.len().max(from.max(0) as usize + sequence.order())
        }
        _ => 0,
    };
    let regular = reach(&sides[0]).max(reach(&sides[1]));
    let before = if regular as i64 > from {
        format!(", and direct computation shows that they agree for ${from} \\le n < {regular}$")
    } else {
        String::new()
    };
    format!(
        "So from $n = {regular}$ on, $a_1$ and $b_1$ satisfy one recurrence, whose first coefficient is never zero there{before}.\n"
    )
}
