//! Roads that the edge of a map cuts off. They look like dead ends, but traffic comes in on them.

use super::report::counted;
use crate::Network;
use crate::model::network::sorted_set;

/// The ends of such roads that are not where the user said that traffic comes from.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct CutOffEnds {
    /// Those that now count as outside.
    pub counted: usize,
    /// Those between the areas that do not, because traffic comes from one place.
    pub uncounted: usize,
    /// Those in the protected area, which no ring can watch.
    pub protected: usize,
}

impl CutOffEnds {
    /// Counts the ends in `network`. If traffic `is_from_everywhere` beyond some area, those that are
    /// not protected become sources.
    pub fn settle(network: &mut Network, is_from_everywhere: bool) -> Self {
        let ends = network
            .geography
            .streets
            .iter()
            .flat_map(|it| &it.entrances);
        let ends = ends.filter(|end| network.sources.binary_search(end).is_err());
        let (protected, between): (Vec<u32>, Vec<u32>) =
            ends.partition(|end| network.sinks.binary_search(end).is_ok());
        let counted = if is_from_everywhere { between.len() } else { 0 };
        network.sources = sorted_set([&network.sources, &between[..counted]].concat());
        Self {
            counted,
            uncounted: between.len() - counted,
            protected: protected.len(),
        }
    }

    /// What the user must know, in a sentence each.
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        let remarks = [
            (
                self.counted,
                "between the areas: counted as outside, since traffic may come in there",
            ),
            (
                self.uncounted,
                "between the areas: routes that leave the map and come back are not seen. --from outside:NODES counts such ends as outside",
            ),
            (
                self.protected,
                "in the protected area: no sensor sees what comes in there. Use a larger extract",
            ),
        ];
        let remarks = remarks.into_iter().filter(|it| it.0 > 0);
        remarks.map(|(count, rest)| {
            format!(
                "The edge of the extract cuts off {} {rest}.",
                counted(count, "road end")
            )
        })
    }
}
