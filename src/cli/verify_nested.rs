//! `tsdpa verify` for the answers of `closure`, `parametric` and `densest`.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::closure::model::ModelArgs;
use super::cuts::load_without_limits;
use super::input::InputArgs;
use crate::apps::cuts::refuse_node_limits;
use crate::apps::parametric::densest::edges;
use crate::io::formats::text::Lines;
use crate::io::formats::{self, OutputFile, items};
use crate::verify::nested::{self, VERSION};
use crate::{Error, Network, Options, Result};

#[derive(clap::Args)]
pub(super) struct NestedArgs {
    /// The slopes, to check what `tsdpa parametric` wrote
    #[arg(long, value_name = "FILE", help_heading = "Input")]
    slopes: Option<PathBuf>,
    #[command(flatten)]
    model: ModelArgs,
}

impl NestedArgs {
    /// Whether the options, or the start of the file at `answer`, show it to be one of these.
    pub fn apply_to(&self, answer: &Path) -> bool {
        let start = || Some(Lines::open(answer).ok()?.preview().ok()?.0);
        let has_key = |start: Lines| {
            let text = start.buffered().trim_ascii_start();
            let has = |key: &[u8]| memchr::memmem::find(text, key).is_some();
            text.starts_with(b"{") && (has(b"\"problem\":") || has(b"\"density\":"))
        };
        self.slopes.is_some()
            || self.model.needs.is_some()
            || self.model.slope.is_some()
            || answer.is_file().then(start).flatten().is_some_and(has_key)
    }

    pub fn verify(&self, input: &InputArgs, path: &Path) -> Result<()> {
        let file = formats::name_of(path);
        let refuse = |cause: &str| Error::input(&file, None, cause);
        let answer: Value =
            serde_json::from_slice(&Lines::open(path)?.into_bytes()?).map_err(|error| {
                refuse(&format!(
                    "only JSON is checked, which --json writes: {error}"
                ))
            })?;
        if answer["version"] != VERSION {
            let version = &answer["version"];
            return Err(refuse(&format!(
                "its version is {version}, and this tsdpa reads {VERSION}"
            )));
        }
        let options = Options {
            flows: true,
            ..Options::default()
        };
        let solver = |network: &Network| crate::solve(network, &options);
        let verdict = match (answer["problem"].as_str(), &self.slopes) {
            (Some("closure"), _) => {
                let model = self
                    .model
                    .load(&input.network, &input.read_options(), false)?;
                let name = |item| format!("item {}", model.items.ids.word(item));
                let (problem, find) = (&model.problem, model.items.finder());
                let stated = (&problem.values, &problem.needs);
                nested::closure(&answer, stated, (&find, &name), model.cells(), &solver)
            }
            (Some("parametric"), Some(slopes)) => {
                let network = input.load()?;
                refuse_node_limits(&network, "a parametric cut")?;
                let slopes = items::read_slopes(slopes, &network, &input.read_options())?;
                nested::parametric(&answer, &network, &slopes, &solver)
            }
            (Some("parametric"), None) => return Err(refuse("give its slopes with --slopes FILE")),
            (Some("densest"), _) => {
                let network = load_without_limits(input, false)?;
                nested::densest(&answer, &network, &edges(&network)?, &solver)
            }
            _ => return Err(refuse("it is no answer of closure, parametric or densest")),
        };
        let verdict = verdict.map_err(|error| match error {
            Error::Wrong(cause) => Error::Wrong(format!("{file}: {cause}")),
            Error::Invalid(cause) => refuse(&cause),
            other => other,
        })?;
        OutputFile::create(None)?.fill(|out| writeln!(out, "correct: {verdict}"))
    }
}
