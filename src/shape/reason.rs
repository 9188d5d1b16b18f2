//! Every reason for which rules are refused, with its wording. Each says what idx could not do.

use crate::series;
use num_bigint::BigInt;

macro_rules! reasons {
    ($($name:ident $(($($field:ident: $kind:ty),*))? => $text:literal,)*) => {
        #[derive(Clone, Debug, PartialEq, Eq)]
        pub enum Reason { $($name $(($($kind),*))?,)* }

        impl std::fmt::Display for Reason {
            fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                match self { $(Reason::$name $(($($field),*))? => write!(formatter, $text),)* }
            }
        }
    };
}

reasons! {
    // Any shape.
    TooLong => "its rules take too long to analyse",
    Stack => "it uses a stack",
    LargeConstants => "its constants are too large",
    DivisionByZero => "it divides by zero",
    NoStart => "it can't start at every argument",
    Fault(fault: &'static str) => "{fault}",

    // Stacks.
    SharedAgain => "several of its children read the stack, and idx finds no bound on how many branches come to share it",
    VariableAfterPop => "it reads a `for` variable after a pop",
    StartAtoms => "idx can't make the indices of these atoms from one another",
    NoPlainStack => "its index is not one stack of bare symbols",
    NoCounter => "after it, the stack is not copies of one symbol above a bottom",
    PushAfterPop => "it pushes after a pop, so the stack is not loaded and then only popped",
    Pushes => "it pushes",
    MayStall => "idx can't show that the word grows as this is applied again and again",
    SeveralTrees => "a non-terminal that pops has several trees on one stack, or several children go on loading",

    // The choice of a method for counting.
    EngineIsGeneral => "`--engine general` is set",
    StackIndices => "the indices are stacks",
    QuickSearch => "its search ends at once",
    NoFields => "there are no fields",
    NoTally => "its index is not one field that is only shifted or set",
    MayChoose => "idx can't show that this is the only move wherever it applies",
    MayHaveNoRule => "idx can't show that this state always accepts or has a rule that applies",
    MayBeUndefined => "idx can't show that this operation is defined wherever the rule applies",
    NoMeasure => "idx finds nothing that falls on each cycle through this rule",
    Oracle => "a guard asks a transducer",
    WeightIsNoPolynomial => "a factor, or the number of ways to share labels, is no polynomial",
    MayNotCompute => "only its summaries can tell whether it computes",
    FactorMayBeNegative => "a factor might be negative",
    MayNotBeWhole => "its terms must be checked to be whole",
    QuickerByItself => "each term is quicker by itself",
    MissingTerms => "some of its terms have no value",
    LongLags => "its equations reach too far",
    LongLagsWithDivision => "it divides, and its equations reach too far",
    VanishingCoefficient => "a coefficient is zero on the way, so the terms may be far smaller than their matrices",
    FewCellsReached => "few of its cells are reached",
    TooManyIndices => "its indices are too many to hold",

    // A line: one field that falls.
    RangeAcrossFields => "the range does not run up one field",
    SeveralWideFields => "more than one field takes many values",
    StartsBelowZero => "it starts below zero",
    BarrenRule => "a rule can never give a tree",
    MayFail => "a rule's arithmetic might fail",
    EvenSteps => "no step or guard divides",
    NoParameter => "it has no parameter",
    SeveralParameters => "it has more than one parameter",
    StartsFromStack => "it starts from a stack",
    ParameterInSeveralFields => "its parameter must go into exactly one field",
    StartIsNoShift => "it does not start at the parameter plus a small constant",
    RepeatsAreNoPolynomial => "how often its loops repeat it is not one polynomial",
    RaisesIndex => "it raises the index",
    UnevenStep => "it does not lower the index by a constant",
    TestsMoreThanIndex => "it tests more than the index",
    HighPower => "it has a power that is no polynomial of modest degree",
    ChangingRemainder => "it has a division whose remainder changes with the index",
    TestsVariable => "it makes a case distinction on a `for` variable",
    OtherField(other: String, own: String) => "it uses the field `{other}` beside `{own}`",
    GrowingSum(var: String) => "its children depend on `{var}`, so it sums over ever more terms",
    FilteredFor(var: String) => "the values that `{var}` may take are not counted by a polynomial",
    LongStep(most: i64) => "it lowers the index by more than {most}",
    Fails(fault: &'static str) => "it fails: {fault}",
    LateChange(at: BigInt) => "it still changes its behaviour at {at}, which would take as many initial values",
    CycleAtOneIndex(head: String) => "through this rule `{head}` comes back to itself at the same index",
    CycleAt(node: String) => "{node}, this closes a cycle, so the count is infinite",
    RunsAway(node: String) => "{node}, the index has run far from the start, and no guard stops it",

    // A table.
    TooManyCalls => "there are too many calls or non-terminals",
    NoFieldChanges => "no field changes",
    LongFor => "a `for` is too long",
    MayOverflow => "a rule's arithmetic might overflow",
    TestInLongFor => "a test depends on the variable of a long `for`",
    NotAffine => "a rule's arithmetic is not affine",
    ShortRows => "its rows are too short to gain anything",
    LargeIndices => "its indices are too large",
    LargeOrEndlessIndices => "its indices are too large, or may go on for ever",
    EndlessIndices => "its indices may go on for ever",
    ManyRepeats => "a `for` repeats an alternative more than 2^64 times",
    MixedFields => "a step mixes the fields in a way that no row follows",
    MayCycle => "a non-terminal may come back to itself at the same index",
    ManyFieldsChange(most: usize) => "more than {most} fields change",
    AxisMovesBothWays(axis: String) => "`{axis}` does not always move one way while the other fields stand still",
    NothingFalls(axis: String) => "beside `{axis}`, no field and no sum of fields always falls",

    // A system of series.
    ParameterPlacement =>
        "its parameter must go into one field, as in `2 * n + 1`, or into the two of a path with plain steps",
    SecondWideField => "a second field takes many values here",
    ThirdWideField => "a third field takes many values here",
    LateGuard => "a guard of it still changes past n = 2^20",
    NotLinear => "an index or a guard of it is not linear",
    TangledFors => "its `for`s do not simply share the index among its parts",
    WrongSizes => "the sizes of its parts do not add up",
    NegativeFactor => "a factor of it is negative",
    EarlyCall => "it calls an object before its first index",
    DivisorSum => "it sums over divisors",
    DivisorFunction(word: &'static str) => "idx has no equation for `{word}` in this place",
    DivisionByZeroInSum => "it divides by zero inside a sum",
    NoIntegral => "idx can't write its terms by products, derivatives and integrals of series",
    NegativeExponent => "the exponent of the mark may be negative",
    VaryingExponent => "the exponent of the mark is not a constant, nor linear in the height",
    ExponentInProduct => "in a product over the sizes of the parts, the exponent of a mark may depend only on the number of copies, linearly",
    NoDilation => "the exponent of the mark grows with the height, and idx finds no q-equation for these paths",
    NoProduct => "idx does not see a product over the sizes of the parts in it",
    NoLinearWeights => "the weights of its steps are not linear in its counters",
    NotUniform => "its tests are not all of a field, or of a difference of two, against a constant",
    PairPlacement => "its two parameters must go into two fields, as in `[n, k]` or `[n - k, k + 1]`",
    NoPairEquation => "idx can't write its terms by products and derivatives of series in x and y",
    FaultInPart => "idx needs each non-terminal at all values of two fields, and one of those counts is infinite or an error",
    NoBorder => "it needs the series of one row or column of the counts, and idx finds no closed form for that",
    NoGeneralEquation => "this sequence has no general equation",
    LateInitialValue => "this sequence has an initial value past n = 2^20",
    UnboundedSteps => "its steps are not bounded",
    VaryingWeight => "its weight is not a constant",
    LengthMustFall => "the length must fall, and be compared only with constants",
    EndOfPath => "a path must end where the length is at least 0, and the counter is compared only with constants",
    SilentCycle => "it can be taken again and again without using up the length",
    JumpsAndLongSteps => "it takes or tests too much of the length, for paths whose counter also moves by unbounded steps",
    CounterAgainstLength => "its guard compares the counter with the length, and does more than prune",
    NotLinearInN => "this is not linear in n and the `for` variables, with whole coefficients",
    BadDivisor => "this divisor is zero, or no product of powers, factorials, binomials and polynomials in one index",
    VaryingBase => "the base of this power is not a constant",
    Product => "a `product` has no equation here; a sequence of its own may have one",
    NegativeFactorial => "it takes the factorial of a negative number",
    CallWithSeveralArguments => "it calls an object of several parameters; one such as `let D = G(n, n)` has only one",
    NegativeIndices => "it reads ever more negative indices",
    InfiniteSum => "it has infinitely many parts of one size",
    FirstDivisors => "it treats the first divisors apart",
    NoConvolution => "its parts do not share the index among them, as `k` and `n - k` do",
    MultipleSum => "idx can't take these sums one at a time; an inner sum in one variable may be declared as a sequence of its own",
    DeepCalls(most: usize) => "calls are nested more than {most} deep",
    ManyCases(most: usize) => "it falls into more than {most} cases",
    LongPeriod(most: usize) => "it has a period of more than {most}",
    ManyIndexValues(most: usize) => "an index of it takes more than {most} values that must be told apart",
    ManyProducts(most: usize) => "this multiplies out to more than {most} products",
    HighDegree(most: usize) => "this has a degree above {most}",
    HighExponent(most: u64) => "only a constant may have an exponent above {most}",
    InfiniteCall(object: String) => "a count of `{object}` is infinite",
    Improper(reason: series::refusal::Reason) => "{reason}",
}
