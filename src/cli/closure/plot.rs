//! The pit-by-pit curve and the pits from above, as SVG. It holds numbers, and none of the user's text.

use super::write::Answer;
use crate::apps::parametric::closure::NEVER;
use crate::io::formats::items::Blocks;

/// The side of each of the two panels, and the room around them.
const SIDE: f64 = 360.0;
const MARGIN: f64 = 80.0;
/// From the first factor to the last, dark to light, so that they also differ in grey.
const SHADES: [[f64; 3]; 3] = [
    [40.0, 30.0, 100.0],
    [30.0, 150.0, 140.0],
    [245.0, 220.0, 70.0],
];
const MOST_KEYS: usize = 8;

pub(super) fn draw(answer: &Answer) -> String {
    let blocks = answer.model.blocks.as_ref();
    let panels = 1.0 + f64::from(blocks.is_some());
    let (width, height) = (panels * (SIDE + 2.0 * MARGIN), SIDE + 2.0 * MARGIN);
    let plan = blocks.map_or(String::new(), |blocks| plan(answer, blocks));
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" \
         width=\"{width}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <g transform=\"translate({MARGIN} {MARGIN})\">\n{}</g>\n\
         <g transform=\"translate({} {MARGIN})\">\n{plan}</g>\n</svg>\n",
        curve(answer),
        SIDE + 2.5 * MARGIN,
    )
}

fn label([x, y]: [f64; 2], anchor: &str, colour: &str, text: &str) -> String {
    format!(
        "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"{anchor}\" fill=\"{colour}\">{text}</text>\n"
    )
}

/// A range of numbers along a side.
struct Axis([f64; 2]);

impl Axis {
    fn over(numbers: impl Iterator<Item = f64> + Clone) -> Self {
        let [low, high] =
            [f64::min, f64::max].map(|pick| numbers.clone().reduce(pick).unwrap_or(0.0));
        Self([
            low,
            if high > low {
                high
            } else {
                low + low.abs().max(1.0)
            },
        ])
    }

    fn place(&self, number: f64) -> f64 {
        SIDE * (number - self.0[0]) / (self.0[1] - self.0[0])
    }

    /// The places of a few round numbers, and how they are written.
    fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let rough = (self.0[1] - self.0[0]) / 6.0;
        let unit = 10f64.powf(rough.log10().floor());
        let steps = [1.0, 2.0, 5.0].map(|it| it * unit);
        let step = steps
            .into_iter()
            .find(|&it| it >= rough)
            .unwrap_or(10.0 * unit);
        let (first, places) = (
            (self.0[0] / step).ceil(),
            (-step.log10()).ceil().max(0.0) as usize,
        );
        let numbers = (0..7).map(move |it| (first + f64::from(it)) * step);
        let inside = numbers.filter(move |&it| it <= self.0[1] + step / 1e6);
        inside.map(move |it| match step < 1e7 && places < 7 {
            true => (self.place(it), format!("{it:.places$}")),
            false => (self.place(it), format!("{it:.2e}")),
        })
    }
}

