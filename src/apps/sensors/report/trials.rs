//! The result of `--trials`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::text::write_columns;
use super::{Form, VERSION, counted};
use crate::apps::sensors::trials::{Experiment, Trial};
use crate::{Network, Statistics};

/// The mean, the sample standard deviation and the range of some numbers.
#[derive(serde::Serialize)]
struct Spread {
    mean: f64,
    deviation: f64,
    min: f64,
    max: f64,
}

impl Spread {
    fn of(values: &[f64]) -> Option<Self> {
        let count = values.len() as f64;
        let mean = values.iter().sum::<f64>() / count;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Some(Self {
            mean,
            deviation: (squares / (count - 1.0).max(1.0)).sqrt(),
            min: values.iter().copied().reduce(f64::min)?,
            max: values.iter().copied().reduce(f64::max)?,
        })
    }
}

/// `statistics` gives the ranks and the seconds of the whole command.
pub(crate) fn write_trials(
    out: &mut impl Write,
    form: Form,
    network: &Network,
    segments: usize,
    (experiment, trials): (&Experiment, &[Trial]),
    statistics: &Statistics,
) -> io::Result<()> {
    let ratio = |trial: &Trial| Some(trial.sensors()? as f64 / segments as f64);
    let spread = |of: &dyn Fn(&Trial) -> Option<f64>| {
        Spread::of(&Vec::from_iter(trials.iter().filter_map(of)))
    };
    let spreads = [
        ("sensors", spread(&|trial| Some(trial.sensors()? as f64))),
        ("ratio", spread(&ratio)),
        ("seconds", spread(&|trial| Some(trial.seconds))),
    ];
    let impossible = trials.iter().filter(|it| it.sensors().is_none()).count();
    let row = |trial: &Trial| {
        json!({
            "trial": trial.number + 1,
            "source_centre": network.ids.json(trial.centres[0]),
            "sink_centre": network.ids.json(trial.centres[1]),
            "source_nodes": trial.sizes[0],
            "sink_nodes": trial.sizes[1],
            "sensors": trial.sensors(),
            "ratio": ratio(trial),
            "seconds": trial.seconds,
        })
    };
    match form {
        Form::Json => {
            let summary = spreads.iter().map(|(name, spread)| (*name, json!(spread)));
            let object = json!({
                "version": VERSION,
                "seed": experiment.seed,
                "nodes": network.node_count(),
                "segments": segments,
                "summary": Value::from_iter(summary),
                "impossible": impossible,
                "trials": Vec::from_iter(trials.iter().map(row)),
                "ranks": statistics.ranks,
                "simulated": statistics.simulated,
                "seconds": {
                    "read": statistics.seconds.read,
                    "solve": statistics.seconds.solve,
                    "total": statistics.seconds.total,
                },
            });
            writeln!(out, "{object}")
        }
        Form::Csv => {
            let header =
                "trial,source_centre,sink_centre,source_nodes,sink_nodes,sensors,ratio,seconds";
            let columns: Vec<&str> = header.split(',').collect();
            super::write_table(out, &columns, trials.iter().map(row))
        }
        Form::Text | Form::GeoJson => {
            let (count, seed) = (counted(trials.len(), "trial"), experiment.seed);
            let segments = counted(segments, "segment");
            writeln!(
                out,
                "{count} with random areas among {segments}, from seed {seed}.\n"
            )?;
            let mut rows = vec![["", "mean", "deviation", "least", "most"].map(String::from)];
            for ((name, spread), decimals) in spreads.iter().zip([1, 8, 4]) {
                if let Some(Spread {
                    mean,
                    deviation,
                    min,
                    max,
                }) = spread
                {
                    let [a, b, c, d] =
                        [mean, deviation, min, max].map(|it| format!("{it:.decimals$}"));
                    rows.push([name.to_string(), a, b, c, d]);
                }
            }
            write_columns(out, &rows)?;
            if impossible > 0 {
                writeln!(
                    out,
                    "\nIn {impossible} of them no ring was possible; they have no count."
                )?;
            }
            let (ranks, seconds) = (counted(statistics.ranks, "rank"), statistics.seconds.solve);
            let projected = if statistics.simulated {
                ", projected"
            } else {
                ""
            };
            writeln!(
                out,
                "\nAll of them took {seconds:.3} s on {ranks}{projected}."
            )
        }
    }
}
