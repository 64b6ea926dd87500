//! Measures what the plan asks for, and divides the network as the plan says.

use super::plan::{self, Choice, Division, Method, Teamwork};
use super::survey::{Boundary, Measure, Sampled, Survey};
use crate::Result;
use crate::flow::planar;
use crate::model::amount::Amount;
use crate::regions::divide::{self, Blocks, Levels, Sample};
use crate::regions::{Layout, Slice};
use crate::run::Run;

/// Makes the measurements, and keeps what a layout can use again. All its methods are collective.
pub(super) struct Surveyor {
    survey: Survey,
    sample: Option<Sample>,
    /// The last that were tried, after their number.
    blocks: Option<(usize, Blocks)>,
    by_ids: Option<Levels>,
    by_search: Option<Levels>,
}

impl Surveyor {
    pub fn new<C: Amount>(run: &Run, slice: &Slice<C>) -> Self {
        Self {
            survey: Survey {
                nodes: slice.nodes.into(),
                arcs: slice.arc_count(),
                keeps_spread: run.keeps_spread,
                may_use_metis: cfg!(feature = "metis") && !run.keeps_spread,
                has_start: slice.start.is_some(),
                may_halt: run.watch.may_halt(),
                ..Survey::default()
            },
            sample: None,
            blocks: None,
            by_ids: None,
            by_search: None,
        }
    }

    /// The plan for `ranks` ranks.
    pub fn plan<C: Amount>(
        &mut self,
        run: &Run,
        slice: &mut Slice<C>,
        ranks: usize,
    ) -> Result<Choice> {
        loop {
            match plan::plan(&self.survey, run.options, ranks) {
                Ok(plan) => return Ok(plan),
                Err(measure) => self.measure(run, slice, measure)?,
            }
        }
    }

    /// The regions for `team`, or `None` if the budget ran out in the search for them.
    pub fn layout<C: Amount>(
        mut self,
        run: &Run,
        slice: &mut Slice<C>,
        team: Teamwork,
    ) -> Result<Option<Layout>> {
        let (comm, regions) = (run.comm, team.regions);
        let pieces = regions * team.method.pieces(&run.options.tuning.ranks);
        let needs_no_list = team.division == Division::Blocks
            && matches!(team.method, Method::Settle | Method::Lanes);
        if !needs_no_list {
            slice.fetch(comm)?;
        }
        Ok(Some(match team.division {
            Division::SlabsByIds => self.take_levels_by_ids(run, slice).slabs(regions, true),
            Division::SlabsBySearch { spares_terminals } => {
                (self.take_levels_by_search(run, slice)?).slabs(regions, spares_terminals)
            }
            Division::Blocks => {
                let blocks = self.take_blocks(run, slice, pieces);
                if blocks.has_extras {
                    slice.fetch(comm)?;
                }
                blocks.layout(comm, slice, regions)
            }
            Division::Cells => {
                // All ranks search faster than one, unless cells are long. A budget stops that.
                if run.may_change_course() {
                    slice.deal(comm);
                }
                return divide::cells(comm, slice, pieces, &run.budget);
            }
            Division::Metis => {
                slice.join(comm);
                divide::by_metis(comm, slice)?
            }
        }))
    }

    fn measure<C: Amount>(
        &mut self,
        run: &Run,
        slice: &mut Slice<C>,
        measure: Measure,
    ) -> Result<()> {
        let (comm, tuning) = (run.comm, &run.options.tuning.one_core);
        match measure {
            Measure::Sample | Measure::Blocks(_) => {}
            Measure::Planarity
                if (slice.unread.is_some() || !slice.is_on_root())
                    && self.sample(run, slice).rules_out_a_plane(
                        slice.nodes,
                        slice.arc_count(),
                        tuning,
                    ) =>
            {
                self.survey.may_be_planar = Some(false);
                return Ok(());
            }
            _ => slice.fetch(comm)?,
        }
        match measure {
            Measure::Sample => {
                let sample = self.sample(run, slice);
                self.survey.sampled = Some(Sampled {
                    terminal_share: sample.terminal_share,
                    longest_arc: sample.longest(),
                    terminal_gap: sample.terminal_gap(slice.nodes),
                    degree_skew: sample.degree_skew(slice.nodes),
                    is_a_lattice: sample.is_a_lattice(slice.nodes, slice.arc_count(), tuning),
                });
            }
            Measure::Blocks(count) => {
                let blocks = self.take_blocks(run, slice, count);
                self.survey.blocks.push(Boundary {
                    blocks: count,
                    crossing_share: blocks.crossing_share,
                    border_weight: blocks.border_weight,
                    paired_share: blocks.paired_share,
                    axes: blocks.axes,
                    elongation: blocks.elongation,
                });
                self.blocks = Some((count, blocks));
            }
            Measure::LevelsByIds => {
                let levels = self.take_levels_by_ids(run, slice);
                self.survey.levels_by_ids = Some(levels.between_terminals.len());
                self.by_ids = Some(levels);
            }
            Measure::LevelsBySearch => {
                let levels = self.take_levels_by_search(run, slice)?;
                self.survey.levels_by_search = Some(levels.between_terminals.len());
                self.survey.breadth = levels.breadth;
                self.by_search = Some(levels);
            }
            Measure::ShortDistance => {
                self.survey.short_distance = Some(divide::short_distance(comm, &slice.problem()));
            }
            Measure::TerminalArcs => {
                let ends = slice.ends();
                let outer = ends
                    .iter()
                    .filter(|it| !(ends.is_inner(it.0) & ends.is_inner(it.1)));
                self.survey.terminal_arcs = Some(comm.sum(outer.count() as u64));
            }
            Measure::Planarity => {
                let is_promising = planar::is_promising(comm, &slice.problem(), tuning);
                self.survey.may_be_planar = Some(is_promising);
            }
        }
        Ok(())
    }

    fn sample<C: Amount>(&mut self, run: &Run, slice: &Slice<C>) -> &Sample {
        (self.sample).get_or_insert_with(|| Sample::of(run.comm, slice))
    }

    fn take_blocks<C: Amount>(&mut self, run: &Run, slice: &Slice<C>, count: usize) -> Blocks {
        let known = self.blocks.take().filter(|it| it.0 == count).map(|it| it.1);
        let (ids, tuning) = (slice.inner_ids(), &run.options.tuning.ranks.lattices);
        known.unwrap_or_else(|| Blocks::choose(self.sample(run, slice), ids, count, tuning))
    }

    fn take_levels_by_ids<C: Amount>(&mut self, run: &Run, slice: &Slice<C>) -> Levels {
        let known = self.by_ids.take();
        known.unwrap_or_else(|| Levels::by_ids(run.comm, slice))
    }

    /// A search with many levels is faster on one rank than with a wait after each.
    fn take_levels_by_search<C: Amount>(
        &mut self,
        run: &Run,
        slice: &mut Slice<C>,
    ) -> Result<Levels> {
        match self.by_search.take() {
            Some(known) => Ok(known),
            None if run.keeps_spread => Levels::by_search(run.comm, slice, &run.budget),
            None => Levels::by_search(run.comm, &slice.ends_on_root(run.comm), &run.budget),
        }
    }
}
