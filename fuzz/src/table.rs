//! Any bytes are decoded and read as a table, or refused.

#![no_main]

use text::number::Numbers;
use text::{Sheet, encoding};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, _, _) = encoding::of_file(bytes).decode(bytes);
    let Ok(sheet) = Sheet::new(&text, |names| names.iter().any(|name| name == "x")) else { return };
    assert!(sheet.shapes.is_none_or(|column| column < sheet.numeric.len()));
    let (mut numbers, mut last_line) = (Numbers::new(None), 0);
    let _ = sheet.for_each_row(|row| {
        assert!(std::mem::replace(&mut last_line, row.line) < row.line);
        for (column, cell) in row.cells.iter().enumerate() {
            numbers.read(column, cell);
        }
        Ok(())
    });
    let _ = numbers.settle();
});