fn curve(answer: &Answer) -> String {
    let problem = &answer.model.problem;
    let unit = 0.1f64.powi(problem.values.decimals as i32);
    let rows = answer
        .pits
        .iter()
        .zip(&problem.factors)
        .map(|(pit, factor)| {
            let worth = |factor: f64| (pit.gain as f64 * factor + pit.loss as f64) * unit;
            [
                factor.estimate(),
                worth(factor.estimate()),
                worth(1.0),
                pit.items as f64,
            ]
        });
    let across = Axis::over(rows.clone().map(|row| row[0]));
    let values = Axis::over(rows.clone().flat_map(|row| [0.0, row[1], row[2]]));
    let counts = Axis::over(rows.clone().flat_map(|row| [0.0, row[3]]));
    let mut svg =
        format!("<rect width=\"{SIDE}\" height=\"{SIDE}\" fill=\"none\" stroke=\"#888\"/>\n");
    svg += &label([SIDE / 2.0, SIDE + 38.0], "middle", "black", "factor");
    svg.extend((across.ticks()).map(|(x, text)| label([x, SIDE + 18.0], "middle", "black", &text)));
    svg.extend(
        (counts.ticks())
            .map(|(y, text)| label([SIDE + 6.0, SIDE - y + 4.0], "start", "#666", &text)),
    );
    for (y, text) in values.ticks() {
        svg += &format!(
            "<path d=\"M0 {:.1}h{SIDE}\" stroke=\"#e4e4e4\"/>\n",
            SIDE - y
        );
        svg += &label([-6.0, SIDE - y + 4.0], "end", "black", &text);
    }
    let count_name = format!("{} (right scale)", answer.noun());
    let lines = [
        (1, &values, "#1565c0", "value at the factor"),
        (2, &values, "#c75000", "value at 1"),
        (3, &counts, "#666", &count_name),
    ];
    for (column, axis, colour, name) in lines {
        let point = |row: [f64; 4]| {
            format!(
                "{:.1},{:.1} ",
                across.place(row[0]),
                SIDE - axis.place(row[column])
            )
        };
        // The first point is repeated, so that one alone shows as a dot.
        let points: String = rows
            .clone()
            .take(1)
            .chain(rows.clone())
            .map(point)
            .collect();
        let width = if answer.pits.len() == 1 { 8 } else { 2 };
        svg += &format!(
            "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" \
             stroke-width=\"{width}\" stroke-linecap=\"round\"/>\n"
        );
        svg += &label([0.0, 16.0 * column as f64 - 60.0], "start", colour, name);
    }
    svg
}

/// Each column of blocks in the shade of the first factor that digs in it.
fn plan(answer: &Answer, blocks: &Blocks) -> String {
    let ([columns, rows, _], count) = (blocks.shape, answer.pits.len());
    let mut firsts = vec![NEVER as u32; columns * rows];
    for (item, &first) in answer.first.iter().enumerate() {
        let cell = blocks.cells.as_ref().map_or(item, |it| it[item] as usize);
        let least = &mut firsts[cell % (columns * rows)];
        *least = (first as u32).min(*least);
    }
    let shade = |first: usize| {
        let along = 2.0 * first as f64 / (count - 1).max(1) as f64;
        let low = usize::from(along > 1.0);
        let mix = |it: usize| {
            SHADES[low][it] + (SHADES[low + 1][it] - SHADES[low][it]) * (along - low as f64)
        };
        format!(
            "#{:02x}{:02x}{:02x}",
            mix(0) as u8,
            mix(1) as u8,
            mix(2) as u8
        )
    };
    let [width, length, _] = blocks.size;
    let scale = SIDE / (columns as f64 * width).max(rows as f64 * length);
    let mut svg = label(
        [0.0, -12.0],
        "start",
        "black",
        "the pits from above; x runs right, and y up",
    );
    svg += &format!(
        "<g transform=\"translate(0 {SIDE}) scale({} {})\" shape-rendering=\"crispEdges\">\n\
         <rect width=\"{columns}\" height=\"{rows}\" fill=\"#eee\"/>\n",
        scale * width,
        -scale * length,
    );
    for (y, row) in firsts.chunks(columns).enumerate() {
        let mut x = 0;
        for run in row.chunk_by(u32::eq) {
            if run[0] != NEVER as u32 {
                let (width, fill) = (run.len(), shade(run[0] as usize));
                svg += &format!(
                    "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"1\" fill=\"{fill}\"/>\n"
                );
            }
            x += run.len();
        }
    }
    svg += "</g>\n";
    svg += &label([SIDE + 12.0, 10.0], "start", "black", "from factor");
    let keys = count.min(MOST_KEYS);
    for key in 0..keys {
        let (first, y) = (
            key * (count - 1) / (keys - 1).max(1),
            20.0 * (key + 1) as f64,
        );
        let (x, fill) = (SIDE + 12.0, shade(first));
        svg += &format!("<rect x=\"{x}\" y=\"{y}\" width=\"14\" height=\"14\" fill=\"{fill}\"/>\n");
        let factor = (answer.model.problem.factors[first].estimate() * 1e4).round() / 1e4;
        svg += &label([x + 20.0, y + 11.0], "start", "black", &factor.to_string());
    }
    svg
}
