//! Pajek's `.net` files, and projects that hold one network.

use super::graph::Graph;
use crate::io::formats::counted::Declared;
use crate::io::formats::table::{BLANKS, Records, is_number};
use crate::io::formats::text::{Lines, quoted};
use crate::io::formats::{Parsed, ReadOptions};
use crate::model::network::whole_number;

/// A step that does not know its place in the file fails with a bare cause.
type Result<T> = std::result::Result<T, String>;

const WEIGHT: &str = "weight";

/// Whether `text`, the start of a file, is Pajek's.
pub(crate) fn is_announced(text: &str) -> bool {
    let mut words = text
        .split(['\n', '\r'])
        .filter_map(|line| line.split_whitespace().next());
    let first = words
        .find(|it| !it.starts_with(['%', '#']))
        .unwrap_or_default();
    ["*vertices", "*network"].contains(&first.to_lowercase().as_str())
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Start,
    Vertices,
    Pairs {
        is_directed: bool,
    },
    Lists {
        is_directed: bool,
    },
    /// With the number of entries so far.
    Matrix(u64),
    /// A partition or a vector, with its own `*Vertices`.
    Other,
}

#[derive(Default)]
struct Parser {
    graph: Graph,
    section: Section,
    declared: Option<Declared>,
    /// In a network of two modes, the vertices of the first.
    first_mode: Option<u64>,
    relations: Vec<String>,
    has_weights: bool,
}

pub(crate) fn read(lines: Lines, options: &ReadOptions) -> crate::Result<Parsed> {
    let (mut records, mut parser) = (Records::new(lines, BLANKS), Parser::default());
    while records.advance()? {
        if records.is_comment {
            continue;
        }
        let words: Vec<_> = (0..records.len())
            .map(|place| records.cell(place))
            .collect();
        let taken = match words[0].strip_prefix('*') {
            Some(keyword) => parser.start(&keyword.to_lowercase(), &words[1..]),
            None => parser.take(&words, records.line),
        };
        taken.map_err(|cause| records.error(cause))?;
    }
    records.lines.warn_if_cut_short();
    parser
        .finish(options)
        .map_err(|cause| records.lines.error(cause))?;
    let file = records.lines.name();
    if parser.relations.iter().any(|it| *it != parser.relations[0]) {
        log::warn!("{file} has several relations, and they are read as one network");
    }
    parser.graph.finish(file, options)
}

impl Parser {
    fn start(&mut self, keyword: &str, words: &[&str]) -> Result<()> {
        self.end_section()?;
        let is_directed = keyword.starts_with("arcs");
        self.section = match keyword {
            "vertices" if self.section == Section::Other => Section::Other,
            "network" | "vertices" if self.declared.is_some() => {
                return Err("a second network starts here; save each in a file of its own".into());
            }
            "network" => Section::Start,
            "vertices" => {
                let count = |place: usize| whole_number(words.get(place)?.as_bytes());
                let nodes = count(0).and_then(|it| u32::try_from(it).ok());
                let nodes = nodes.ok_or("expected *Vertices and their number")? as usize;
                self.declared = Some(Declared { nodes, arcs: 0 });
                self.first_mode = count(1).filter(|&it| it > 0 && it < nodes as u64);
                Section::Vertices
            }
            "arcs" | "edges" => Section::Pairs { is_directed },
            "arcslist" | "edgeslist" => Section::Lists { is_directed },
            "matrix" => Section::Matrix(0),
            "partition" | "vector" | "permutation" | "cluster" | "hierarchy" => Section::Other,
            _ => {
                return Err(format!(
                    "tsdpa does not read the section {}",
                    quoted(keyword)
                ));
            }
        };
        self.relations.extend(
            words
                .first()
                .filter(|it| it.starts_with(':'))
                .map(|&it| it.into()),
        );
        Ok(())
    }

    fn nodes(&self) -> u64 {
        self.declared.map_or(0, |it| it.nodes as u64)
    }

    /// The rows and columns of a matrix, and the id before that of its first column.
    fn matrix(&self) -> (u64, u64, u64) {
        let skipped = self.first_mode.unwrap_or(0);
        (
            self.first_mode.unwrap_or(self.nodes()),
            self.nodes() - skipped,
            skipped,
        )
    }

