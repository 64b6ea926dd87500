//! Chooses the method. These functions are pure: they see figures, and every threshold is in [`Ranks`].

use super::lanes;
use super::survey::{Known, Sampled, Survey};
use crate::model::tuning::Ranks;
use crate::{Algorithm, Options, Partitioner};

/// What the ranks do with their regions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Method {
    TwoStage,
    Settle,
    Pulses,
    Tiles,
    /// One block for each rank, with pseudoflow across the borders.
    Lanes,
    EdmondsKarp,
}

/// How the regions are found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Division {
    SlabsByIds,
    /// Slabs of the levels that a search finds. For the head start, the outer two hold all terminal arcs.
    SlabsBySearch {
        spares_terminals: bool,
    },
    Blocks,
    Cells,
    Metis,
}

/// The work of several ranks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Teamwork {
    pub method: Method,
    pub division: Division,
    /// At most this many ranks get a region.
    pub regions: usize,
}

/// How a network is solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plan {
    /// Rank 0 solves alone.
    Alone(Solver),
    /// Nodes are settled singly while the arcs stay in their slices. So many ranks have enough to do.
    Peel {
        ranks: usize,
    },
    Together(Teamwork),
}

/// What runs on one core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Solver {
    /// A general engine, or `Auto` for the one that the residual graph suggests.
    Engine(Algorithm),
    /// The planar solver that the user named. It refuses a network that is not planar.
    Planar,
    /// The planar solver, and a general engine if the network has a crossing after all.
    PlanarIfPossible,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Choice {
    pub plan: Plan,
    /// Why `auto` chose so, if it had a choice between one core and several.
    pub reason: Option<String>,
}

impl Method {
    pub fn algorithm(self) -> Algorithm {
        match self {
            Self::TwoStage => Algorithm::Tsdpa,
            Self::Settle => Algorithm::Settle,
            Self::Pulses => Algorithm::Pulse,
            Self::Tiles | Self::Lanes => Algorithm::Tiles,
            Self::EdmondsKarp => Algorithm::EdmondsKarp,
        }
    }

    /// The boxes or cells of each region.
    pub fn pieces(self, tuning: &Ranks) -> usize {
        match self {
            Self::Tiles => tuning.tiles_for_each_rank,
            _ => 1,
        }
    }
}

pub(super) fn plan(survey: &Survey, options: &Options, ranks: usize) -> Known<Choice> {
    use Algorithm::*;
    let planner = Planner {
        survey,
        options,
        tuning: &options.tuning.ranks,
        ranks,
    };
    let together = |method| planner.named(method).map(Plan::Together);
    let plan = match options.algorithm {
        Auto if ranks == 1 => planner.alone()?,
        Auto => return planner.auto(),
        Tsdpa if ranks == 1 => Plan::Alone(Solver::Engine(Auto)),
        Tsdpa | TsdpaM | TsdpaS | TsdpaMh | TsdpaSh => together(Method::TwoStage)?,
        Settle => together(Method::Settle)?,
        Pulse => together(Method::Pulses)?,
        Tiles => match lanes::for_tiles(survey, options, ranks)? {
            Some(teamwork) => Plan::Together(teamwork),
            None => together(Method::Tiles)?,
        },
        EdmondsKarp => together(Method::EdmondsKarp)?,
        Planar | PlanarNaive => Plan::Alone(Solver::Planar),
        engine @ (HPrf | QPrf | Mdp | Sdp | Dinic | Pseudoflow) => {
            Plan::Alone(Solver::Engine(engine))
        }
    };
    Ok(Choice { plan, reason: None })
}

struct Planner<'a> {
    survey: &'a Survey,
    options: &'a Options,
    tuning: &'a Ranks,
    ranks: usize,
}

/// With an arc each way on every edge, a planar network has fewer arcs than this for each node.
const PLANAR_DEGREE: u64 = 6;
const WIDE: &str = "the network is at least about as wide as it is long";
const HUBS: &str = "hubs leave the network no narrow borders";

/// A choice and its reason, or the reason against it.
type Verdict = Result<(Teamwork, String), String>;

