//! The box of a pattern with a margin of unused cells, so that no step of the pattern crosses a face.

use crate::flow::closed::MOST_STEPS;
use crate::model::needs::Pattern;
use crate::model::signed::Signed;
use crate::support::{interrupt, memory};

/// With more cells for each item, a list of the needs is the smaller.
const MOST_CELLS_FOR_AN_ITEM: usize = 32;

pub(super) struct Padded {
    pub cells: usize,
    pub steps: Vec<isize>,
    /// For each axis from the last to the first: its length, without the margin and with it.
    axes: Vec<[usize; 2]>,
    /// The cell of item 0.
    start: usize,
    /// Whether the needs all lead to later rows, or all to earlier ones, if either holds.
    leads_on: Option<bool>,
}

impl Padded {
    /// `None` if the pattern has too many offsets, or the margin too many cells.
    pub fn new(pattern: &Pattern) -> Option<Self> {
        let reach = |axis: usize| {
            pattern
                .offsets
                .iter()
                .map(move |it| it[axis].unsigned_abs())
        };
        let lengths = pattern.shape.iter().enumerate().rev();
        let axes = Vec::from_iter(lengths.map(|(axis, &length)| match axis {
            0 => [length; 2],
            _ => [length, length + reach(axis).max().unwrap_or(0)],
        }));
        let items: usize = pattern.shape.iter().product();
        let inside = (axes.iter()).try_fold(1usize, |cells, axis| cells.checked_mul(axis[1]))?;
        if items == 0 || inside > MOST_CELLS_FOR_AN_ITEM * items {
            return None;
        }
        let steps = Vec::from_iter(pattern.offsets.iter().map(|offset| {
            let shifts = offset.iter().zip(axes.iter().rev());
            shifts.fold(0, |step, (shift, axis)| step * axis[1] as isize + shift)
        }));
        let furthest = |sign: isize| steps.iter().fold(0, |most, it| most.max(sign * it)) as usize;
        let (start, row) = (furthest(-1), axes[0][0] as isize);
        let cells = start + inside + furthest(1);
        let all_lead = |on: &bool| (steps.iter()).all(|&it| row <= if *on { it } else { -it });
        let leads_on = [true, false].into_iter().find(all_lead);
        (steps.len() <= MOST_STEPS && cells < u32::MAX as usize).then_some(Self {
            leads_on,
            cells,
            steps,
            axes,
            start,
        })
    }

    /// A number that counts by the lengths `from`, counted by the others.
    fn renumber(&self, mut number: usize, from: usize) -> usize {
        let (mut other, mut stride) = (0, 1);
        for axis in &self.axes {
            other += number % axis[from] * stride;
            (number, stride) = (number / axis[from], stride * axis[1 - from]);
        }
        other
    }

    pub fn item(&self, cell: u32) -> usize {
        self.renumber(cell as usize - self.start, 1)
    }

    /// Visits the cell and the value of each item that may be chosen. If the needs all lead one way,
    /// those are the positive ones and all that they need, and each comes before what it needs.
    pub fn for_each_candidate(&self, values: &Signed, mut visit: impl FnMut(u32, i128)) {
        let length = self.axes[0][0];
        let (rows, mut marks) = (values.len() / length, vec![false; length]);
        let mut is_needed = memory::filled(self.cells, self.leads_on.is_none());
        for row in 0..rows {
            interrupt::check();
            let item = length * [row, rows - 1 - row][usize::from(self.leads_on == Some(false))];
            let cell = self.start + self.renumber(item, 0);
            for (place, mark) in marks.iter_mut().enumerate() {
                let value = values.get(item + place);
                *mark = is_needed[cell + place] || value > 0;
                if *mark {
                    visit((cell + place) as u32, value);
                }
            }
            if self.leads_on.is_some() && marks.contains(&true) {
                for &step in &self.steps {
                    let needed = is_needed[cell.wrapping_add_signed(step)..].iter_mut();
                    needed.zip(&marks).for_each(|(it, mark)| *it |= mark);
                }
            }
        }
    }
}
