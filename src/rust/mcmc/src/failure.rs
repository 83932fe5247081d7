//! Errors as values, with what a program needs to tell them apart without reading their words.

/// What an error or a warning is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// The text breaks the grammar.
    Syntax,
    /// No variable, function, law or argument has this name.
    UnknownName,
    /// Extents do not fit together.
    Shape,
    /// An index, a range or a count is not whole, not fixed or out of range.
    Index,
    /// A cell has two definitions.
    Redefinition,
    /// A node depends on itself.
    Cycle,
    /// Data are malformed, missing or impossible.
    InvalidData,
    /// A law or a function is given a value that it cannot take.
    InvalidParameter,
    /// A matrix that must have an inverse has none.
    SingularMatrix,
    /// The posterior has no finite integral.
    ImproperPosterior,
    /// Starting values do not suit the model.
    Inits,
    /// No state of positive density was found.
    ImpossibleStart,
    /// What is asked for cannot be recorded.
    Monitor,
    /// A limit of the package or of the machine is reached.
    Limit,
    /// It has a meaning elsewhere, but not here.
    Unsupported,
    /// The model leaves data unread.
    UnusedData,
    /// It runs, but is unlikely to be what was meant.
    Suspect,
    /// Any other argument is refused.
    Input,
    /// A file cannot be read or written.
    File,
    /// Arithmetic has broken down.
    Numerical,
    /// A user's function failed, or returned what it must not.
    Callback,
    /// The user pressed Ctrl-C.
    Interrupted,
    /// A stored state is damaged, or is of another model.
    DamagedState,
    /// A bug in the package.
    Internal,
}

impl ErrorKind {
    /// The `kind` of R's condition. Users' handlers depend on it, and `?gibbsr_error` lists them all.
    pub fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::UnknownName => "unknown_name",
            Self::Shape => "shape",
            Self::Index => "index",
            Self::Redefinition => "redefinition",
            Self::Cycle => "cycle",
            Self::InvalidData => "invalid_data",
            Self::InvalidParameter => "invalid_parameter",
            Self::SingularMatrix => "singular_matrix",
            Self::ImproperPosterior => "improper_posterior",
            Self::Inits => "inits",
            Self::ImpossibleStart => "impossible_start",
            Self::Monitor => "monitor",
            Self::Limit => "limit",
            Self::Unsupported => "unsupported",
            Self::UnusedData => "unused_data",
            Self::Suspect => "suspect",
            Self::Input => "input",
            Self::File => "file",
            Self::Numerical => "numerical",
            Self::Callback => "callback",
            Self::Interrupted => "interrupted",
            Self::DamagedState => "damaged_state",
            Self::Internal => "internal",
        }
    }
}

/// The line and column of the first and last characters of some text, all counted from one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    pub first: [u32; 2],
    pub last: [u32; 2],
}

/// An error that ends a chain or a call, worded for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Failure {
    pub kind: ErrorKind,
    pub message: String,
    /// Where in the user's text it lies.
    pub location: Option<Location>,
}

impl Failure {
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self {
            kind,
            message: message.into(),
            location: None,
        }
    }
}
