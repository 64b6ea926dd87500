//! The columns that a caller wants, and how a heading is matched to them.

/// A column that a caller wants.
#[derive(Clone, Copy)]
pub(crate) struct Column<'a> {
    /// Its headings, the most trusted first. Case, punctuation and a unit in brackets do not count.
    /// One of `*` and small letters may be any part of a heading. Messages use the first.
    pub(super) names: &'a [&'a str],
    pub(super) is_required: bool,
    pub(super) may_look_like_comment: bool,
}

impl<'a> Column<'a> {
    /// The least rank of a heading that is not the column's own name.
    pub const SYNONYM: usize = 2;

    pub const fn required(names: &'a [&'a str]) -> Self {
        Self {
            names,
            is_required: true,
            may_look_like_comment: false,
        }
    }

    pub const fn optional(names: &'a [&'a str]) -> Self {
        Self {
            names,
            is_required: false,
            may_look_like_comment: false,
        }
    }

    /// For a first column of free text: a line such as `#1 storm,1,2,0` is a row, not a comment.
    pub const fn even_if_marked(mut self) -> Self {
        self.may_look_like_comment = true;
        self
    }

    /// Whether `heading` could be this column's.
    pub fn goes_by(&self, heading: &str) -> bool {
        !self.candidates(&[heading.into()]).is_empty()
    }

    /// The `headings` that could be this column's, each as its rank and its place, best first.
    pub fn candidates(&self, headings: &[String]) -> Vec<(usize, usize)> {
        let rank = |heading: &String| {
            let own: String = essence(heading).collect();
            let fits = |name: &&str| match name.strip_prefix('*') {
                Some(part) => own.contains(part),
                None => !own.is_empty() && own.chars().eq(essence(name)),
            };
            let is_exact = self.names.first()?.eq_ignore_ascii_case(heading);
            if is_exact {
                Some(0)
            } else {
                Some(1 + self.names.iter().position(fits)?)
            }
        };
        let ranked = headings
            .iter()
            .enumerate()
            .filter_map(|(place, heading)| Some((rank(heading)?, place)));
        let mut ranked: Vec<_> = ranked.collect();
        ranked.sort_unstable();
        ranked
    }
}

/// What counts in a heading: its letters and digits before any bracket, in lower case.
pub(crate) fn essence(heading: &str) -> impl Iterator<Item = char> {
    let letters = heading
        .chars()
        .take_while(|it| !"([".contains(*it))
        .filter(|it| it.is_alphanumeric());
    letters.flat_map(char::to_lowercase)
}
