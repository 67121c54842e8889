//! Copies a LAS or LAZ file with other classes.
//!
//! The header, the variable-length records and the points are copied as bytes, so that nothing is lost that a parser
//! does not know. Only the records that say where compressed points lie are dropped: LASzip's own, and COPC's.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;

use laz::{LazVlr, LazVlrBuilder, ParLasZipCompressor};

use crate::error::{Failure, Result};
use crate::io::diagnostics::damaged;
use crate::io::readers::{Cloud, Record};
use crate::io::source::{Source, extension};
use crate::io::staged::{Staged, stop_if_interrupted};

/// Where the header's fields lie, by the LAS 1.4 specification.
const MINOR_VERSION: usize = 25;
const HEADER_SIZE: Range<usize> = 94..96;
const POINTS_START: Range<usize> = 96..100;
const RECORD_COUNT: Range<usize> = 100..104;
const POINT_FORMAT: usize = 104;
const WAVEFORMS_START: Range<usize> = 227..235;
const EXTENDED_START: Range<usize> = 235..243;
const EXTENDED_COUNT: Range<usize> = 243..247;
/// The bits of the point format that mark compression.
const COMPRESSED: u8 = 0x80;
const ANY_COMPRESSION: u8 = 0xc0;
/// A variable-length record's own header: its size in a plain record and an extended one, and its fields.
const RECORD_HEADS: [usize; 2] = [54, 60];
const USER: Range<usize> = 2..18;
const LENGTH_AT: usize = 20;

fn number(bytes: &[u8], field: Range<usize>) -> u64 {
    bytes.get(field).map_or(0, |bytes| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte)))
}

fn set(bytes: &mut [u8], field: Range<usize>, value: u64) {
    let size = field.len();
    bytes.get_mut(field).into_iter().for_each(|bytes| bytes.copy_from_slice(&value.to_le_bytes()[..size]));
}

/// Everything in a file but its points, as places in it.
struct Layout {
    header: Vec<u8>,
    records: Vec<Range<u64>>,
    /// What lies between those and the points.
    padding: Range<u64>,
    extended: Vec<Range<u64>>,
}

impl Layout {
    fn of(file: &mut BufReader<File>) -> io::Result<Self> {
        let mut header = vec![0; HEADER_SIZE.end];
        file.read_exact(&mut header)?;
        header.resize((number(&header, HEADER_SIZE) as usize).max(WAVEFORMS_START.start), 0);
        file.read_exact(&mut header[HEADER_SIZE.end..])?;
        let (records, end) =
            records_from(file, header.len() as u64, number(&header, RECORD_COUNT), RECORD_HEADS[0])?;
        // Version 1.3 has one extended record at most, for waveforms.
        let (start, count) = match header[MINOR_VERSION] {
            ..3 => (0, 0),
            3 => (number(&header, WAVEFORMS_START), 1),
            _ => (number(&header, EXTENDED_START), number(&header, EXTENDED_COUNT)),
        };
        let extended = records_from(file, start, if start == 0 { 0 } else { count }, RECORD_HEADS[1])?.0;
        Ok(Self { padding: end..number(&header, POINTS_START).max(end), header, records, extended })
    }
}

/// Those that are kept of so many records in a row, and where the last one ends.
fn records_from(
    file: &mut BufReader<File>,
    mut start: u64,
    count: u64,
    head: usize,
) -> io::Result<(Vec<Range<u64>>, u64)> {
    let (mut kept, mut bytes, size) = (Vec::new(), vec![0; head], file.get_ref().metadata()?.len());
    for _ in 0..count {
        file.seek(SeekFrom::Start(start)).and_then(|_| file.read_exact(&mut bytes))?;
        // After the length come 32 bytes of description.
        let end = (start + head as u64).saturating_add(number(&bytes, LENGTH_AT..head - 32));
        if end > size {
            return Err(io::Error::other("a record runs past its end"));
        }
        let user = bytes[USER].split(|&byte| byte == 0).next().unwrap_or_default();
        kept.extend((user != LazVlr::USER_ID.as_bytes() && user != b"copc").then_some(start..end));
        start = end;
    }
    Ok((kept, start))
}

