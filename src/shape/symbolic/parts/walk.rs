//! The weight of each choice of the next part from a node, past the moves that take nothing.

use super::super::conditions::{holds, value};
use super::super::weights::{Letter, Weight};
use super::moves::{Move, Moves};
use super::rules::{Colours, Direction, Rules};
use crate::algebra::{Monomial, Polynomial, Ratio};
use crate::budget::Budget;
use crate::number::Rational;
use crate::shape::{Admitted, Reason, decline};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A state and a level.
pub type Node = (usize, i64);

/// What happens at a level.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// This state is reached, with nothing taken.
    Arrival(usize),
    /// A node with nothing left ends.
    End,
    /// Parts are taken, with the nth of [`Walk::series`]. The word goes on in a state so many levels higher, or it ends.
    Parts(usize, Option<Node>),
}

pub type Events = BTreeMap<(i64, Event), Rational>;

/// The nth of [`Walk::series`], and a factor.
type Scaled = (usize, Rational);

pub struct Walk<'a> {
    rules: &'a Rules,
    moves: &'a Moves,
    /// The highest level that is looked at.
    pub horizon: i64,
    /// The weights by the number of copies, each without a constant factor.
    pub series: IndexSet<Weight>,
    /// What each [`Letter::Power`] stands for.
    pub powers: IndexSet<Colours>,
    /// For each state, the lowest level at which it was met.
    pub lowest: Vec<Option<i64>>,
    own: FxHashMap<Node, Rc<Events>>,
    next: FxHashMap<Node, Rc<Events>>,
    /// By the move, and whether it allows each of the first numbers of copies.
    by_copies: FxHashMap<(*const Move, Vec<bool>), Option<Scaled>>,
    budget: &'a Budget,
}

fn add(events: &mut Events, key: (i64, Event), weight: Rational) {
    let sum = events.remove(&key).unwrap_or_default() + &weight;
    events.extend((!sum.is_zero()).then_some((key, sum)));
}

/// The events from one level to another, moved so many levels.
pub fn between(events: &Events, [low, high]: [i64; 2], shift: i64) -> impl Iterator<Item = ((i64, Event), &Rational)> {
    let within = events.range((low, Event::Arrival(0))..).take_while(move |((level, _), _)| *level <= high);
    within.map(move |(&(level, event), weight)| ((level + shift, event), weight))
}