    fn end_section(&self) -> Result<()> {
        let (rows, columns, _) = self.matrix();
        match self.section {
            Section::Matrix(count) if count != rows * columns => Err(format!(
                "the matrix has {count} entries, not {rows} by {columns}"
            )),
            _ => Ok(()),
        }
    }

    /// The id that `word` spells, without leading zeros.
    fn id(&self, word: &str) -> Result<String> {
        let declared = self
            .declared
            .ok_or("expected *Vertices and their number first")?;
        match whole_number(word.as_bytes()) {
            Some(id) if (1..=self.nodes()).contains(&id) => Ok(id.to_string()),
            Some(id) => Err(declared.out_of_range(id, 1)),
            None => Err(format!(
                "expected the number of a vertex, but found {}",
                quoted(word)
            )),
        }
    }

    fn add_edge(&mut self, ends: [&str; 2], is_directed: bool, line: u64) -> Result<()> {
        let ends = [self.id(ends[0])?, self.id(ends[1])?].map(|id| self.graph.nodes.find(&id));
        self.graph.add_edge(ends, Some(is_directed), line);
        Ok(())
    }

    fn set_weight(&mut self, weight: &str) -> Result<()> {
        self.has_weights = true;
        self.graph.attributes.set(WEIGHT, weight)
    }

    fn take(&mut self, words: &[&str], line: u64) -> Result<()> {
        match (self.section, words) {
            (Section::Other, _) => {}
            (Section::Vertices, [id, rest @ ..]) => {
                let node = self.graph.nodes.declare(&self.id(id)?)?;
                self.graph
                    .nodes
                    .set(node, "label", rest.first().unwrap_or(&""));
            }
            (Section::Pairs { is_directed }, [tail, head, rest @ ..]) => {
                // Pairs of a key and a value may follow, with or without a weight before them.
                let has_weight =
                    rest.len() % 2 == 1 || rest.first().is_some_and(|it| is_number(it));
                if has_weight {
                    self.set_weight(rest[0])?;
                }
                // Pajek's own keys, such as w for the width of a line, are about drawing.
                let pairs = rest[usize::from(has_weight)..].as_chunks().0.iter();
                for [key, value] in pairs.filter(|[key, _]| key.len() > 4 || *key == "cap") {
                    self.graph.attributes.set(key, value)?;
                }
                self.add_edge([tail, head], is_directed, line)?;
            }
            (Section::Lists { is_directed }, [tail, heads @ ..]) => {
                heads
                    .iter()
                    .try_for_each(|head| self.add_edge([tail, head], is_directed, line))?;
            }
            (Section::Matrix(count), _) => {
                let (rows, columns, skipped) = self.matrix();
                self.section = Section::Matrix(count + words.len() as u64);
                for (place, entry) in (count..).zip(words) {
                    if place >= rows * columns {
                        return self.end_section();
                    } else if entry.parse() != Ok(0.0) {
                        let [tail, head] = [place / columns, skipped + place % columns]
                            .map(|it| (it + 1).to_string());
                        self.set_weight(entry)?;
                        self.add_edge([&tail, &head], self.first_mode.is_none(), line)?;
                    }
                }
            }
            (Section::Start, _) => return Err("expected *Vertices and their number first".into()),
            _ => return Err("expected the numbers of two vertices".into()),
        }
        Ok(())
    }

    fn finish(&mut self, options: &ReadOptions) -> Result<()> {
        self.end_section()?;
        if self.has_weights {
            if options.missing.is_none() {
                self.graph.attributes.set_default(WEIGHT, "1")?;
            }
            self.graph.usual_weight = Some(self.graph.attributes.column(WEIGHT)?);
        }
        let arcs = self.graph.edge_count();
        if self
            .declared
            .is_some_and(|it| !Declared { arcs, ..it }.is_sparse())
        {
            (1..=self.nodes()).for_each(|id| _ = self.graph.nodes.find(&id.to_string()));
        }
        Ok(())
    }
}
