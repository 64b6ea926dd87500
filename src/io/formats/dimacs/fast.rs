//! The fast path: runs of lines `a TAIL HEAD CAPACITY` that hold whole numbers and nothing odd.
//!
//! It takes a line only if the general parser would read it the same way, and stops at any other.
//! With AVX2, two loads classify the 64 bytes at the start of a line, and bit tricks find its three
//! numbers with no branch on their lengths. Elsewhere a plain loop finds them. Either way, eight
//! digits are converted at once, in a 64-bit word.

use std::ops::Range;

/// A line must fit in this to be taken.
const LINE_BYTES: usize = 64;
/// What a scan may look at: the line, and one word past it.
const WINDOW_BYTES: usize = LINE_BYTES + 8;
const MAX_DIGITS: usize = 16;

type Window = [u8; WINDOW_BYTES];
/// Where a line's three numbers lie, and where the next line starts.
type Fields = ([Range<usize>; 3], usize);

/// Hands the numbers of each line at the start of `text` to `take`, until it refuses one or a line
/// is not plain. Returns the bytes and the lines that were taken.
#[inline]
pub(super) fn scan(text: &[u8], take: impl FnMut([u64; 3]) -> bool) -> (usize, u64) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
    {
        // SAFETY: the processor has just been found to have the features that the function enables.
        return unsafe { avx2::scan(text, take) };
    }
    scan_with(text, fields_by_bytes, take)
}

#[inline(always)]
fn scan_with(
    text: &[u8],
    fields: impl Fn(&Window) -> Option<Fields>,
    mut take: impl FnMut([u64; 3]) -> bool,
) -> (usize, u64) {
    let (mut rest, mut lines) = (text, 0);
    while let Some(window) = rest.first_chunk()
        && let Some(([tail, head, capacity], length)) = fields(window)
        && let Some(tail) = number(window, tail)
        && let Some(head) = number(window, head)
        && let Some(capacity) = number(window, capacity)
        && take([tail, head, capacity])
    {
        rest = &rest[length..];
        lines += 1;
    }
    (text.len() - rest.len(), lines)
}

#[inline(always)]
fn fields_by_bytes(window: &Window) -> Option<Fields> {
    let line = &window[..LINE_BYTES];
    let skip = |from: usize, is_wanted: fn(&u8) -> bool| {
        from + line[from..].iter().take_while(|it| is_wanted(it)).count()
    };
    let is_blank = |byte: &u8| matches!(byte, b' ' | b'\t');
    if line[0] != b'a' || !is_blank(&line[1]) {
        return None;
    }
    let mut end = 1;
    let mut field = || {
        let start = skip(end, is_blank);
        end = skip(start, u8::is_ascii_digit);
        (end > start).then_some(start..end)
    };
    let fields = [field()?, field()?, field()?];
    Some((fields, next_line(window, skip(end, is_blank))?))
}

/// Where the next line starts, if this one ends at `end`.
#[inline(always)]
fn next_line(window: &Window, end: usize) -> Option<usize> {
    match window[end..] {
        [b'\n', ..] => Some(end + 1),
        [b'\r', b'\n', ..] => Some(end + 2),
        _ => None,
    }
}

#[inline(always)]
fn number(window: &Window, Range { start, end }: Range<usize>) -> Option<u64> {
    match end - start {
        length @ ..=8 => Some(up_to_eight_digits(window, start, length)),
        length @ ..=MAX_DIGITS => {
            let high = up_to_eight_digits(window, start, length - 8);
            Some(high * 100_000_000 + up_to_eight_digits(window, end - 8, 8))
        }
        _ => None,
    }
}

