//! The options of every command that reads a network.

use std::path::PathBuf;

use crate::{Network, Result};

#[derive(clap::Args)]
pub(super) struct InputArgs {
    /// The network's file, or - for standard input
    pub network: PathBuf,
}

impl InputArgs {
    /// Reads the network and applies the options. It may lack terminals.
    pub fn load(&self) -> Result<Network> {
        todo!()
    }

    /// [`load`](Self::load), for a command that needs a source and a sink.
    pub fn load_with_terminals(&self) -> Result<Network> {
        todo!()
    }
}
