//! `compare`: two grammars have the same words, or here is a shortest one that only one has.

use super::context::Context;
use super::numbers::subject_at;
use super::statistics::call_name;
use crate::answer::Answer;
use crate::check::program::{Call, Options};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::notation;
use crate::objects::{self, Witness};
use crate::syntax::verb::Verb;

pub fn compare(context: &Context, sides: &[Call; 2], options: &Options) -> Result<()> {
    context.deliver(Verb::Compare, options, || {
        let grammars = [context.subject(&sides[0])?, context.subject(&sides[1])?];
        let points = sides.each_ref().map(Call::point);
        let [left, right] = [0, 1].map(|side| subject_at(&grammars[side], &points[side], context.budget));
        let Some(Witness { side, word }) = objects::compare([left?, right?], options.upto)? else {
            return Ok(Answer::SameWords { upto: options.upto });
        };
        let [has, lacks] = [side, 1 - side].map(|side| call_name(&sides[side], &points[side]));
        let word = if word.is_empty() { "the empty word".to_string() } else { notation::quoted(&word) };
        Err(Diagnostic::error(Code::NotEqual, format!("the words differ: `{has}` has {word}, and `{lacks}` does not"))
            .label(sides[side].span, "only this has it")
            .note("no shorter word tells them apart"))
    })
}
