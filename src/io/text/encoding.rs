//! Which encoding some bytes are in.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// So many bytes from the first one beyond ASCII decide the guess.
const SAMPLE: usize = 1 << 16;

/// An encoding by its name, or by its Windows code page as `.cpg` files give it.
pub fn named(label: &str) -> Option<&'static Encoding> {
    let label = label.trim_start_matches('\u{feff}').trim().to_lowercase();
    let page = ["ansi", "cp", "windows-"]
        .iter()
        .fold(label.as_str(), |label, prefix| label.trim_start_matches(prefix))
        .trim();
    let known = match page {
        "65001" => "utf-8",
        "936" => "gbk",
        "950" => "big5",
        "932" => "shift_jis",
        "949" => "euc-kr",
        "88591" | "latin-1" => "latin1",
        _ => &label,
    };
    [known, &format!("windows-{page}"), &format!("iso{page}")]
        .iter()
        .find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}

/// The encoding of a whole text file.
pub fn of_file(bytes: &[u8]) -> &'static Encoding {
    // In UTF-16 every digit comes with a zero byte, always on the same side.
    let zeros =
        |side: usize| bytes.iter().take(2000).skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let many = bytes.len().min(2000) / 4;
    match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if zeros(1) > many && zeros(0) < many => UTF_16LE,
        None if zeros(0) > many && zeros(1) < many => UTF_16BE,
        None => guess(bytes),
    }
}

/// The most likely of the encodings that extend ASCII.
pub fn guess(bytes: &[u8]) -> &'static Encoding {
    // A sample may end in the middle of a character.
    if std::str::from_utf8(bytes)
        .err()
        .is_none_or(|error| error.error_len().is_none() && !bytes[..error.valid_up_to()].is_ascii())
    {
        return UTF_8;
    }
    let first = Encoding::ascii_valid_up_to(bytes).saturating_sub(32);
    let sample = &bytes[first..bytes.len().min(first + SAMPLE)];
    // A table has few words, too few for a general detector to tell these two common cases.
    let runs = || sample.split(u8::is_ascii).filter(|run| !run.is_empty());
    let is_common_hanzi = |pair: &&[u8]| matches!(pair, [0xA1..=0xA3 | 0xB0..=0xD7, 0xA1..=0xFE]);
    let pairs = || runs().flat_map(|run| run.chunks(2));
    if 10 * pairs().filter(is_common_hanzi).count() >= 8 * pairs().count() {
        return GBK;
    }
    if runs().count() < 20 && runs().all(|run| run.len() <= 2) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, false);
    detector.guess(None, Utf8Detection::Deny)
}
