//! The command that repeats a run, as it can be pasted into the system's shell.

/// With the program's plain name, for files that travel.
pub fn portable() -> String {
    joined(std::iter::once("fracdem".into()).chain(words().skip(1)))
}

/// With the program as it was called, which need not be on PATH.
pub fn as_called() -> String {
    joined(words())
}

fn words() -> impl Iterator<Item = String> {
    std::env::args_os().map(|word| word.to_string_lossy().into())
}

fn joined(words: impl Iterator<Item = String>) -> String {
    let quoted = if cfg!(windows) { for_command_prompt } else { for_posix };
    words.map(|word| quoted(&word)).collect::<Vec<_>>().join(" ")
}

fn is_plain(word: &str, signs: &str) -> bool {
    !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || signs.contains(c))
}

fn for_posix(word: &str) -> String {
    if is_plain(word, "-_./:=,+") { word.into() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

fn for_command_prompt(word: &str) -> String {
    if is_plain(word, r"-_./:=+\") {
        return word.into();
    }
    // A program takes backslashes for escapes only before a quote.
    let doubled = |part: &str| format!("{part}{}", &part[part.trim_end_matches('\\').len()..]);
    let quoted = format!("\"{}\"", word.split('"').map(doubled).collect::<Vec<_>>().join("\\\""));
    // The prompt expands variables within quotes, and a quote in the word would end them.
    let is_special = |c: char| word.contains(['"', '%', '!']) && "^\"%!&|<>()".contains(c);
    quoted.chars().flat_map(|c| is_special(c).then_some('^').into_iter().chain([c])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_command_prompt_gets_each_word_as_text() {
        for (word, quoted) in [
            (r"C:\测量\a.tif", r"C:\测量\a.tif"),
            (r"C:\my data\a.gpkg|layername=b", r#""C:\my data\a.gpkg|layername=b""#),
            (r"my folder\", r#""my folder\\""#),
            (r#"a" & %PATH%"#, r#"^"a\^" ^& ^%PATH^%^""#),
            ("", "\"\""),
        ] {
            assert_eq!(for_command_prompt(word), quoted);
        }
    }
}
