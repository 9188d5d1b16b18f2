//! Integer expressions over fields and variables, in checked 64-bit arithmetic.

use super::Field;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Pow,
    Min,
    Max,
    /// It occurs only in recurrences. Code that turns equations into rules refuses it, by `Term::divisor_function`.
    Gcd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArithmeticFault {
    Overflow,
    ZeroDivisor,
    NegativeExponent,
}

impl ArithmeticFault {
    pub fn describe(self) -> &'static str {
        match self {
            ArithmeticFault::Overflow => "a result does not fit in 64 bits",
            ArithmeticFault::ZeroDivisor => "division by zero",
            ArithmeticFault::NegativeExponent => "an exponent is negative",
        }
    }
}

impl BinaryOp {
    /// Division and remainder round toward minus infinity.
    #[inline(always)]
    pub fn apply(self, a: i64, b: i64) -> Result<i64, ArithmeticFault> {
        let result = match self {
            BinaryOp::Add => a.checked_add(b),
            BinaryOp::Sub => a.checked_sub(b),
            BinaryOp::Mul => a.checked_mul(b),
            BinaryOp::Min => Some(a.min(b)),
            BinaryOp::Max => Some(a.max(b)),
            BinaryOp::Gcd => gcd(a, b),
            BinaryOp::Div | BinaryOp::Rem if b == 0 => return Err(ArithmeticFault::ZeroDivisor),
            // A power of two needs no division.
            BinaryOp::Div if b > 0 && b & (b - 1) == 0 => Some(a >> b.trailing_zeros()),
            BinaryOp::Rem if b > 0 && b & (b - 1) == 0 => Some(a & (b - 1)),
            BinaryOp::Div if b == -1 => a.checked_neg(),
            BinaryOp::Rem if b == -1 => Some(0),
            BinaryOp::Div => Some(num_integer::div_floor(a, b)),
            BinaryOp::Rem => Some(num_integer::mod_floor(a, b)),
            BinaryOp::Pow if b < 0 => return Err(ArithmeticFault::NegativeExponent),
            // Past 64 only the powers of -1, 0 and 1 fit, and those depend on parity alone.
            BinaryOp::Pow => a.checked_pow(b.min(64 + b % 2) as u32),
        };
        result.ok_or(ArithmeticFault::Overflow)
    }
}

