//! Pseudoflow across regions, for the value and the cut.
//!
//! Each rank runs the engine of one core on its [lane](crate::flow::lane), in short pulses. After each it
//! trades pushes and labels with its neighbours. That keeps the labels valid, so a label that no rank has is
//! a gap, and the flow is maximum once no live node has excess. Unlike settling, it leaves no kernel.
//!
//! Excess pays for every border that it crosses, since it then has to find a tree again. So this does
//! little more work than one core if few arcs join the regions, and several times as much if many do.

use super::check::Check;
use super::search::{Search, Searched};
use super::{Ending, Outcome, pauses};
use crate::comm::{Comm, Neighbours};
use crate::flow::lane::{Lane, Update};
use crate::flow::pairs::Pairs;
use crate::flow::residual::Residual;
use crate::flow::{kept, sequential};
use crate::model::amount::{Amount, Number};
use crate::model::statistics::Phase;
use crate::regions::{Region, Scattered};
use crate::run::Run;
use crate::run::budget::{Budget, Evidence};
use crate::{Algorithm, CutSide};

/// A pulse takes about as long as this many steps, however little it does.
const STEPS_IN_A_PULSE: u64 = 200;

/// Solves the network of which `region` is this rank's part. Given an `inside`, the region itself has only
/// its boundary arcs. Collective.
pub(crate) fn solve<C: Amount>(
    run: &mut Run,
    region: &Region<C>,
    inside: Option<Scattered<C>>,
) -> Ending<C> {
    let (comm, tuning) = (run.comm, &run.options.tuning.one_core);
    let (links, neighbours) = region.links(comm);
    let (start, lane, supply) = match inside {
        Some(Scattered { graph, supply }) => {
            run.detail("diagonals", graph.diagonal_count());
            let start = Start::of(run, &graph, true);
            let lane = graph.into_lane(links, start.is_mirrored, tuning);
            (start, lane, supply)
        }
        None => {
            let graph = Residual::build(region.excess(None, 0), region.inner_arcs(), false).0;
            let start = Start::of(run, &graph, false);
            let lane = graph.into_lane(links, start.is_mirrored, tuning);
            (start, lane, region.supply())
        }
    };
    run.enter(Phase::Stage1);
    run.announce(Algorithm::Tiles);
    let mut team = Team {
        lane,
        updates: vec![Vec::new(); neighbours.len()],
        neighbours,
        start,
        lanes: region.map.ranges.len() as u64,
        supply,
        counts: Counts::default(),
    };
    let drained = team.drain(run);
    run.work.steps += team.lane.steps();
    run.statistics.rounds += team.counts.pulses;
    run.detail("lanes", team.lanes);
    run.detail("pulses", team.counts.pulses);
    run.detail("global_relabels", team.counts.searches);
    run.detail("gaps", team.counts.gaps);
    match drained {
        Ok(()) => Ending::Solved(Outcome {
            value: team.bounds(run)[0],
            source_side: run.options.cut.map(|side| team.source_side(comm, side)),
            flows: None,
        }),
        Err(why) => Ending::Abandoned(why),
    }
}

/// How all lanes begin.
#[derive(Clone, Copy)]
struct Start {
    is_mirrored: bool,
    /// Whether the labels are flat, rather than distances.
    is_flat: bool,
    /// The steps of a pass over the largest lane.
    pass: u64,
}

impl Start {
    /// Collective.
    fn of<C: Amount>(run: &Run, graph: &impl Pairs<C>, is_a_lattice: bool) -> Self {
        let (comm, tuning) = (run.comm, &run.options.tuning.one_core);
        let sum = |own| comm.sum(own);
        let is_mirrored = sequential::mirroring_pays_in_parts(graph, tuning, sum);
        let pass = kept::pass(graph.excesses().len(), graph.arc_count());
        Self {
            is_flat: sequential::parts_start_flat(graph, [is_mirrored, is_a_lattice], tuning, sum),
            pass: comm.all_reduce(pass, Ord::max),
            is_mirrored,
        }
    }
}

#[derive(Default)]
struct Counts {
    pulses: u64,
    searches: u64,
    gaps: u64,
    /// The steps of the busiest rank, from each check to the next.
    spent: u64,
    /// This rank's steps that the budget has been charged, and its updates that it has not.
    charged: u64,
    news: usize,
}

/// A rank's lane, and its way to the others. Each method that is given a `Comm` or a `Run` is collective.
struct Team<C: Amount> {
    lane: Box<dyn Lane<C>>,
    neighbours: Neighbours,
    updates: Vec<Vec<Update<C>>>,
    start: Start,
    /// How many there are.
    lanes: u64,
    /// The capacity of the source arcs that end in the lane.
    supply: C::Excess,
    counts: Counts,
}

