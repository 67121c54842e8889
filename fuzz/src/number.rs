//! Whatever is read as a number has the digits that were written, in their order.

#![no_main]

libfuzzer_sys::fuzz_target!(|cell: &str| {
    text::encoding::named(cell);
    let Some((value, _)) = text::number::parse(cell) else { return };
    let digits = |text: &str| text.replace(|c: char| !c.is_ascii_digit(), "").trim_matches('0').to_owned();
    if value.is_finite() && cell.len() < 15 && !cell.contains(['e', 'E']) {
        assert_eq!(digits(&value.to_string()), digits(cell));
        assert_eq!(value.is_sign_negative(), cell.contains(['-', '−']));
    }
});
