//! What a message tells the user to ask for, in the words of the program that shows it.
//!
//! A message names a [`Hint`], never a flag: `format!("round them with {Round}")`. The command and
//! the library spell it as a flag, and the Python package, which compiles these sources again, as a
//! keyword. A hint is worded when its message is made, since the public [`Error`](crate::Error)
//! holds text and so does the log. An option that only the command has needs no hint.

use std::fmt;

/// An option that both the command and the Python package have, or a remedy that differs.
#[allow(
    dead_code,
    reason = "which hints a build gives depends on its features"
)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Hint {
    Round,
    Undirected,
    UnitCapacities,
    Missing,
    NodeCapacities,
    AutoAlgorithm,
    PushRelabelAlgorithm,
    /// The option alone, without its value.
    Columns,
    /// The columns of the ends, and perhaps of the capacity.
    EndColumns,
    CapacityColumn,
    /// The capacity of a graph whose ends are no columns.
    CapacityAttribute,
    /// The same, and the capacity of the way back.
    ReverseAttribute,
    /// A whole sentence on a build that cannot read HDF5.
    NoHdf5,
}

impl Hint {
    #[cfg(feature = "binding")]
    pub const fn words(self) -> &'static str {
        crate::python::keyword(self)
    }

    #[cfg(not(feature = "binding"))]
    pub const fn words(self) -> &'static str {
        match self {
            Self::Round => "--round DIGITS",
            Self::Undirected => "--undirected",
            Self::UnitCapacities => "--capacity unit",
            Self::Missing => "--missing AMOUNT",
            Self::NodeCapacities => "--node-capacities",
            Self::AutoAlgorithm => "--algorithm auto",
            Self::PushRelabelAlgorithm => "--algorithm h-prf",
            Self::Columns => "--columns",
            Self::EndColumns => "--columns TAIL,HEAD[,CAPACITY]",
            Self::CapacityColumn => "--columns TAIL,HEAD,CAPACITY",
            Self::CapacityAttribute => "--columns source,target,CAPACITY",
            Self::ReverseAttribute => "--columns source,target,CAPACITY,REVERSE",
            Self::NoHdf5 => {
                "this tsdpa was built without HDF5; build it with the cargo feature hdf5"
            }
        }
    }
}

impl fmt::Display for Hint {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.words())
    }
}