#[inline(always)]
fn up_to_eight_digits(window: &Window, start: usize, length: usize) -> u64 {
    let start = start % LINE_BYTES;
    let word = u64::from_le_bytes(window[start..start + 8].try_into().expect("eight bytes"));
    // The shift drops what follows the number and pads it with leading zeros. Each step then
    // joins neighbours: digits to pairs, pairs to fours, fours to eight.
    let digits = (word << (64 - 8 * length)) & 0x0f0f_0f0f_0f0f_0f0f;
    let pairs = (digits.wrapping_mul((10 << 8) + 1) >> 8) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul((100 << 16) + 1) >> 16) & 0x0000_ffff_0000_ffff;
    fours.wrapping_mul((10_000 << 32) + 1) >> 32
}

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use std::arch::x86_64::*;

    use super::{Fields, LINE_BYTES, Window, next_line, scan_with};

    #[target_feature(enable = "avx2,bmi1,bmi2")]
    pub(super) fn scan(text: &[u8], take: impl FnMut([u64; 3]) -> bool) -> (usize, u64) {
        scan_with(text, |window| fields(window), take)
    }

    #[inline]
    #[target_feature(enable = "avx2,bmi1,bmi2")]
    fn fields(window: &Window) -> Option<Fields> {
        // One bit for each of the 32 bytes from `start`: whether it is a digit, and whether a blank.
        let classify = |start: usize| {
            let bytes: __m256i = bytemuck::pod_read_unaligned(&window[start..start + 32]);
            let all = |byte: u8| _mm256_set1_epi8(byte as i8);
            let digits = _mm256_and_si256(
                _mm256_cmpgt_epi8(bytes, all(b'0' - 1)),
                _mm256_cmpgt_epi8(all(b'9' + 1), bytes),
            );
            let blanks = _mm256_or_si256(
                _mm256_cmpeq_epi8(bytes, all(b' ')),
                _mm256_cmpeq_epi8(bytes, all(b'\t')),
            );
            let bits = |mask| u64::from(_mm256_movemask_epi8(mask) as u32) << start;
            (bits(digits), bits(blanks))
        };
        let (low, high) = (classify(0), classify(LINE_BYTES / 2));
        let (digits, blanks) = (low.0 | high.0, low.1 | high.1);
        let end = (digits | blanks | 1).trailing_ones();
        if window[0] != b'a' || blanks & 2 == 0 || end as usize == LINE_BYTES {
            return None;
        }
        // A bit is set where a number starts, and just past where it ends.
        let digits = _bzhi_u64(digits, end);
        let mut edges = digits ^ (digits << 1);
        let mut edge = || {
            let place = edges.trailing_zeros() as usize;
            edges = _blsr_u64(edges);
            place
        };
        let fields = [edge()..edge(), edge()..edge(), edge()..edge()];
        let has_three = fields[2].end < LINE_BYTES && edges == 0;
        Some((
            has_three.then_some(fields)?,
            next_line(window, end as usize)?,
        ))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::io::formats::tests::seeded(500))]
        #[test]
        fn both_scanners_read_what_the_standard_library_reads(
            line in "[aaac][ \t]{0,3}([0-9]{1,17}[ \t]{1,2}){2}[0-9]{0,17}( 7|\\.5|x| |||)\r?\n"
        ) {
            let words: Vec<&str> = line.split_ascii_whitespace().collect();
            let parse = |word: &&str| word.parse().ok().filter(|_| word.len() <= MAX_DIGITS);
            let numbers: Option<Vec<u64>> = words[1..].iter().map(parse).collect();
            let expected = numbers.filter(|numbers| words[0] == "a" && numbers.len() == 3);
            let text = line.clone() + &"9".repeat(WINDOW_BYTES);
            for is_portable in [false, true] {
                let mut found = None;
                let take = |numbers: [u64; 3]| found.replace(numbers.to_vec()).is_none();
                let (bytes, _) = match is_portable {
                    true => scan_with(text.as_bytes(), fields_by_bytes, take),
                    false => scan(text.as_bytes(), take),
                };
                prop_assert_eq!(&found, &expected);
                prop_assert_eq!(bytes, if found.is_some() { line.len() } else { 0 });
            }
        }
    }
}