fn compression_record(compression: &LazVlr) -> io::Result<Vec<u8>> {
    let mut record = vec![0; RECORD_HEADS[0]];
    compression.write_to(&mut record)?;
    record[USER][..LazVlr::USER_ID.len()].copy_from_slice(LazVlr::USER_ID.as_bytes());
    set(&mut record, USER.end..LENGTH_AT, LazVlr::RECORD_ID.into());
    let length = record.len() - RECORD_HEADS[0];
    set(&mut record, LENGTH_AT..LENGTH_AT + 2, length as u64);
    Ok(record)
}

/// The output's extension says whether it is compressed. `advance` is told how many points are done.
pub fn write_classified(
    source: &Source,
    staged: &Staged,
    mut class_of: impl FnMut(Record) -> u8,
    advance: impl Fn(u64) -> Result<()>,
) -> Result<()> {
    let (unread, unwritten) =
        (|problem: String| Failure::file(source, problem), |error: io::Error| staged.failure(error));
    let cloud = Cloud::open(source).map_err(unread)?;
    let mut input = File::open(&source.path).map(BufReader::new).map_err(|error| unread(damaged(error)))?;
    let Layout { mut header, records, padding, extended } =
        Layout::of(&mut input).map_err(|error| unread(damaged(error)))?;
    header[POINT_FORMAT] &= !ANY_COMPRESSION;
    let compression = (extension(&staged.target().to_string_lossy()) == "laz")
        .then(|| {
            LazVlrBuilder::default()
                .with_point_format(header[POINT_FORMAT], cloud.header().point_format().extra_bytes)
        })
        .transpose()
        .map_err(|cause| unread(format!("cannot be compressed ({cause}); write it as .las")))?
        .map(LazVlrBuilder::build);

    let mut out = File::create(staged.draft()).map(BufWriter::new).map_err(unwritten)?;
    let mut copy = |place: &Range<u64>, out: &mut BufWriter<File>| {
        input.seek(SeekFrom::Start(place.start))?;
        io::copy(&mut input.by_ref().take(place.end - place.start), out).map(drop)
    };
    let mut before_points = || {
        out.write_all(&header)?;
        records.iter().try_for_each(|record| copy(record, &mut out))?;
        compression.iter().try_for_each(|own| out.write_all(&compression_record(own)?))?;
        copy(&padding, &mut out).and_then(|()| out.stream_position())
    };
    let points_start = before_points().map_err(unwritten)?;
    set(&mut header, POINTS_START, points_start);
    set(&mut header, RECORD_COUNT, (records.len() + compression.iter().len()) as u64);

    let mut write_points = |write: &mut dyn FnMut(&[u8]) -> io::Result<()>, cloud: Cloud| {
        cloud.visit(unread, |batch| {
            let mut bytes = Vec::new();
            batch.records().for_each(|record| record.write_with_class(class_of(record), &mut bytes));
            write(&bytes).map_err(unwritten)?;
            stop_if_interrupted().and_then(|()| advance(batch.end())).map(|()| true)
        })
    };
    if let Some(compression) = compression {
        header[POINT_FORMAT] |= COMPRESSED;
        let mut compressor =
            ParLasZipCompressor::new(&mut out, compression).map_err(|cause| staged.failure(cause))?;
        compressor.reserve_offset_to_chunk_table().map_err(unwritten)?;
        write_points(&mut |bytes| compressor.compress_many(bytes), cloud)?;
        compressor.done().map_err(|cause| staged.failure(cause))?;
    } else {
        write_points(&mut |bytes| out.write_all(bytes), cloud)?;
    }

    let mut after_points = || {
        let (first, waveforms) = (out.seek(SeekFrom::End(0))?, number(&header, WAVEFORMS_START));
        for record in &extended {
            if record.start == waveforms {
                set(&mut header, WAVEFORMS_START, out.stream_position()?);
            }
            copy(record, &mut out)?;
        }
        if header[MINOR_VERSION] >= 4 {
            set(&mut header, EXTENDED_START, if extended.is_empty() { 0 } else { first });
            set(&mut header, EXTENDED_COUNT, extended.len() as u64);
        }
        out.rewind().and_then(|()| out.write_all(&header)).and_then(|()| out.flush())
    };
    after_points().map_err(unwritten)
}
