//! The options that state a closure problem, which `closure` and `verify` share.

use std::path::{Path, PathBuf};
use std::str::FromStr;

use num_bigint::BigInt;

use crate::apps::parametric::closure::{Closure, check_factors};
use crate::apps::parametric::slope;
use crate::io::formats::ReadOptions;
use crate::io::formats::items::{self, Blocks, Items, Wishes};
use crate::model::needs::{Needs, Pattern};
use crate::model::ratio::{Fraction, Ratio};
use crate::{Error, Result};

const USUAL_BENCHES: u16 = 8;
/// A longer range comes from a mistaken step.
const MOST_FACTORS: usize = 1_000_000;

type Parsed<T> = std::result::Result<T, String>;
type Angles = Vec<(f64, f64)>;
pub(super) type Factors = Vec<Ratio>;

#[derive(clap::Args)]
#[command(next_help_heading = "Needs")]
pub(in crate::cli) struct ModelArgs {
    /// A table with the columns item and needs, or MineLib's .prec
    #[arg(long, value_name = "FILE", conflicts_with = "slope")]
    pub needs: Option<PathBuf>,
    /// The steepest wall of a pit, such as 45, or by azimuth, such as 0:45,90:40,200:50
    #[arg(long, value_name = "DEGREES", value_parser = parse_angles)]
    pub slope: Option<Angles>,
    /// The numbers of blocks in a plain list of values, with x running fastest and z upwards
    #[arg(long, value_name = "NX,NY,NZ", requires = "slope", value_parser = parse_three::<usize>)]
    shape: Option<[usize; 3]>,
    /// The size of a block [default: from the positions, or cubes]
    #[arg(long, value_name = "DX,DY,DZ", requires = "slope", value_parser = parse_three::<f64>)]
    block: Option<[f64; 3]>,
    /// How many benches up the slope is followed exactly [default: 8]
    #[arg(long, value_name = "N", requires = "slope", value_parser = clap::value_parser!(u16).range(1..))]
    benches: Option<u16>,
    /// The heading of the values, in a table that has several
    #[arg(long, value_name = "COLUMN", help_heading = "Input")]
    value: Option<String>,
}

/// A problem, and the way back to the user's rows.
pub(in crate::cli) struct Model {
    pub problem: Closure,
    /// Without their values, unless some cells are air.
    pub items: Items,
    pub blocks: Option<Blocks>,
}

impl Model {
    /// The node of each item, unless the items are the nodes.
    pub fn cells(&self) -> Option<&[u32]> {
        self.blocks.as_ref()?.cells.as_deref()
    }
}

impl ModelArgs {
    /// The problem has the one factor 1.
    pub fn load(&self, values: &Path, options: &ReadOptions, keeps_rows: bool) -> Result<Model> {
        let wishes = Wishes {
            options,
            value: self.value.as_deref(),
            keeps_rows,
        };
        let (mut items, needs, blocks) = match (&self.needs, &self.slope) {
            (Some(needs), _) if needs == values && values == Path::new("-") => {
                let cause = "standard input can serve only one of the files";
                return Err(Error::Invalid(cause.into()));
            }
            (Some(needs), _) => {
                let (items, pairs) = items::read_listed([values, needs], wishes)?;
                (items, Needs::Listed(pairs), None)
            }
            (None, Some(angles)) => {
                let (items, blocks) = items::read_blocks(values, self.shape, self.block, wishes)?;
                let ([nx, ny, nz], [dx, dy, dz]) = (blocks.shape, blocks.size);
                let benches = usize::from(self.benches.unwrap_or(USUAL_BENCHES)).min(nz);
                let offsets = slope::offsets(angles, [dz, dy, dx], benches)?;
                let pattern = Pattern::new(vec![nz, ny, nx], offsets);
                (items, Needs::Pattern(pattern), Some(blocks))
            }
            (None, None) => {
                let cause = "say what the items need, with --needs FILE or --slope DEGREES";
                return Err(Error::Invalid(cause.into()));
            }
        };
        let values = match blocks.as_ref().map(|it| (it.shape, &it.cells)) {
            Some((shape, Some(cells))) => items.values.scattered(cells, shape.iter().product()),
            _ => std::mem::take(&mut items.values),
        };
        let factors = vec![Ratio::whole(1)];
        Ok(Model {
            problem: Closure {
                values,
                needs,
                factors,
            },
            items,
            blocks,
        })
    }
}

fn parse_three<T: FromStr + PartialOrd + Default>(text: &str) -> Parsed<[T; 3]> {
    let number = |word: &str| word.trim().parse().ok().filter(|it| *it > T::default());
    let numbers: Option<Vec<T>> = text.split([',', 'x']).map(number).collect();
    (numbers.and_then(|it| it.try_into().ok()))
        .ok_or_else(|| "expected three positive numbers, with commas between them".into())
}

fn parse_angles(text: &str) -> Parsed<Angles> {
    let angle = |word: &str| {
        let alone = (!text.contains(',')).then_some(("0", word));
        let (azimuth, degrees) = word.split_once(':').or(alone)?;
        Some((azimuth.trim().parse().ok()?, degrees.trim().parse().ok()?))
    };
    let angles: Option<Angles> = text.split(',').map(angle).collect();
    let angles = angles.ok_or("expected degrees, or AZIMUTH:DEGREES with commas between them")?;
    // Flat blocks make any cone small, so this finds only what is wrong with the angles.
    slope::offsets(&angles, [1e-9, 1.0, 1.0], 1).map_err(|error| error.to_string())?;
    Ok(angles)
}

pub(super) fn parse_factors(text: &str) -> Parsed<Factors> {
    let parse = |word: &str| {
        Ratio::parse(word)
            .ok_or_else(|| format!("{word:?} is not a number of 0 or more, of at most 38 digits"))
    };
    let factors = match Vec::from_iter(text.split(':'))[..] {
        [list] => list.split(',').map(parse).collect::<Parsed<_>>()?,
        [from, to, step] => {
            let (from, to, step) = (parse(from)?, parse(to)?, parse(step)?);
            if step.above == 0 || to < from {
                return Err("the step must be above 0, and TO at least FROM".into());
            }
            let (start, rise) = (
                BigInt::from(from.above) * step.below,
                BigInt::from(step.above) * from.below,
            );
            let span = BigInt::from(to.above) * from.below * step.below - &start * to.below;
            let count = usize::try_from(span / (&rise * to.below)).ok();
            let count = count.filter(|&it| it < MOST_FACTORS);
            let at = |index| {
                Fraction::new(
                    &start + &rise * index,
                    BigInt::from(from.below) * step.below,
                )
            };
            let all = 0..=count.ok_or("that is more than a million factors")?;
            let factors: Option<Factors> = all.map(|index| at(index).to_ratio()).collect();
            factors.ok_or("the factors have too many digits")?
        }
        _ => return Err("expected a list such as 0.5,0.75,1, or FROM:TO:STEP".into()),
    };
    check_factors(&factors).map_err(|error| error.to_string())?;
    Ok(factors)
}
