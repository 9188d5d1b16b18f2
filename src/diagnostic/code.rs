//! The stable codes of errors and warnings. A code is never reused or renumbered.

macro_rules! codes {
    ($($name:ident = $text:literal,)*) => {
        /// The kind of an error or a warning. `docs/errors.md` explains each one.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Code { $($name,)* }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

            pub fn as_str(self) -> &'static str {
                match self { $(Code::$name => $text,)* }
            }
        }
    };
}

codes! {
    // The text
    StrayCharacter = "E101",
    BadTerminal = "E102",
    Syntax = "E103",
    Unclosed = "E104",
    ForeignOperator = "E105",
    SourceTooLarge = "E106",
    Encoding = "E107",
    // Names and types
    UnknownName = "E201",
    Duplicate = "E202",
    ReservedName = "E203",
    WrongKind = "E204",
    WrongOrder = "E205",
    WrongFieldCount = "E206",
    WrongArgumentCount = "E207",
    BadStart = "E208",
    BadRule = "E209",
    BadConstant = "E210",
    BadOption = "E211",
    Import = "E212",
    BadEquation = "E213",
    BadPattern = "E214",
    BadClass = "E215",
    BadLabels = "E220",
    // Running
    Arithmetic = "E301",
    NegativeStart = "E302",
    Nondeterministic = "E303",
    Stuck = "E304",
    Livelock = "E305",
    AssertionFailed = "E306",
    MissingTerm = "E307",
    CircularTerm = "E308",
    InexactDivision = "E309",
    NotConvertible = "E310",
    HypothesisFails = "E311",
    NotEqual = "E312",
    NoTree = "E313",
    InfinitelyMany = "E314",
    NotExportable = "E315",
    CannotWrite = "E316",
    NegativeFactor = "E320",
    NoGuess = "E340",
    BadTerms = "E341",
    NoFormula = "E342",
    // Files named on the command line
    Unreadable = "E401",
    // Limits
    MemoryLimit = "E501",
    StepLimit = "E502",
    Timeout = "E503",
    Interrupted = "E504",
    TooLarge = "E505",
    // Warnings
    Unreachable = "W101",
    Unused = "W102",
    NeverHolds = "W103",
    LoopAtZero = "W104",
    Overlap = "W105",
    OffRunLivelock = "W106",
    NeverAccepts = "W107",
    NoBaseCase = "W108",
    BothInfinite = "W109",
    NeverGrows = "W110",
    PushOnEmpty = "W111",
    RoundedConstant = "W112",
    MisreadSign = "W113",
    UnwrittenLetter = "W114",
    SameText = "W115",
    LongTerm = "W120",
}

impl Code {
    pub fn exit_status(self) -> u8 {
        match &self.as_str()[..2] {
            "E4" => 2,
            "E5" => 3,
            _ => 1,
        }
    }
}
