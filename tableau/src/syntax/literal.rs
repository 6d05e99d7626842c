//! Decimal literals as exact fractions.

use super::cursor::{Parse, excerpt};
use super::lexer::Token;
use crate::number::int::Int;
use crate::{Diagnostic, Rational, limits};

/// A literal less a Rust type suffix, which changes nothing here.
pub(super) fn without_type(text: &str) -> &str {
    ["f64", "f32", "usize", "u32", "u64", "i32", "i64"]
        .iter()
        .find_map(|s| text.strip_suffix(s))
        .unwrap_or(text)
}

fn split_digits(text: &str) -> (String, &str) {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '_');
    (text[..text.len() - rest.len()].replace('_', ""), rest)
}

pub(super) fn value(token: &Token) -> Parse<Rational> {
    let text = without_type(&token.text);
    let (whole, rest) = split_digits(text);
    let (fraction, mut rest) = rest.strip_prefix('.').map_or((String::new(), rest), split_digits);
    let mut exponent = 0_i64;
    if let Some(signed) = rest.strip_prefix(['e', 'E']) {
        let (digits, after) = split_digits(signed.strip_prefix(['+', '-', '−']).unwrap_or(signed));
        if !digits.is_empty() {
            let size = i64::from(digits.parse().unwrap_or(u32::MAX));
            (exponent, rest) = (if signed.starts_with(['-', '−']) { -size } else { size }, after);
        }
    }
    let error = |message| Diagnostic::new(token.span, message);
    if !rest.is_empty() {
        let (number, name) = (excerpt(&text[..text.len() - rest.len()]), excerpt(rest));
        let error = error(format!("`{number}{name}` is not a number"));
        return Err(Box::new(if number == "0" && name.starts_with(['x', 'o', 'b']) {
            error.help("write it in decimal")
        } else {
            error.help(format!("to multiply, write `{number}*{name}`"))
        }));
    }
    let digits = whole + &fraction;
    if digits.len().max(exponent.unsigned_abs() as usize) > limits::DIGITS {
        let message =
            format!("this number is past the limit of {} digits, or of that power of ten", limits::DIGITS);
        return Err(error(message).into());
    }
    let mantissa =
        digits.parse().map_or_else(|_| Int::from_big(digits.parse().unwrap_or_default()), Int::Small);
    let (mantissa, exponent) = (Rational::integer(mantissa), exponent - fraction.len() as i64);
    let scale = Rational::from(10).pow(exponent.unsigned_abs() as u32);
    Ok(if exponent < 0 { mantissa / scale } else { mantissa * scale })
}