#[inline(never)]
fn gcd(a: i64, b: i64) -> Option<i64> {
    num_integer::gcd(a.unsigned_abs(), b.unsigned_abs()).try_into().ok()
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Expr {
    Const(i64),
    /// A field of the topmost tuple.
    Field(usize),
    /// In a rule, the variable of its nth `for`; in a start index, the nth parameter.
    Var(usize),
    Neg(Box<Expr>),
    Abs(Box<Expr>),
    Binary(BinaryOp, Box<Expr>, Box<Expr>),
}

impl Expr {
    /// `left op right`, with constants folded where that hides no fault.
    pub fn binary(op: BinaryOp, left: Expr, right: Expr) -> Expr {
        if let (Expr::Const(a), Expr::Const(b)) = (&left, &right)
            && let Ok(value) = op.apply(*a, *b)
        {
            return Expr::Const(value);
        }
        Expr::Binary(op, Box::new(left), Box::new(right))
    }

    /// `self + amount`, written as a person would.
    pub fn plus(self, amount: i64) -> Expr {
        match amount {
            0 => self,
            -0x7fff_ffff_ffff_ffff..0 => Expr::binary(BinaryOp::Sub, self, Expr::Const(-amount)),
            _ => Expr::binary(BinaryOp::Add, self, Expr::Const(amount)),
        }
    }

    /// The expression as it is written: something, or nothing, plus a constant.
    pub fn split_offset(&self) -> (Option<&Expr>, i128) {
        match self {
            Expr::Const(value) => (None, i128::from(*value)),
            Expr::Binary(op @ (BinaryOp::Add | BinaryOp::Sub), rest, offset) if let Expr::Const(offset) = **offset => {
                (Some(rest), i128::from(offset) * if *op == BinaryOp::Add { 1 } else { -1 })
            }
            _ => (Some(self), 0),
        }
    }

    /// The commonest leaves cost no call.
    #[inline(always)]
    pub fn eval(&self, fields: &[i64], vars: &[i64]) -> Result<i64, ArithmeticFault> {
        match self {
            Expr::Const(value) => Ok(*value),
            Expr::Field(field) => Ok(fields[*field]),
            _ => self.eval_any(fields, vars),
        }
    }

    fn eval_any(&self, fields: &[i64], vars: &[i64]) -> Result<i64, ArithmeticFault> {
        match self {
            Expr::Const(_) | Expr::Field(_) => self.eval(fields, vars),
            Expr::Var(var) => Ok(vars[*var]),
            Expr::Neg(inner) => inner.eval(fields, vars)?.checked_neg().ok_or(ArithmeticFault::Overflow),
            Expr::Abs(inner) => inner.eval(fields, vars)?.checked_abs().ok_or(ArithmeticFault::Overflow),
            Expr::Binary(op, left, right) => op.apply(left.eval(fields, vars)?, right.eval(fields, vars)?),
        }
    }

    /// Shows `visit` each constant, field and variable.
    pub fn for_each_leaf(&self, visit: &mut impl FnMut(&Expr)) {
        match self {
            Expr::Neg(inner) | Expr::Abs(inner) => inner.for_each_leaf(visit),
            Expr::Binary(_, left, right) => [left, right].iter().for_each(|side| side.for_each_leaf(visit)),
            leaf => visit(leaf),
        }
    }

    /// Whether `test` holds of some constant, field or variable in the expression.
    pub fn any_leaf(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        match self {
            Expr::Neg(inner) | Expr::Abs(inner) => inner.any_leaf(test),
            Expr::Binary(_, left, right) => left.any_leaf(test) || right.any_leaf(test),
            leaf => test(leaf),
        }
    }

    pub fn has_gcd(&self) -> bool {
        match self {
            Expr::Neg(inner) | Expr::Abs(inner) => inner.has_gcd(),
            Expr::Binary(op, left, right) => *op == BinaryOp::Gcd || left.has_gcd() || right.has_gcd(),
            _ => false,
        }
    }

    pub fn reads_field(&self) -> bool {
        self.any_leaf(&|leaf| matches!(leaf, Expr::Field(_)))
    }

    pub fn reads_var(&self, var: usize) -> bool {
        self.any_leaf(&|leaf| *leaf == Expr::Var(var))
    }

    /// Replaces each leaf for which `replace` has an answer.
    pub fn substitute(&self, replace: &impl Fn(&Expr) -> Option<Expr>) -> Expr {
        match self {
            Expr::Neg(inner) => Expr::Neg(Box::new(inner.substitute(replace))),
            Expr::Abs(inner) => Expr::Abs(Box::new(inner.substitute(replace))),
            Expr::Binary(op, left, right) => Expr::binary(*op, left.substitute(replace), right.substitute(replace)),
            leaf => replace(leaf).unwrap_or_else(|| leaf.clone()),
        }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        match self {
            Expr::Neg(inner) | Expr::Abs(inner) => 1 + inner.size(),
            Expr::Binary(_, left, right) => 1 + left.size() + right.size(),
            _ => 1,
        }
    }

    /// The least and greatest value, given those of each field and variable;
    /// `None` if evaluating it might be an arithmetic fault.
    pub fn bounds(&self, of_leaf: &impl Fn(&Expr) -> (i64, i64)) -> Option<(i64, i64)> {
        match self {
            Expr::Const(value) => Some((*value, *value)),
            Expr::Field(_) | Expr::Var(_) => Some(of_leaf(self)),
            Expr::Neg(inner) => {
                let (low, high) = inner.bounds(of_leaf)?;
                Some((high.checked_neg()?, low.checked_neg()?))
            }
            Expr::Abs(inner) => {
                let (low, high) = inner.bounds(of_leaf)?;
                Some((0, low.checked_abs()?.max(high.checked_abs()?)))
            }
            Expr::Binary(op, left, right) => {
                let ((a, b), (c, d)) = (left.bounds(of_leaf)?, right.bounds(of_leaf)?);
                match op {
                    BinaryOp::Div | BinaryOp::Rem if c <= 0 && 0 <= d => None,
                    BinaryOp::Rem => Some((c.min(-1) + 1, d.max(1) - 1)),
                    BinaryOp::Gcd => Some((0, a.min(c).checked_abs()?.max(b).max(d))),
                    BinaryOp::Pow if c < 0 => None,
                    BinaryOp::Pow => {
                        let largest = op.apply(a.checked_abs()?.max(b.checked_abs()?).max(1), d).ok()?;
                        Some((if a < 0 { -largest } else { 0 }, largest))
                    }
                    // The others are monotone in each argument, so the extremes lie at corners.
                    _ => [(a, c), (a, d), (b, c), (b, d)]
                        .iter()
                        .try_fold((i64::MAX, i64::MIN), |(low, high), &(x, y)| {
                            op.apply(x, y).ok().map(|value| (low.min(value), high.max(value)))
                        }),
                }
            }
        }
    }

    /// The bounds when nothing is known but the fields' types.
    pub fn typed_bounds(&self, fields: &[Field]) -> Option<(i64, i64)> {
        self.bounds(&|leaf| match leaf {
            Expr::Field(field) if fields.get(*field).is_some_and(|field| field.natural) => (0, i64::MAX),
            _ => (i64::MIN, i64::MAX),
        })
    }
}
