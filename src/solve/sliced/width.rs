//! From exact capacities, spread over the ranks, to finite integers of one width.
//!
//! If the flow is bounded at all, it is at most the sum of the finite capacities, and at most what
//! leaves the sources or enters the sinks. Capacities are lowered to one more than the least of
//! these, which changes no minimum cut. A value above the first sum then means an unbounded flow.

use crate::comm::Comm;
use crate::model::amount::{Amount, Amounts, INFINITE};
use crate::regions::partition::{SINK, SOURCE};
use crate::support::memory;
use crate::{Result, solve};

/// With 32-bit capacities, excess has 64 bits.
const MAX_TOTAL_IN_32_BITS: u128 = i64::MAX as u128;

/// The same on every rank.
#[derive(Clone, Copy)]
pub(super) struct Width {
    pub bits: u32,
    ceiling: u128,
    finite_total: u128,
}

impl Width {
    /// `ends` have their terminals marked. Collective; every rank fails alike.
    pub fn of(comm: &Comm, ends: [&[u32]; 2], capacities: &Amounts, decimals: u32) -> Result<Self> {
        let total = |own: u128| comm.all_reduce(own, u128::saturating_add);
        let most_in_32_bits = match capacities {
            Amounts::U32(values) => values.len() as u128 * u128::from(u32::MAX),
            _ => INFINITE,
        };
        if total(most_in_32_bits) <= MAX_TOTAL_IN_32_BITS {
            return Ok(Self {
                bits: 32,
                ceiling: INFINITE,
                finite_total: INFINITE,
            });
        }
        let sum_of = |counts: &dyn Fn(u32, u32, u128) -> bool| {
            let arcs = ends[0].iter().zip(ends[1]).zip(capacities.iter());
            let counted = arcs.filter(|&((&tail, &head), capacity)| counts(tail, head, capacity));
            total(counted.map(|arc| arc.1).fold(0, u128::saturating_add))
        };
        let finite_total = sum_of(&|_, _, capacity| capacity != INFINITE);
        let supply = sum_of(&|tail, head, _| tail == SOURCE && head != SOURCE);
        let demand = sum_of(&|tail, head, _| head == SINK && tail != SINK);
        let ceiling = finite_total.min(supply).min(demand).saturating_add(1);

        let clamped = || capacities.iter().map(|value| value.min(ceiling));
        let largest = comm.all_reduce(clamped().max().unwrap_or(0), Ord::max);
        let bits = match total(clamped().fold(0, u128::saturating_add)) {
            ..=MAX_TOTAL_IN_32_BITS if largest <= u32::MAX.into() => 32,
            _ if largest < u64::MAX.into() => 64,
            ..solve::MAX_TOTAL => 128,
            _ => return Err(solve::too_wide(decimals)),
        };
        Ok(Self {
            bits,
            ceiling,
            finite_total,
        })
    }

    pub fn narrow<C: Amount>(&self, capacities: Amounts) -> Vec<C> {
        match capacities {
            // `C` is `u32` here, and the vector is kept as it is.
            Amounts::U32(values) if self.ceiling == INFINITE => bytemuck::cast_vec(values),
            _ => {
                let clamped = capacities.iter().map(|value| value.min(self.ceiling));
                memory::collect(clamped.map(C::saturating_from))
            }
        }
    }

    /// The network's value, from that of the network with narrowed capacities.
    pub fn true_value(&self, value: u128) -> u128 {
        match value > self.finite_total {
            true => INFINITE,
            false => value,
        }
    }
}