impl<'a> Walk<'a> {
    pub fn new(rules: &'a Rules, moves: &'a Moves, horizon: i64, budget: &'a Budget) -> Walk<'a> {
        Walk {
            rules,
            moves,
            horizon,
            series: IndexSet::new(),
            powers: IndexSet::new(),
            lowest: vec![None; moves.of_state.len()],
            own: FxHashMap::default(),
            next: FxHashMap::default(),
            by_copies: FxHashMap::default(),
            budget,
        }
    }

    /// How far the second level is past the first.
    pub fn distance(&self, from: i64, to: i64) -> i64 {
        if self.rules.direction == Direction::Up { to - from } else { from - to }
    }

    /// All the events from a node up to its next part. Beyond the horizon they must go on with the period.
    pub fn next(&mut self, node: Node) -> Admitted<Rc<Events>> {
        let events = self.spread(node)?;
        let (reach, period) = (self.moves.window.reach, self.moves.window.period);
        let repeats = match self.rules.direction {
            Direction::Up => {
                let from = node.1.max(reach) + reach + period;
                between(&events, [from, self.horizon - period], period).eq(between(
                    &events,
                    [from + period, self.horizon],
                    0,
                ))
            }
            Direction::Down if node.1 > self.horizon - 2 * (reach + period) => {
                let far = [0, node.1 - 2 * (reach + period)];
                let lower = self.spread((node.0, node.1 - period))?;
                Vec::from_iter(between(&events, far, 0)) == Vec::from_iter(between(&lower, far, 0))
            }
            Direction::Down => true,
        };
        if repeats { Ok(events) } else { decline(Reason::NoProduct) }
    }

    fn spread(&mut self, (state, level): Node) -> Admitted<Rc<Events>> {
        if let Some(known) = self.next.get(&(state, level)) {
            return Ok(known.clone());
        }
        let mut events = Events::new();
        // By the distance, and then by the number of moves that stayed at that level.
        let mut pending = BTreeMap::from([((0, 0, state), Rational::from(1))]);
        while let Some(((distance, rounds, state), scale)) = pending.pop_first() {
            let here = level + self.distance(0, distance);
            if rounds > self.rules.states {
                return decline(Reason::SilentCycle);
            }
            add(&mut events, (here, Event::Arrival(state)), scale.clone());
            for (&(there, event), weight) in self.own((state, here))?.iter() {
                self.budget.spend(300)?;
                let Event::Arrival(next) = event else {
                    add(&mut events, (there, event), weight * &scale);
                    continue;
                };
                let key = (self.distance(level, there), if there == here { rounds + 1 } else { 0 }, next);
                let sum = pending.entry(key).or_default();
                *sum = weight * &scale + sum;
            }
        }
        Ok(self.next.entry((state, level)).or_insert(events.into()).clone())
    }

    /// The events that the moves of a node give.
    fn own(&mut self, (state, level): Node) -> Admitted<Rc<Events>> {
        if let Some(known) = self.own.get(&(state, level)) {
            return Ok(known.clone());
        }
        self.lowest[state] = Some(self.lowest[state].map_or(level, |lowest| lowest.min(level)));
        let mut events = Events::new();
        for each in &self.moves.of_state[state] {
            // A jump the wrong way shows within a period past the reach.
            let last = self.horizon.max(level) + self.moves.window.reach + self.moves.window.period;
            for part in if each.is_jump { 0..=last } else { level..=level } {
                let Some((event, there, weight)) = self.event(each, level, part)? else { continue };
                if self.distance(level, part) < 0 || self.distance(part, there) < 0 || there < 0 {
                    return decline(Reason::NoProduct);
                } else if there <= self.horizon {
                    add(&mut events, (there, event), weight);
                }
            }
        }
        Ok(self.own.entry((state, level)).or_insert(events.into()).clone())
    }

    /// What a move does for one level of the part, at which level, and with which weight.
    fn event(&mut self, each: &Move, level: i64, part: i64) -> Admitted<Option<(Event, i64, Rational)>> {
        let window = self.moves.window;
        let degree = each.weight.numerator.degree_in(Letter::Var(1)) as i64;
        let is_variable = each.copies.is_some_and(|copies| copies.is_variable);
        let tried = if is_variable { window.reach + window.period * (degree + 1) } else { 1 };
        self.budget.spend(200 * tried as u64)?;
        let allows = |copies| holds(&each.condition, &[0, level], &self.rules.size.vars(part, copies));
        let allowed = (1..=tried).map(allows).collect::<Admitted<Vec<bool>>>()?;
        if !allowed.contains(&true) {
            return Ok(None);
        }
        let child = each
            .child
            .as_ref()
            .map(|(state, to)| value(to, &[0, level], &[part]).map(|to| (*state, to)))
            .transpose()?;
        let is_near = child.is_none_or(|(_, to)| (0..=window.reach).contains(&self.distance(part, to)) && to >= 0);
        if each.copies.is_none() {
            let weight = each.weight.as_constant().filter(|_| is_near);
            let (event, there) = child.map_or((Event::End, part), |(state, to)| (Event::Arrival(state), to));
            return Ok(Some((event, there, weight.ok_or(Reason::VaryingWeight)?)));
        }
        let key = (std::ptr::from_ref(each), allowed);
        if !self.by_copies.contains_key(&key) {
            let found = self.by_copies(each, &key.1)?;
            self.by_copies.insert(key.clone(), found);
        }
        let Some((series, weight)) = self.by_copies[&key].clone() else { return Ok(None) };
        Ok(Some(match child {
            None => (Event::Parts(series, None), part, weight),
            Some(child) if child.0 >= self.rules.states => {
                (Event::Parts(series, None), part, &weight * &self.ends(child)?)
            }
            Some((state, to)) if is_near => (Event::Parts(series, Some((state, to - part))), part, weight),
            Some(_) => return decline(Reason::NoProduct),
        }))
    }

    /// The count of a node that has nothing left.
    fn ends(&mut self, (state, mut level): Node) -> Admitted<Rational> {
        let (reach, period) = (self.moves.window.reach, self.moves.window.period);
        if level < 0 {
            return decline(Reason::StartsBelowZero);
        } else if self.rules.direction == Direction::Up && level > reach {
            level = reach + 1 + (level - reach - 1) % period;
        }
        let events = self.next((state, level))?;
        // A word that could end once in each period would have ever more ways to end.
        let is_far = |there: i64| there.min((there - level).abs()) > 2 * (reach + period);
        if events.keys().any(|&(there, event)| is_far(there) && event == Event::End) {
            return decline(Reason::NoProduct);
        }
        let ends = events.iter().filter(|((_, event), _)| *event == Event::End);
        Ok(ends.fold(Rational::default(), |sum, (_, weight)| sum + weight))
    }

    /// The sum of the weights of a move over its numbers of copies, as one of `series` and a factor. `None` if it is 0.
    ///
    /// Past the reach, those weights are a polynomial on each residue class. So the series is a polynomial over a power
    /// of 1 − yᵖ, and the first numbers of copies give that polynomial.
    fn by_copies(&mut self, each: &Move, allowed: &[bool]) -> Admitted<Option<Scaled>> {
        let budget = self.budget;
        let copies = each.copies.expect("the move takes parts");
        let power = |count: i64| {
            Monomial::of([
                (Letter::Copy, (count * copies.times) as u64),
                (Letter::Mark, count as u64 * each.mark_per_copy),
            ])
        };
        let marked = |count: i64| Polynomial::term(power(count), 1.into());
        let one = Polynomial::constant(1);
        let sum = match &each.colours {
            Some(colours) if copies.times == 1 && !allowed.contains(&false) && !each.weight.has(Letter::Var(1)) => {
                let all = Polynomial::from(Letter::Power(self.powers.insert_full(colours.clone()).0));
                each.weight.times(&(all - one).into(), budget)?
            }
            Some(_) => return decline(Reason::WeightIsNoPolynomial),
            None if !copies.is_variable => each.weight.times(&marked(1).into(), budget)?,
            None => {
                let order = each.weight.numerator.degree_in(Letter::Var(1)) + 1;
                let poles = (one - marked(self.moves.window.period)).power(order, budget)?;
                let mut first = Polynomial::default();
                for count in (1..=allowed.len() as i64).filter(|&count| allowed[count as usize - 1]) {
                    let weight = each.weight.numerator.replace(Letter::Var(1), &Polynomial::constant(count), budget)?;
                    first.add_multiple(&weight, (&power(count), &1.into()), budget)?;
                }
                let last = power(allowed.len() as i64).exponent(Letter::Copy);
                let product = first.times(&poles, budget)?;
                let known = product.terms().filter(|(monomial, _)| monomial.exponent(Letter::Copy) <= last);
                let numerator = known.map(|(monomial, number)| (monomial.clone(), number.clone())).collect();
                Ratio { numerator, denominator: poles.times(&each.weight.denominator, budget)? }
            }
        };
        let [above, below] = [sum.numerator.content(budget)?, sum.denominator.content(budget)?];
        let Some(factor) = Rational::new(above.clone(), below.clone()).filter(|factor| !factor.is_zero()) else {
            return Ok(None);
        };
        let Ratio { mut numerator, mut denominator } = sum;
        numerator.shrink(&above);
        denominator.shrink(&below);
        Ok(Some((self.series.insert_full(Ratio { numerator, denominator }).0, factor)))
    }
}
