//! Shows the notes on standard error: a bar on a terminal, and a plain line now and then in a log.

use std::sync::Mutex;
use std::thread::sleep;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::{WRITE, lock, status};

/// A run shorter than this shows no bar.
const FIRST_BAR: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(200);
/// The gaps between lines double from the first to the longest, so that a day's log stays short.
const FIRST_GAP: Duration = Duration::from_secs(2);
const LONGEST_GAP: Duration = Duration::from_secs(600);
const BAR_STEPS: u64 = 1000;

static SCREEN: Mutex<Screen> = Mutex::new(Screen {
    bar: None,
    closed: false,
});

struct Screen {
    bar: Option<ProgressBar>,
    closed: bool,
}

/// Shows the notes from a thread of its own, until [`close`]. `every` fixes the time between
/// updates.
pub(crate) fn show(every: Option<Duration>) {
    let is_log = ProgressDrawTarget::stderr().is_hidden();
    let display = move || match is_log {
        true => log_lines(gaps(every)),
        false => draw_bar(every.unwrap_or(FIRST_BAR), every.unwrap_or(REDRAW)),
    };
    // A run can do without its progress.
    drop(std::thread::Builder::new().spawn(display));
}

/// Erases the bar, and shows nothing more.
pub(crate) fn close() {
    lock(&SCREEN).closed = true;
    erase();
}

/// Runs `print` with the bar out of its way.
pub(crate) fn suspend(print: impl FnOnce()) {
    let bar = lock(&SCREEN).bar.clone();
    match bar {
        Some(bar) => bar.suspend(print),
        None => print(),
    }
}

/// The notes as a line of a log, `elapsed` into the run.
pub(crate) fn line(elapsed: Duration) -> String {
    let notes = status().to_string();
    let notes = if notes.is_empty() { "running" } else { &notes };
    format!("[{}] {notes}", clock(elapsed))
}

pub(super) fn erase() {
    if let Some(bar) = lock(&SCREEN).bar.take() {
        bar.finish_and_clear();
    }
}

/// The time before each line of a log.
fn gaps(every: Option<Duration>) -> impl Iterator<Item = Duration> {
    let doubling = std::iter::successors(Some(FIRST_GAP), |&gap| Some(LONGEST_GAP.min(2 * gap)));
    doubling.map(move |gap| every.unwrap_or(gap))
}

fn log_lines(gaps: impl Iterator<Item = Duration>) {
    let start = Instant::now();
    for gap in gaps {
        sleep(gap);
        if lock(&SCREEN).closed {
            return;
        }
        if !status().to_string().is_empty() {
            log::info!("{}", line(start.elapsed()));
        }
    }
}

fn draw_bar(delay: Duration, gap: Duration) {
    let start = Instant::now();
    sleep(delay);
    loop {
        // The status is read under the screen's lock, so no bar follows the erasing for `WRITE`.
        let mut screen = lock(&SCREEN);
        let status = status();
        if screen.closed {
            return;
        }
        if status.count.is_some() || status.phase.is_some_and(|phase| phase != WRITE) {
            let template = match status.fraction() {
                Some(_) => "{prefix} [{bar:20}] {wide_msg}",
                None => "{prefix} {spinner} {wide_msg}",
            };
            let style = ProgressStyle::with_template(template).expect("a valid template");
            let bar = screen
                .bar
                .get_or_insert_with(|| ProgressBar::new(BAR_STEPS));
            bar.set_style(style.progress_chars("=> ").tick_chars("|/-\\ "));
            bar.set_prefix(clock(start.elapsed()));
            bar.set_message(status.to_string());
            bar.set_position((status.fraction().unwrap_or(0.0) * BAR_STEPS as f64) as u64);
        }
        drop(screen);
        sleep(gap);
    }
}

fn clock(elapsed: Duration) -> String {
    let seconds = elapsed.as_secs();
    let (hours, minutes) = (seconds / 3600, seconds / 60 % 60);
    format!("{hours}:{minutes:02}:{:02}", seconds % 60)
}

#[test]
fn a_log_speaks_after_two_seconds_and_then_ever_less_often() {
    let seconds = |every| Vec::from_iter(gaps(every).take(11).map(|gap| gap.as_secs()));
    assert_eq!(
        seconds(None),
        [2, 4, 8, 16, 32, 64, 128, 256, 512, 600, 600]
    );
    assert_eq!(seconds(Some(Duration::from_secs(900))), [900; 11]);
}