impl<C: Amount> Team<C> {
    /// Pulses until no excess can reach a deficit, or else says why it gave up.
    fn drain(&mut self, run: &Run) -> Result<(), &'static str> {
        let (comm, tuning, pass) = (run.comm, &run.options.tuning, self.start.pass.max(1));
        let mut search = Search::new(tuning.ranks.first_band_levels);
        if self.start.is_flat {
            let rich = self.lane.label_flat();
            self.exchange(comm, |lane, updates| lane.read(updates));
            self.lane.begin_flat(&rich);
        } else {
            self.relabel(run, &mut search);
        }
        let (mut period, mut next_look) = (pass, pass);
        let mut next_report = comm.now() + tuning.pauses.seconds_between_reports;
        while !run.budget.is_spent() {
            let check = self.pulse_and_check(run);
            if check.active == 0 {
                return Ok(());
            } else if self.counts.spent / (pass * self.lanes) >= tuning.ranks.lanes.most_passes {
                return Err("its lanes took too many passes");
            }
            if let Some(gap) = check.gap() {
                self.lane.kill_above(gap);
                self.counts.gaps += 1;
            }
            if self.counts.spent >= next_look {
                self.report(run, &mut next_report);
                let [relabels, mergers] = self.lane.take_counts().map(|it| comm.sum(it));
                if relabels > mergers.saturating_mul(tuning.one_core.climbing_relabels_per_merger) {
                    self.relabel(run, &mut search);
                    // Where climbing is how the work gets done, searches become ever rarer.
                    period += period / 2 + 1;
                }
                next_look = self.counts.spent + period;
            }
        }
        Err("its lanes spent their budget")
    }

    /// Makes the labels exact as far as any excess lies, unless the budget runs out.
    fn relabel(&mut self, run: &Run, search: &mut Search) {
        self.counts.searches += 1;
        if let Some(front) = search.label(run.comm, self, (&run.budget, Evidence::Slabs)) {
            self.lane.begin(front);
        }
    }

    fn pulse_and_check(&mut self, run: &Run) -> Check {
        let (lanes, before) = (run.options.tuning.ranks.lanes, self.lane.steps());
        let (steps, pulses) = (lanes.pulse(self.start.pass), lanes.pulses_in_a_check);
        for _ in 0..pulses {
            self.lane.drain(steps);
            self.exchange(run.comm, |lane, updates| lane.read(updates));
        }
        self.charge_to(&run.budget);
        let (steps, work) = (self.lane.steps() - before, [self.lane.has_work().into(), 0]);
        let review = (&run.budget, Evidence::Slabs);
        let check = Check::of(run.comm, &self.lane.population(), work, steps, review);
        self.counts.pulses += pulses;
        self.counts.spent += check.most_pushes + pulses * STEPS_IN_A_PULSE;
        check
    }

    /// Sends the lane's news to its neighbours, and lets it `take` theirs.
    fn exchange(&mut self, comm: &Comm, take: impl FnOnce(&mut dyn Lane<C>, &[&[Update<C>]])) {
        self.lane.write(&mut self.updates);
        self.counts.news += self.updates.iter().map(Vec::len).sum::<usize>();
        let messages = self.neighbours.exchange(comm, &self.updates);
        let updates = Vec::from_iter(messages.iter().map(|it| it.items()));
        take(&mut *self.lane, &updates);
    }

    /// The lower one is the value once the lanes are drained.
    fn bounds(&self, run: &Run) -> [u128; 2] {
        let excesses = self.lane.excesses();
        pauses::plain_bounds::<C>(run, self.supply, excesses, self.start.is_mirrored)
    }

    /// Reports the bounds, if anyone listens and it is time for the `next` report.
    fn report(&self, run: &Run, next: &mut f64) {
        let (comm, traffic) = (run.comm, run.comm.messages_and_bytes());
        if run.is_watched() && comm.any(comm.now() >= *next) {
            let [lower, upper] = self.bounds(run);
            run.bounds(lower, upper);
            *next = comm.now() + run.options.tuning.pauses.seconds_between_reports;
        }
        run.budget.excuse(comm, traffic);
    }

    /// For each node, whether it is on the source side of the minimum cut nearest `side`.
    fn source_side(&mut self, comm: &Comm, side: CutSide) -> Vec<bool> {
        let is_forward = (side == CutSide::Source) != self.start.is_mirrored;
        let (links, mut flood) = self.lane.flood(is_forward);
        let mut open = Vec::from_iter(links.iter().filter(|it| it.has_room(is_forward)));
        loop {
            let mut crossed = vec![Vec::new(); self.neighbours.len()];
            for link in open.extract_if(.., |it| flood.has(it.node)) {
                crossed[link.neighbour as usize].push(link.mate);
            }
            let messages = self.neighbours.exchange(comm, &crossed);
            let ends = messages.iter().flat_map(|it| it.items::<u32>());
            let ends = ends.map(|&link| links[link as usize].node);
            let roots = Vec::from_iter(ends.filter(|&node| !flood.has(node)));
            if !comm.any(!roots.is_empty()) {
                break;
            }
            flood.spread(&roots);
        }
        let mut marks = flood.into_marks();
        (marks.iter_mut()).for_each(|mark| *mark ^= side == CutSide::Sink);
        marks
    }
}

impl<C: Amount> Searched for Team<C> {
    fn begin(&mut self) -> [Vec<u32>; 2] {
        let fed = (self.lane.excesses().iter().zip(0..)).filter(|it| *it.0 > Number::ZERO);
        let fed = fed.map(|it| it.1).collect();
        [self.lane.label_deficits(), fed]
    }

    fn label(&mut self, node: u32) -> u32 {
        self.lane.label(node)
    }

    fn lower_tails(&mut self, level: &[u32], label: u32, next: &mut Vec<u32>) -> u32 {
        self.lane.lower_tails(level, label, next)
    }

    fn trade(&mut self, comm: &Comm, lowered: &mut Vec<[u32; 2]>) {
        self.exchange(comm, |lane, updates| lane.hear(updates, lowered));
    }

    fn charge_to(&mut self, budget: &Budget) {
        let (steps, prices) = (self.lane.steps(), budget.prices());
        let steps = steps - std::mem::replace(&mut self.counts.charged, steps);
        let news = std::mem::take(&mut self.counts.news) as u64;
        budget.charge(steps * prices.step + news * prices.news);
    }
}
