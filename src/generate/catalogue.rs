//! The names that `tsdpa generate` knows. A preset is a family with other default sizes.

use super::draft::Draft;
use super::random::Random;
use super::{Sizes, delaunay, lattice, layered, town, unstructured};
use crate::Result;

/// Each size option and its help.
pub(crate) const SIZE_OPTIONS: [(&str, &str); 9] = [
    ("rows", "Nodes in each column"),
    ("columns", "Columns from the source to the sink"),
    ("side", "Nodes along each side of a frame or a cube"),
    ("frames", "Frames from the source to the sink"),
    ("nodes", "Nodes, terminals included"),
    ("arcs", "Arcs"),
    ("degree", "Arcs or edges that each node starts"),
    ("thinning", "Percentage of edges to remove"),
    ("max-capacity", "Random capacities run from 1 to this"),
];

type Build = fn(&Sizes, &mut Random) -> Result<Draft>;

pub(crate) struct Family {
    pub name: &'static str,
    pub about: &'static str,
    /// The size options that it takes, with their defaults.
    pub(super) sizes: &'static [(&'static str, u64)],
    pub(super) build: Build,
    pub(super) is_shuffled: bool,
}

impl Family {
    /// Its default sizes, as options.
    pub fn options(&self) -> String {
        let option = |(option, value): &(&str, u64)| format!("--{option} {value}");
        self.sizes.iter().map(option).collect::<Vec<_>>().join(" ")
    }
}

const fn family(
    name: &'static str,
    about: &'static str,
    build: Build,
    sizes: &'static [(&'static str, u64)],
) -> Family {
    Family {
        name,
        about,
        sizes,
        build,
        is_shuffled: false,
    }
}

const USUAL: (&str, u64) = ("max-capacity", 10_000);
const MILLION: (&str, u64) = ("max-capacity", 1_000_000);
const HUNDRED: (&str, u64) = ("max-capacity", 100);
const RLG_LONG: &[(&str, u64)] = &[("rows", 64), ("columns", 16_384), ("degree", 3), USUAL];

#[rustfmt::skip]
pub(crate) static FAMILIES: [Family; 24] = [
    family("rlg", "Washington random level graph", layered::random_levels,
        &[("rows", 16), ("columns", 256), ("degree", 3), USUAL]),
    family("rlg-long", "The TSDPA paper's RLG-Long", layered::random_levels, RLG_LONG),
    family("rlg-wide", "The TSDPA paper's RLG-Wide", layered::random_levels,
        &[("rows", 8_192), ("columns", 64), ("degree", 3), USUAL]),
    family("rlg-long-x8", "Eight times rlg-long", layered::random_levels,
        &[("rows", 256), ("columns", 32_768), ("degree", 3), USUAL]),
    Family {
        is_shuffled: true,
        ..family("rlg-long-shuffled", "rlg-long with --shuffle", layered::random_levels, RLG_LONG)
    },
    family("line", "Washington line", layered::line,
        &[("rows", 4), ("columns", 256), ("degree", 8), MILLION]),
    family("line-moderate", "The TSDPA paper's Line-Moderate", layered::line,
        &[("rows", 4), ("columns", 16_384), ("degree", 64), MILLION]),
    family("mesh", "Washington mesh", layered::mesh,
        &[("rows", 50), ("columns", 50), MILLION]),
    family("genrmf", "Square frames joined by permutations", layered::genrmf,
        &[("side", 8), ("frames", 64), USUAL]),
    family("genrmf-long", "The TSDPA paper's Genrmf-Long", layered::genrmf,
        &[("side", 30), ("frames", 724), USUAL]),
    family("genrmf-wide", "The TSDPA paper's Genrmf-Wide", layered::genrmf,
        &[("side", 28), ("frames", 5), USUAL]),
    family("genrmf-wide-large", "genrmf-wide, large enough to time", layered::genrmf,
        &[("side", 147), ("frames", 12), USUAL]),
    family("genrmf-long-x8", "Eight times genrmf-long", layered::genrmf,
        &[("side", 48), ("frames", 2_304), USUAL]),
    family("ak", "The worst case of push-relabel", layered::ak,
        &[("nodes", 80_006)]),
    family("segmentation", "Blobs in a noisy volume", lattice::segmentation,
        &[("side", 96)]),
    family("grid", "A planar grid, with coordinates", lattice::grid,
        &[("rows", 1_000), ("columns", 1_000), USUAL]),
    family("thinned-grid", "A grid with edges missing, with coordinates", lattice::grid,
        &[("rows", 300), ("columns", 300), ("thinning", 20), USUAL]),
    family("delaunay", "A planar triangulation, with coordinates", delaunay::delaunay,
        &[("nodes", 100_000), USUAL]),
    family("town", "Roads, with coordinates in metres", town::town,
        &[("nodes", 2_500)]),
    family("matching", "Bipartite matching", unstructured::matching,
        &[("nodes", 1_000_000), ("degree", 5)]),
    family("power-law", "Hubs, and many nodes tied to each terminal", unstructured::power_law,
        &[("nodes", 500_000), ("degree", 4), HUNDRED]),
    family("lognormal", "Lognormal out-degrees of mean 127.1", unstructured::lognormal,
        &[("nodes", 10_240), ("max-capacity", 1)]),
    family("netgen", "A skeleton path and random arcs, after NETGEN", unstructured::netgen,
        &[("nodes", 10_000), ("arcs", 100_000), USUAL]),
    family("random", "A small netgen; terminals have the most paths", unstructured::most_paths,
        &[("nodes", 20), ("arcs", 56), HUNDRED]),
];
