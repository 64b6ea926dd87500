//! Test networks, by family and size or by preset.
//!
//! A name, its sizes and a seed give the same network on every platform and in every release; the
//! tests pin each family. Ids and arcs come in the order of the construction unless shuffled.

mod catalogue;
mod delaunay;
mod draft;
mod lattice;
mod layered;
mod random;
#[cfg(test)]
mod tests;
mod town;
mod unstructured;

pub(crate) use catalogue::{FAMILIES, Family, SIZE_OPTIONS};

use crate::model::network::MAX_NODES_OR_ARCS;
use crate::{Error, Network, Result};
use random::Random;

/// The network that `tsdpa generate NAME --SIZE VALUE... --seed SEED` writes.
#[cfg(test)]
pub(crate) fn generate(name: &str, sizes: &[(&str, u64)], seed: u64) -> Result<Network> {
    Recipe::new(name, sizes, seed)?.build()
}

/// All that decides a generated network.
pub(crate) struct Recipe {
    family: &'static Family,
    sizes: Sizes,
    seed: u64,
    pub shuffle: bool,
}

/// The value of each size option; 0 for those that the family lacks.
#[derive(Clone, Copy, Default)]
struct Sizes {
    rows: usize,
    columns: usize,
    side: usize,
    frames: usize,
    nodes: usize,
    arcs: usize,
    degree: usize,
    thinning: usize,
    max_capacity: usize,
}

impl Sizes {
    fn field(&mut self, option: &str) -> &mut usize {
        match option {
            "rows" => &mut self.rows,
            "columns" => &mut self.columns,
            "side" => &mut self.side,
            "frames" => &mut self.frames,
            "nodes" => &mut self.nodes,
            "arcs" => &mut self.arcs,
            "degree" => &mut self.degree,
            "thinning" => &mut self.thinning,
            "max-capacity" => &mut self.max_capacity,
            _ => unreachable!("the catalogue has no --{option}"),
        }
    }

    fn get(mut self, option: &str) -> usize {
        *self.field(option)
    }

    fn at_least(&self, option: &str, least: usize) -> Result<usize> {
        match self.get(option) {
            value if value >= least => Ok(value),
            value => Err(Error::Invalid(format!(
                "--{option} must be at least {least} for this network, not {value}"
            ))),
        }
    }
}

impl Recipe {
    /// The family or preset `name`, with `given` in place of its own sizes.
    pub fn new(name: &str, given: &[(&str, u64)], seed: u64) -> Result<Self> {
        let family = FAMILIES.iter().find(|family| family.name == name);
        let family = family.ok_or_else(|| Error::Invalid(format!("there is no family {name}")))?;
        let mut sizes = Sizes::default();
        for &(option, value) in family.sizes.iter().chain(given) {
            if !family.sizes.iter().any(|size| size.0 == option) {
                let own = family.options();
                let cause = format!("{name} has no --{option}; its sizes are {own}");
                return Err(Error::Invalid(cause));
            }
            let (least, most) = match option {
                "thinning" => (0, 100),
                _ => (1, MAX_NODES_OR_ARCS as u64),
            };
            if !(least..=most).contains(&value) {
                let cause = format!("--{option} must be from {least} to {most}, not {value}");
                return Err(Error::Invalid(cause));
            }
            *sizes.field(option) = value as usize;
        }
        Ok(Self {
            family,
            sizes,
            seed,
            shuffle: family.is_shuffled,
        })
    }

    pub fn build(&self) -> Result<Network> {
        let random = &mut Random::new(self.seed);
        let network = (self.family.build)(&self.sizes, random)?.finish();
        Ok(match self.shuffle {
            true => draft::shuffled(&network, random),
            false => network,
        })
    }

    /// The command that writes this network.
    pub fn command(&self) -> String {
        let mut command = format!("tsdpa generate {}", self.family.name);
        for &(option, _) in self.family.sizes {
            command += &format!(" --{option} {}", self.sizes.get(option));
        }
        let shuffle = if self.shuffle { " --shuffle" } else { "" };
        format!("{command} --seed {}{shuffle}", self.seed)
    }
}