impl Planner<'_> {
    /// What `auto` runs on one core.
    fn alone(&self) -> Known<Plan> {
        let is_planar = self.may_use_the_planar_solver() && self.survey.may_be_planar()?;
        Ok(Plan::Alone(match is_planar {
            true => Solver::PlanarIfPossible,
            false => Solver::Engine(Algorithm::Auto),
        }))
    }

    /// The regions for a method that the user named.
    fn named(&self, method: Method) -> Known<Teamwork> {
        let (survey, options, regions) = (self.survey, self.options, self.ranks);
        let division = match (options.partition, method) {
            (Some(Partitioner::Metis), _) => Division::Metis,
            (Some(Partitioner::Blocks), _) => Division::Blocks,
            (Some(Partitioner::Cells), _) => Division::Cells,
            _ if options.algorithm == Algorithm::Tsdpa => return self.thick_slabs(),
            (Some(Partitioner::Lnd), _) | (None, Method::TwoStage) => Division::SlabsBySearch {
                spares_terminals: false,
            },
            (None, Method::Pulses) if survey.may_use_metis => Division::Metis,
            (None, _) => self.compact_division(regions)?,
        };
        Ok(Teamwork {
            method,
            division,
            regions,
        })
    }

    /// Whether the ids show where nodes lie, so that few arcs join blocks.
    fn has_local_ids(&self, regions: usize) -> Known<bool> {
        Ok(self.survey.blocks(regions)?.crossing_share <= self.tuning.most_crossing_share)
    }

    /// Cells where they gain something over blocks. In a dense network the first few would take
    /// nearly all nodes.
    fn compact_division(&self, regions: usize) -> Known<Division> {
        Ok(
            match self.outgrows_a_cell(regions) || self.has_local_ids(regions)? {
                true => Division::Blocks,
                false => Division::Cells,
            },
        )
    }

    /// Slabs that suit the head start, or else the paper's.
    fn thick_slabs(&self) -> Known<Teamwork> {
        let (levels, division) = match self.survey.levels_by_ids()? {
            levels @ 2.. => (levels, Division::SlabsByIds),
            _ => {
                let levels = self.survey.levels_by_search()?;
                let spares_terminals = levels > 0;
                (levels, Division::SlabsBySearch { spares_terminals })
            }
        };
        let most = (levels / self.tuning.fewest_levels_in_a_slab).max(2);
        Ok(Teamwork {
            method: Method::TwoStage,
            division,
            regions: if levels == 0 {
                self.ranks
            } else {
                most.min(self.ranks)
            },
        })
    }

    fn auto(&self) -> Known<Choice> {
        let (survey, options) = (self.survey, self.options);
        let most = (survey.arcs / self.tuning.fewest_arcs_in_a_region) as usize;
        let regions = if survey.keeps_spread {
            self.ranks
        } else {
            most.min(self.ranks)
        };
        let team = |method, division| Teamwork {
            method,
            division,
            regions: self.ranks,
        };
        let verdict = match options.partition {
            Some(Partitioner::Metis) => {
                let reason = "METIS's regions form no chain, which suits pulses";
                Ok((team(Method::Pulses, Division::Metis), reason.into()))
            }
            Some(named @ (Partitioner::Blocks | Partitioner::Cells)) => {
                let is_blocks = named == Partitioner::Blocks;
                let division = if is_blocks {
                    Division::Blocks
                } else {
                    Division::Cells
                };
                let reason = "compact regions form no chain, which suits settling";
                Ok((team(Method::Settle, division), reason.into()))
            }
            Some(Partitioner::Lnd) => Ok((self.thick_slabs()?, "slabs suit the head start".into())),
            None if regions < 2 => Err("the network is too small to share out".into()),
            None => self.by_shape(regions)?,
        };
        let has_hubs =
            (survey.sampled).is_some_and(|it| it.degree_skew > self.tuning.most_degree_skew);
        let may_peel = has_hubs
            && regions >= self.tuning.fewest_ranks_to_peel
            && !options.flows
            && !survey.has_start;
        let (plan, reason) = match verdict {
            Ok((teamwork, reason)) => (Plan::Together(teamwork), reason),
            Err(reason) if survey.keeps_spread => (
                Plan::Together(team(Method::Pulses, self.compact_division(regions)?)),
                format!("each rank keeps its share, and {reason}"),
            ),
            Err(reason) if may_peel => (
                Plan::Peel { ranks: regions },
                format!("{reason}, so its nodes are settled singly"),
            ),
            Err(reason) => (self.alone()?, reason),
        };
        Ok(Choice {
            plan,
            reason: Some(reason),
        })
    }

    fn by_shape(&self, regions: usize) -> Known<Verdict> {
        let (survey, tuning) = (self.survey, self.tuning);
        let sampled = survey.sampled()?;
        // A pass over the arcs tells, and is spared if the sample rules out that many levels.
        let by_ids = |wanted: usize| match (wanted as u64 - 1) * u64::from(sampled.longest_arc) {
            span if span <= sampled.terminal_gap.into() => survey.levels_by_ids(),
            _ => Ok(0),
        };
        let is_rich = self.has_terminal_arcs(sampled, tuning.rich_terminal_arcs);
        if is_rich && by_ids(tuning.fewest_levels)? < tuning.fewest_levels {
            let settles_well = self.settles_nearly_all(regions, sampled)?;
            if !settles_well && let Some(lanes) = lanes::for_auto(survey, self.options, regions)? {
                return Ok(Ok(lanes));
            } else if !settles_well && regions < tuning.fewest_regions_to_settle {
                return Ok(Err(format!(
                    "{regions} regions are too few to gain by settling"
                )));
            }
            return self.local_work(regions, sampled);
        }
        let verdict = self.head_start(regions, by_ids(2)?, sampled)?;
        // In a flat lattice with few terminal arcs, the work gathers in one lane at a time.
        if verdict.is_err()
            && sampled.is_a_lattice
            && survey.blocks(regions)?.axes > 2
            && let Some(lanes) = lanes::for_auto(survey, self.options, regions)?
        {
            return Ok(Ok(lanes));
        }
        if let Err(reason) = &verdict
            && regions >= tuning.fewest_ranks_for_wide_flow
            && self.has_local_ids(regions)?
        {
            let teamwork = Teamwork {
                method: Method::Tiles,
                division: Division::Blocks,
                regions,
            };
            return Ok(Ok((
                teamwork,
                format!("{reason}, and its ids form blocks for {regions} ranks"),
            )));
        }
        Ok(verdict)
    }

    fn has_terminal_arcs(&self, sampled: Sampled, for_each_node: f64) -> bool {
        sampled.terminal_share * self.survey.arcs as f64 >= for_each_node * self.survey.nodes as f64
    }

    /// Whether most arcs of an average node must leave any tile, so that no search need try.
    fn outgrows_a_cell(&self, regions: usize) -> bool {
        let tiles = (regions * self.tuning.tiles_for_each_rank) as u64;
        self.survey.arcs / self.survey.nodes > self.survey.nodes / tiles
    }

    /// Whether settling will leave so small a kernel that it beats lanes, whose ranks wait for one another.
    fn settles_nearly_all(&self, regions: usize, sampled: Sampled) -> Known<bool> {
        let tuning = self.tuning;
        let is_full = self.has_terminal_arcs(sampled, tuning.lanes.most_terminal_arcs);
        let has_enough_regions = regions >= tuning.fewest_regions_to_settle;
        if !sampled.is_a_lattice {
            return Ok(is_full && has_enough_regions);
        }
        // In the halves of a lattice either does well. Lanes leave no kernel, but are slower where the flow
        // has far to go from its terminal arcs.
        if !has_enough_regions && (is_full || !lanes::may_pay(self.survey, self.options)) {
            return Ok(false);
        }
        let blocks = self.survey.blocks(regions)?;
        Ok(blocks.border_weight <= tuning.most_border_weight
            && blocks.paired_share >= tuning.least_paired_share)
    }

    /// Where most flow ends near where it starts, compact regions do most of the work alone.
    fn local_work(&self, regions: usize, sampled: Sampled) -> Known<Verdict> {
        let tuning = self.tuning;
        let (blocks, can_tile) = (
            self.survey.blocks(regions)?,
            regions >= tuning.fewest_ranks_for_tiles,
        );
        let crossing = format!(
            "{:.1}% of the arcs join {regions} blocks",
            100.0 * blocks.crossing_share
        );
        let are_ids_local = blocks.crossing_share <= tuning.most_crossing_share;
        let is_border_light = blocks.border_weight <= tuning.most_border_weight;
        let is_thin = sampled.longest_arc < tuning.thinnest_border;
        let is_paired = blocks.paired_share >= tuning.least_paired_share && !is_thin;
        // Pulses work on lists of arcs, and so need many more ranks to catch up with diagonals.
        let outruns_tiles = sampled.is_a_lattice
            && !self.survey.keeps_spread
            && regions < tuning.fewest_ranks_for_wide_flow;
        let (method, division, reason) = match (are_ids_local, can_tile) {
            (true, _) if is_border_light && (is_paired || can_tile && !outruns_tiles) => {
                (Method::Settle, Division::Blocks, format!("only {crossing}"))
            }
            (true, true) if outruns_tiles => {
                return Ok(Err("much flow must cross any border of this lattice".into()));
            }
            (true, true) => (
                Method::Tiles,
                Division::Blocks,
                "much flow must cross any border".into(),
            ),
            (true, false) => {
                return Ok(Err(format!(
                    "much flow must cross between {regions} blocks"
                )));
            }
            (false, _) if sampled.degree_skew > tuning.most_degree_skew => {
                return Ok(Err(HUBS.into()));
            }
            (false, _) if !self.has_terminal_arcs(sampled, tuning.terminal_arcs_for_cells) => {
                return Ok(Err("its flow goes far, and its ids form no blocks".into()));
            }
            (false, true) if self.outgrows_a_cell(regions) => {
                return Ok(Err(
                    "its nodes have more neighbours than a tile has nodes".into()
                ));
            }
            (false, true) => (Method::Tiles, Division::Cells, "few are hubs".into()),
            (false, false) => return Ok(Err(crossing)),
        };
        let teamwork = Teamwork {
            method,
            division,
            regions,
        };
        Ok(Ok((
            teamwork,
            format!("many nodes have terminal arcs, and {reason}"),
        )))
    }

    /// What can be told without a look at the arcs.
    fn may_use_the_planar_solver(&self) -> bool {
        let (survey, options) = (self.survey, self.options);
        // It neither starts from a flow nor pauses.
        !(options.wants_slack || survey.has_start || survey.may_halt)
            && survey.nodes >= options.tuning.one_core.fewest_planar_nodes as u64
            && survey.arcs < PLANAR_DEGREE * survey.nodes
    }

    /// A broad flow through a planar network has many cuts that are nearly minimum, so the head
    /// start leaves work over, and does no better than the planar solver on one core.
    fn suits_the_planar_solver(&self, levels_by_ids: usize) -> Known<bool> {
        let (survey, percent) = (
            self.survey,
            self.options.tuning.one_core.narrowest_planar_percent,
        );
        let rim = survey.nodes.isqrt() * percent as u64 / 100;
        Ok(!survey.keeps_spread
            && self.may_use_the_planar_solver()
            && levels_by_ids as u64 * rim <= self.tuning.longest_planar_network * survey.nodes
            && survey.terminal_arcs()? >= 2 * rim
            && survey.may_be_planar()?)
    }

    /// Where all flow passes through a long chain of levels, every slab can work at once.
    fn head_start(&self, regions: usize, by_ids: usize, sampled: Sampled) -> Known<Verdict> {
        let (survey, tuning) = (self.survey, self.tuning);
        let fewest = tuning.fewest_levels as u64;
        if self.suits_the_planar_solver(by_ids)? {
            return Ok(Err(WIDE.into()));
        }
        // Ids that lead from source to sink at all follow the flow, and a search finds little more.
        let (levels, division) = if by_ids >= 2 {
            (by_ids, Division::SlabsByIds)
        } else if sampled.degree_skew > tuning.most_degree_skew {
            return Ok(Err(HUBS.into()));
        } else if survey.nodes < 2 * survey.arcs / survey.nodes * fewest {
            // A level seldom has fewer nodes than a node has neighbours.
            return Ok(Err("the network is too dense to be long".into()));
        } else if sampled.is_a_lattice
            && survey.blocks(regions)?.elongation < 2.0 * tuning.slab_thickness
        {
            // Its sides show what a search would, which takes as long as one core's solve.
            return Ok(Err(WIDE.into()));
        } else if !survey.keeps_spread
            && !tuning
                .stakes
                .repay_a_search([survey.nodes, survey.arcs], regions)
        {
            return Ok(Err("the network is too dense to repay a search".into()));
        } else if !survey.keeps_spread
            && let Some(arcs) = survey.short_distance()?
        {
            return Ok(Err(format!(
                "source and sink are at most {arcs} arcs apart"
            )));
        } else {
            let spares_terminals = true;
            (
                survey.levels_by_search()?,
                Division::SlabsBySearch { spares_terminals },
            )
        };
        let reason = format!("{levels} levels lie between source and sink");
        // A seam moves flow across the network, and a slab thinner than that is wide has no room.
        let breadth = if by_ids >= 2 { 0 } else { survey.breadth };
        let thickness = (breadth as f64 * tuning.slab_thickness) as usize;
        if levels >= tuning.fewest_levels && levels < 2 * thickness {
            return Ok(Err(WIDE.into()));
        }
        let regions = regions.min(levels / tuning.fewest_levels_in_a_slab.max(thickness));
        if regions < 2 || levels < tuning.fewest_levels {
            return Ok(Err(format!("only {reason}")));
        }
        let teamwork = Teamwork {
            method: Method::TwoStage,
            division,
            regions,
        };
        Ok(Ok((
            teamwork,
            format!("{reason}, so {regions} regions work at once"),
        )))
    }
}
