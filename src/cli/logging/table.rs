//! The table of time by phase that ends a verbose run.

use crate::model::statistics::Phase;
use crate::{Seconds, Statistics};

const BYTES_PER_MEBIBYTE: f64 = (1 << 20) as f64;

/// One row for each phase, with its minimum, mean and maximum over the ranks.
pub(super) fn lines(statistics: &Statistics) -> Vec<String> {
    let root = &statistics.seconds;
    let ranks = match &statistics.seconds_by_rank[..] {
        [] => std::slice::from_ref(root),
        ranks => ranks,
    };
    let over_ranks = |name, field: fn(&Seconds) -> f64| row(name, ranks.iter().map(field), 4);
    let title = match statistics.simulated {
        true => "projected seconds",
        false => "seconds",
    };
    let mut lines = vec![
        format!(
            "{title:<18}{:>12}{:>12}{:>12}",
            "minimum", "mean", "maximum"
        ),
        row("read (rank 0)", [root.read].into_iter(), 4),
        over_ranks(Phase::Partition.name(), |it| it.partition),
        over_ranks(Phase::Distribute.name(), |it| it.distribute),
        over_ranks(Phase::Stage1.name(), |it| it.stage1),
        over_ranks(Phase::Gather.name(), |it| it.gather),
        over_ranks(Phase::Stage2.name(), |it| it.stage2),
        over_ranks("solve", |it| it.solve),
    ];
    let peaks = statistics.peak_rss_bytes.iter();
    if peaks.len() > 0 {
        let mebibytes = peaks.map(|&bytes| bytes as f64 / BYTES_PER_MEBIBYTE);
        lines.push(row("peak MiB", mebibytes, 1));
    }
    lines
}

fn row(name: &str, values: impl Iterator<Item = f64> + Clone, decimals: usize) -> String {
    let minimum = values.clone().fold(f64::INFINITY, f64::min);
    let maximum = values.clone().fold(0.0, f64::max);
    let mean = values.clone().sum::<f64>() / values.count() as f64;
    format!("{name:<18}{minimum:>12.decimals$}{mean:>12.decimals$}{maximum:>12.decimals$}")
}

#[test]
fn rows_span_the_ranks_and_projected_times_say_so() {
    let rank = |stage1| Seconds {
        stage1,
        ..Seconds::default()
    };
    let lines = lines(&Statistics {
        simulated: true,
        seconds_by_rank: vec![rank(2.0), rank(1.0), rank(6.0)],
        ..Statistics::default()
    });
    assert!(lines[0].starts_with("projected"));
    let words = Vec::from_iter(lines[4].split_whitespace());
    assert_eq!(words, ["stage", "1", "1.0000", "3.0000", "6.0000"]);
}
