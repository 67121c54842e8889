//! The points of a LAS or LAZ file, as they are stored.

use std::sync::mpsc::{SyncSender, sync_channel};

use geo_types::Rect;
use las::{Header, Reader};

use super::las_version;
use crate::io::diagnostics::{damaged, without_panics};
use crate::io::geometry::Vertex;
use crate::io::limits::check_count_in_file;
use crate::io::source::Source;

pub const GROUND: u8 = 2;
pub const OVERLAP: u8 = 12;
/// Never classified, processed but left unclassified, and set aside where strips overlap.
pub const UNCLASSIFIED: [u8; 3] = [0, 1, OVERLAP];
/// Low and high.
pub const NOISE: [u8; 2] = [7, 18];
/// Whole numbers of LAZ's usual chunks, so that the threads share them evenly. The first batch is small, as it often
/// tells all that is asked.
const FIRST_BATCH: u64 = 100_000;
const BATCH: u64 = 800_000;

pub struct Cloud(Reader, Source);

/// Some points in a row.
pub struct Batch {
    /// The number of the first in its file.
    pub first: u64,
    data: las::PointData,
}

#[derive(Clone, Copy)]
pub struct Record<'a> {
    pub number: u64,
    pub bytes: &'a [u8],
    /// Point formats from 6 on have a byte for the class, and another for its flags. The older ones share one.
    pub is_extended: bool,
    scales: &'a las::Vector<las::Transform>,
}

impl Record<'_> {
    pub fn class(self) -> u8 {
        if self.is_extended { self.bytes[16] } else { self.bytes[15] & 0x1f }
    }

    /// Whether someone has classified it as anything but noise.
    pub fn is_classified(self) -> bool {
        !UNCLASSIFIED.contains(&self.class()) && !self.is_noise()
    }

    pub fn is_noise(self) -> bool {
        NOISE.contains(&self.class())
    }

    pub fn is_withheld(self) -> bool {
        self.bytes[15] & if self.is_extended { 4 } else { 0x80 } != 0
    }

    /// The newer formats flag an overlap, where the older have a class for it.
    pub fn has_overlap_flag(self) -> bool {
        self.is_extended && self.bytes[15] & 8 != 0
    }

    /// Photogrammetry leaves the return's number at 0.
    pub fn is_last_return(self) -> bool {
        let byte = self.bytes[14];
        let (own, all) = if self.is_extended { (byte & 15, byte >> 4) } else { (byte & 7, byte >> 3 & 7) };
        own == 0 || own >= all
    }

    pub fn vertex(self) -> Vertex {
        let (las::Vector { x, y, z }, whole) =
            (self.scales, |axis: usize| i32::from_le_bytes(self.bytes.as_chunks().0[axis]));
        [x.direct(whole(0)), y.direct(whole(1)), z.direct(whole(2))]
    }

    /// Appends its bytes with another class, and the same flags.
    pub fn write_with_class(self, class: u8, out: &mut Vec<u8>) {
        let start = out.len();
        out.extend(self.bytes);
        match self.is_extended {
            true => out[start + 16] = class,
            false => out[start + 15] = self.bytes[15] & 0xe0 | class,
        }
    }
}

impl Batch {
    pub fn records(&self) -> impl Iterator<Item = Record<'_>> + Clone {
        let (is_extended, scales) = (self.data.format().is_extended, self.data.transforms());
        let each = self.data.raw_bytes().chunks_exact(self.data.record_len()).zip(self.first..);
        each.map(move |(bytes, number)| Record { number, bytes, is_extended, scales })
    }

    /// The number of the point after its last.
    pub fn end(&self) -> u64 {
        self.first + self.data.len() as u64
    }
}

impl Cloud {
    pub fn open(source: &Source) -> Result<Self, String> {
        let file = las_version::open(&source.path)?;
        let cloud =
            without_panics(|| Reader::new(file).map(|own| Self(own, source.clone())).map_err(unreadable))?;
        check_count_in_file(cloud.count(), "points").map(|()| cloud)
    }

    pub fn header(&self) -> &Header {
        self.0.header()
    }

    /// These three are as the header states them.
    pub fn count(&self) -> u64 {
        self.header().number_of_points()
    }

    pub fn heights(&self) -> [f64; 2] {
        let las::Bounds { min, max } = self.header().bounds();
        [min.z, max.z]
    }

    pub fn extent(&self) -> Rect {
        let las::Bounds { min, max } = self.header().bounds();
        Rect::new((min.x, min.y), (max.x, max.y))
    }

    /// Visits its points in batches, for as long as `visit` returns true. Meanwhile the next batch is decompressed in
    /// parallel, except during the first.
    pub fn visit<E>(
        self,
        unread: impl Fn(String) -> E,
        mut visit: impl FnMut(Batch) -> Result<bool, E>,
    ) -> Result<(), E> {
        let (source, (sender, batches)) = (self.1, sync_channel(0));
        std::thread::scope(|scope| {
            // A reader cannot move to another thread, so that one opens the file again.
            let read = move || {
                if let Err(problem) = Self::open(&source).and_then(|cloud| cloud.send(&sender)) {
                    _ = sender.send(Some(Err(problem)));
                }
            };
            let started = std::thread::Builder::new().spawn_scoped(scope, read);
            started.map_err(|error| {
                unread(format!("cannot be read without another thread ({error}); allow more memory"))
            })?;
            for batch in batches.into_iter().flatten() {
                if !visit(batch.map_err(&unread)?)? {
                    break;
                }
            }
            Ok(())
        })
    }

    /// The `None` after the first batch waits until another is wanted.
    fn send(mut self, sender: &SyncSender<Option<Result<Batch, String>>>) -> Result<(), String> {
        let mut first = 0;
        while first < self.count() {
            let batch = self.batch(first)?;
            let is_first = std::mem::replace(&mut first, batch.end()) == 0;
            if sender.send(Some(Ok(batch))).is_err() || is_first && sender.send(None).is_err() {
                break;
            }
        }
        Ok(())
    }

    fn batch(&mut self, first: u64) -> Result<Batch, String> {
        let size = if first == 0 { FIRST_BATCH } else { BATCH };
        let batch = Batch { first, data: without_panics(|| self.0.read_points(size).map_err(unreadable))? };
        if batch.data.is_empty() {
            return Err(damaged(format!("{first} of {} points were read", self.count())));
        }
        if !batch.records().flat_map(Record::vertex).all(|own| own.abs() < 1e12) {
            return Err(damaged("its scale or offset is not a usable number"));
        }
        Ok(batch)
    }
}

fn unreadable(error: las::Error) -> String {
    match error.to_string() {
        cause if cause.contains("not supported") => {
            format!("uses an old kind of LAZ compression ({cause}); convert it with laszip or pdal translate")
        }
        cause => damaged(cause),
    }
}
