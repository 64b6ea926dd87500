//! The answer of `closure` as text, as the user's own table, and as JSON.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::model::Model;
use crate::Quantity;
use crate::apps::parametric::closure::{NEVER, Pit, pits};
use crate::cli::table::{Columns, Layout, write_json};
use crate::comm::Comm;
use crate::model::needs::Needs;
use crate::model::quantity::number_in_json;
use crate::model::ratio::{Fraction, Ratio};
use crate::model::signed::Signed;
use crate::verify::nested::VERSION;

pub(super) struct Answer<'a> {
    comm: &'a Comm<'a>,
    pub model: &'a Model,
    /// Both by item.
    values: &'a Signed,
    pub first: Vec<i32>,
    pub pits: Vec<Pit>,
    has_factors: bool,
    /// When reading and solving ended.
    clock: [f64; 2],
}

impl<'a> Answer<'a> {
    /// `first` is by node. Solving began at `start`.
    pub fn new(
        comm: &'a Comm,
        model: &'a Model,
        first: Vec<i32>,
        has_factors: bool,
        start: f64,
    ) -> Self {
        let (values, first) = match model.cells() {
            Some(cells) => (
                &model.items.values,
                cells.iter().map(|&it| first[it as usize]).collect(),
            ),
            None => (&model.problem.values, first),
        };
        Self {
            pits: pits(values, &first, model.problem.factors.len()),
            clock: [start, comm.now()],
            comm,
            model,
            values,
            first,
            has_factors,
        }
    }

    /// For each factor: itself, its items, and their value at that factor and at 1.
    pub fn table(&self) -> Vec<Vec<Value>> {
        let row = |(pit, &factor): (&Pit, &Ratio)| {
            let [value, at_one] =
                [factor, Ratio::whole(1)].map(|it| pit.value(it, self.values.decimals));
            let numbers = [factor.into(), Fraction::new(pit.items, 1), value, at_one];
            numbers.map(|it| number_in_json(it.in_decimals())).into()
        };
        self.pits
            .iter()
            .zip(&self.model.problem.factors)
            .map(row)
            .collect()
    }

    fn chosen(&self) -> impl Iterator<Item = u32> {
        (0..self.first.len() as u32).filter(|&item| self.first[item as usize] != NEVER)
    }

    pub fn noun(&self) -> &'static str {
        ["items", "blocks"][usize::from(self.model.blocks.is_some())]
    }

    pub fn write_text(&self, out: &mut impl Write, lists_items: bool) -> io::Result<()> {
        let (count, noun, [read, solved]) = (self.first.len(), self.noun(), self.clock);
        match &self.model.problem.needs {
            Needs::Listed(pairs) => writeln!(out, "c {count} {noun}, {} needs", pairs.len())?,
            Needs::Pattern(it) => {
                let (offsets, [z, y, x]) = (it.offsets.len(), [0, 1, 2].map(|axis| it.shape[axis]));
                writeln!(
                    out,
                    "c {count} {noun} in {x} by {y} by {z} cells, {offsets} offsets"
                )?;
            }
        }
        let (ranks, seconds) = (self.comm.size(), solved - read);
        let plural = if ranks == 1 { "" } else { "s" };
        let label = ["", " (projected)"][usize::from(self.comm.is_simulated())];
        writeln!(
            out,
            "c read in {read:.3} s, solved on {ranks} rank{plural} in {seconds:.3} s{label}"
        )?;
        let table = self.table();
        let columns = Columns::new(Layout::Text, &["factor", noun, "value", "value at 1"]);
        columns.write_table(table.iter().cloned(), out)?;
        let (last, factors) = (self.pits[self.pits.len() - 1], &self.model.problem.factors);
        let value = last.value(factors[factors.len() - 1], self.values.decimals);
        writeln!(out, "s {}", value.in_decimals())?;
        let mut listed = self.chosen().take_while(|_| lists_items);
        listed.try_for_each(|item| writeln!(out, "n {}", self.model.items.ids.word(item)))
    }

    /// The user's table with one more column.
    pub fn write_rows(&self, out: &mut impl Write) -> io::Result<()> {
        let (rows, shape) = (
            self.model.items.rows.as_ref(),
            self.model.blocks.as_ref().map(|it| it.shape),
        );
        let delimiter = rows.map_or(',', |it| it.delimiter);
        let mut headings = match (rows, shape) {
            (Some(rows), _) => rows.headings.clone(),
            (None, Some(_)) => ["x", "y", "z", "value"].map(String::from).into(),
            (None, None) => ["item", "value"].map(String::from).into(),
        };
        let mut heading = String::from(if self.has_factors { "factor" } else { "chosen" });
        while headings.iter().any(|it| it.eq_ignore_ascii_case(&heading)) {
            heading.insert_str(0, "new_");
        }
        headings.push(heading);
        writeln!(out, "{}", headings.join(&delimiter.to_string()))?;
        // A spreadsheet that parts cells by semicolons has the decimal comma.
        let mark = if delimiter == ';' { "," } else { "." };
        let label = |&factor: &Ratio| Fraction::from(factor).in_decimals().replace('.', mark);
        let labels = Vec::from_iter(self.model.problem.factors.iter().map(label));
        for (item, &first) in self.first.iter().enumerate() {
            match (rows, shape) {
                (Some(rows), _) => write!(out, "{}", rows.get(item))?,
                (None, Some([x, y, _])) => {
                    write!(out, "{},{},{},", item % x, item / x % y, item / x / y)?
                }
                (None, None) => write!(out, "{item},")?,
            }
            if rows.is_none() {
                let value = self.values.get(item);
                let size = Quantity::scaled(value.unsigned_abs(), self.values.decimals);
                write!(out, "{}{size},", if value < 0 { "-" } else { "" })?;
            }
            let never = if self.has_factors { "" } else { "0" };
            writeln!(out, "{}", labels.get(first as usize).map_or(never, |it| it))?;
        }
        Ok(())
    }

    pub fn write_json(&self, out: &mut impl Write) -> io::Result<()> {
        let (table, [read, solved], items) = (self.table(), self.clock, &self.model.items);
        let mut summary = json!({
            "version": VERSION,
            "problem": "closure",
            "value": table[table.len() - 1][2],
            "ranks": self.comm.size(),
            "simulated": self.comm.is_simulated(),
            "items": self.first.len(),
            "seconds": {"read": read, "solve": solved - read, "total": self.comm.now()},
        });
        let chosen = self.chosen().map(|item| items.json(item).to_string());
        if !self.has_factors {
            return write_json(&summary, "chosen", chosen, out);
        }
        for (column, key) in ["factors", "counts", "values", "values_at_1"]
            .into_iter()
            .enumerate()
        {
            summary[key] = table.iter().map(|row| row[column].clone()).collect();
        }
        // The object stays open, since `first` may have millions of keys.
        let mut start = Vec::new();
        write_json(&summary, "chosen", chosen, &mut start)?;
        out.write_all(&start[..start.len() - "}\n".len()])?;
        for (item, first) in (0..).zip(&self.first) {
            out.write_all(if item == 0 { b",\"first\":{\n" } else { b",\n" })?;
            match items.ids.number_or_name(item) {
                Ok(number) => write!(out, "\"{number}\":{first}")?,
                Err(name) => write!(out, "{}:{first}", Value::from(name))?,
            }
        }
        writeln!(out, "}}}}")
    }
}
