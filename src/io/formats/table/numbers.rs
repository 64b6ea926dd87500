//! Numbers as spreadsheets write them: with a decimal point or comma, and perhaps in groups.

use std::borrow::Cow;

use crate::io::formats::DecimalMark::{self, Comma, Point};
use crate::model::hex_float::hexadecimal;

/// Marks that only ever stand between groups of digits.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '\u{2019}'];

/// `text` with a decimal point and no groups, if it is well formed for `mark`.
fn reading(text: &str, mark: DecimalMark) -> Option<Cow<'_, str>> {
    let (decimal, other) = if mark == Point {
        ('.', ',')
    } else {
        (',', '.')
    };
    let is_group_mark = |it: char| it == other || GROUP_MARKS.contains(&it);
    let (whole, fraction) = text.split_at(text.find(decimal).unwrap_or(text.len()));
    if fraction.contains(is_group_mark) {
        return None;
    }
    if whole.contains(is_group_mark) {
        let is_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
        let mut groups = whole.trim_start_matches(['+', '-']).split(is_group_mark);
        let first = groups.next()?;
        let is_first =
            (1..=3).contains(&first.len()) && is_digits(first) && !first.starts_with('0');
        if !is_first || !groups.all(|group| group.len() == 3 && is_digits(group)) {
            return None;
        }
    } else if mark == Point || fraction.is_empty() {
        return Some(text.into());
    }
    Some((whole.replace(is_group_mark, "") + &fraction.replace(decimal, ".")).into())
}

/// Whether `text` is a number under either mark.
pub(crate) fn is_number(text: &str) -> bool {
    let parses = |mark| reading(text, mark).is_some_and(|it| it.parse::<f64>().is_ok());
    !text.eq_ignore_ascii_case("nan")
        && (parses(Point) || parses(Comma) || hexadecimal(text.as_bytes()).is_some())
}

/// The only mark under which `text` is a number, if there is just one.
pub(crate) fn evident_mark(text: &str) -> Option<DecimalMark> {
    match (reading(text, Point), reading(text, Comma)) {
        (Some(_), None) if is_number(text) => Some(Point),
        (None, Some(_)) if is_number(text) => Some(Comma),
        _ => None,
    }
}

/// `text` with a decimal point and no groups, or the end of a sentence on why that is not to be had.
///
/// `known` is its column's mark, and is set by the first number that depends on one. If that could
/// go either way, it is read by the mark that is usual with `delimiter`, provided that it has that mark.
#[inline]
pub(crate) fn plain<'a>(
    text: &'a str,
    known: &mut Option<DecimalMark>,
    delimiter: u8,
) -> Result<Cow<'a, str>, String> {
    if text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Ok(text.into());
    }
    let name = |mark| if mark == Point { "point" } else { "comma" };
    if let Some(mark) = *known {
        return match reading(text, mark) {
            None if is_number(text) => {
                Err(format!("does not fit this column's decimal {}", name(mark)))
            }
            found => Ok(found.unwrap_or(text.into())),
        };
    }
    // Spreadsheets use semicolons where the comma is the decimal mark.
    let usual = if delimiter == b';' { Comma } else { Point };
    let mark = match (reading(text, Point), reading(text, Comma)) {
        (Some(point), Some(comma)) if point == comma => return Ok(point),
        (Some(point), Some(comma)) if text.contains(',') != (usual == Comma) && is_number(text) => {
            return Err(format!(
                "is {point} with a decimal point but {comma} with a decimal comma; \
                 say which with --decimal point or --decimal comma"
            ));
        }
        _ => evident_mark(text).unwrap_or(usual),
    };
    *known = Some(mark);
    plain(text, known, delimiter)
}
