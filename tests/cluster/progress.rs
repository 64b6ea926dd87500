//! What a run shows while it lasts, and at its end.

use crate::common::mpirun;
use crate::network;

#[test]
fn a_verbose_run_ends_with_the_time_by_phase() {
    let (_scratch, network) = network();
    let outcome = mpirun(3, [&*network, "-v", "--algorithm", "tsdpa-mh"]);
    outcome.ok();
    let lines = outcome.stderr.lines();
    let table = Vec::from_iter(lines.skip_while(|line| !line.ends_with("maximum")));
    assert_eq!(table.len(), 9, "{outcome:#?}");
    let stage1 = table[4].strip_prefix("tsdpa: stage 1").unwrap();
    let seconds = Vec::from_iter(stage1.split_whitespace().map(|it| it.parse().unwrap()));
    assert!(seconds.len() == 3 && seconds.is_sorted() && 0.0 < seconds[2]);
}

/// These need a run that lasts, which only a debug build can be told to do.
#[cfg(debug_assertions)]
mod long_runs {
    use std::process::Command;

    use crate::common::{BINARY, command, launcher, run};
    use crate::{network, wrapped};

    const PAUSE: [(&str, &str); 2] = [
        ("TSDPA_FAULT", "pause,0,stage 2"),
        ("TSDPA_PROGRESS_SECONDS", "0.1"),
    ];

    #[test]
    fn a_log_gets_plain_lines_from_one_rank_unless_quiet() {
        let (_scratch, network) = network();
        let mut job = launcher(2);
        job.args([BINARY, &network, "--algorithm", "h-prf"]);
        let log = run(job.envs(PAUSE)).stderr;
        assert!(log.contains("] stage 2; the value "), "{log}");
        assert!(
            log.lines().all(|line| line.starts_with("tsdpa: [0:")),
            "{log}"
        );
        assert!(!log.contains(['\r', '\x1b']));

        let quiet = run(job.arg("-q"));
        quiet.value();
        assert_eq!(quiet.stderr, "");
    }

    #[test]
    fn a_terminal_gets_a_bar_that_is_gone_before_the_result() {
        const ERASE_LINE: &str = "\x1b[2K";
        let (_scratch, network) = network();
        let on_terminal = |flags: &str| {
            let line = format!(r#"stty cols 80 rows 24; "$BINARY" "$NETWORK" {flags}"#);
            let mut script = Command::new("script");
            script.args(["--quiet", "--return", "--command", &line, "/dev/null"]);
            script.envs([("BINARY", BINARY), ("NETWORK", &network), ("TERM", "xterm")]);
            run(script.envs(PAUSE).env("SHELL", "/bin/sh"))
                .ok()
                .to_owned()
        };
        let screen = on_terminal("");
        let (bars, result) = screen.rsplit_once(ERASE_LINE).expect(&screen);
        assert!(
            bars.contains("stage 2") && !bars.contains("\ns "),
            "{screen:?}"
        );
        assert!(
            result.contains("\ns ") && !result.contains("0:00:"),
            "{screen:?}"
        );
        assert!(!on_terminal("-q").contains('\x1b'));
    }

    #[test]
    fn a_signal_that_the_parent_ignores_stays_ignored() {
        let (_scratch, network) = network();
        let script = r#"trap '' INT HUP; "$@" & sleep 0.5; kill -INT $!; kill -HUP $!; wait $!"#;
        let mut job = command();
        job.arg(&network).envs(PAUSE);
        run(&mut wrapped(&["sh", "-c", script, "sh"], &job)).value();
    }
}
