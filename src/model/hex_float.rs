//! Floats in C's hexadecimal form, such as `0x1.4p+2`, which graph-tool writes.

/// As many digits as fit 128 bits.
const MAX_DIGITS: usize = 32;

/// The double nearest to `text`, if it has this form. Without its `p` it is more likely an id.
pub(crate) fn hexadecimal(text: &[u8]) -> Option<f64> {
    let (sign, rest) = match text {
        [b'-', b'0', b'x' | b'X', rest @ ..] => (-1.0, rest),
        [b'+', b'0', b'x' | b'X', rest @ ..] | [b'0', b'x' | b'X', rest @ ..] => (1.0, rest),
        _ => return None,
    };
    let (mantissa, exponent) = str::from_utf8(rest).ok()?.split_once(['p', 'P'])?;
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    if digits.len() > MAX_DIGITS || !digits.bytes().all(|it| it.is_ascii_hexdigit()) {
        return None;
    }
    let units = u128::from_str_radix(&digits, 16).ok()? as f64;
    let power = i32::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as i32;
    // In two steps, since the power alone may be out of range where the number is not.
    let factors = [power / 2, power - power / 2].map(|it| 2f64.powi(it.clamp(-1022, 1023)));
    Some(sign * units * factors[0] * factors[1])
}

#[test]
fn hexadecimal_floats_are_the_doubles_that_they_spell() {
    for (text, number) in [
        ("0x1.4p+2", Some(5.0)),
        ("0X1.999999999999AP-4", Some(0.1)),
        ("-0xap-1", Some(-5.0)),
        ("0x0p+0", Some(0.0)),
        ("0x0.0000000000001p-1022", Some(5e-324)),
        ("0x1.fffffffffffffp+1023", Some(f64::MAX)),
        ("0x1p+9999", Some(f64::INFINITY)),
        ("0x1a", None),
        ("0x.p0", None),
        ("0x+1p0", None),
    ] {
        assert_eq!(hexadecimal(text.as_bytes()), number, "{text}");
    }
}
