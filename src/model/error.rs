//! What can go wrong, and whose fault it is.

/// The result of any fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed. Match on the variant: the text is for people and may change.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file is missing, damaged or not what it claims to be.
    #[error("{file}{}: {cause}", line.map(|line| format!(", line {line}")).unwrap_or_default())]
    #[non_exhaustive]
    Input {
        /// The file as the user named it.
        file: String,
        /// The line, counted from 1, where there is one to blame.
        line: Option<u64>,
        /// What is wrong there.
        cause: String,
    },
    /// The request cannot be met as it stands: a bad option, or a network that breaks a rule.
    #[error("{0}")]
    Invalid(String),
    /// A solution is not a maximum flow of its network.
    #[error("{0}")]
    Wrong(String),
    /// The system refused a read or a write.
    #[error("{action}: {source}")]
    #[non_exhaustive]
    Io {
        /// What was being done.
        action: String,
        /// The system's reason.
        source: std::io::Error,
    },
    /// The run could not finish, through no fault of the input.
    #[error("{0}")]
    Failed(String),
    /// Another rank of the job failed, and holds the cause.
    #[error("another rank failed")]
    #[non_exhaustive]
    OtherRank {
        /// Whether that rank blamed the input.
        bad_input: bool,
    },
}

impl Error {
    pub(crate) fn input(file: impl ToString, line: Option<u64>, cause: impl Into<String>) -> Self {
        let (file, cause) = (file.to_string(), cause.into());
        Self::Input { file, line, cause }
    }

    pub(crate) fn io(action: impl Into<String>, source: std::io::Error) -> Self {
        let action = action.into();
        Self::Io { action, source }
    }

    /// Whether the input or the arguments are to blame, rather than the run.
    pub fn is_bad_input(&self) -> bool {
        matches!(
            self,
            Self::Input { .. } | Self::Invalid(_) | Self::OtherRank { bad_input: true }
        )
    }
}

/// A message shows this many characters of a user's text.
const QUOTED_CHARACTERS: usize = 60;

/// A user's text for a message: in quotes, cut short, and with no control characters.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(QUOTED_CHARACTERS) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
