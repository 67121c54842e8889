//! Fills in the tiles of a GeoTIFF that GDAL has laid out and left empty, which is faster than GDAL's own writer.

use std::fs::File;
use std::io::{Error, Read, Result, Seek, SeekFrom, Write};
use std::path::Path;

use libdeflater::{CompressionLvl, Compressor};

use crate::simd::vectorised;

pub const TILE: usize = 256;
const TILE_OFFSETS: u64 = 324;
const TILE_BYTE_COUNTS: u64 = 325;

/// A tile under TIFF's predictor 3 and DEFLATE. Its `rows` may be fewer or shorter than a tile's.
pub fn encoded<'a>(mut rows: impl Iterator<Item = &'a [f32]>) -> Vec<u8> {
    let mut bytes = vec![0; 4 * TILE * TILE];
    // The bytes of a row are put in planes from the highest, and each is written as its step from the last.
    let mut planes = [0u8; 4 * TILE + 1];
    vectorised(
        #[inline(always)]
        || {
            for (out, row) in bytes.chunks_mut(4 * TILE).zip(&mut rows) {
                for (plane, shift) in planes[1..].chunks_mut(TILE).zip([24, 16, 8, 0]) {
                    plane
                        .iter_mut()
                        .zip(row)
                        .for_each(|(byte, value)| *byte = (value.to_bits() >> shift) as u8);
                }
                out.iter_mut()
                    .zip(planes[1..].iter().zip(&planes))
                    .for_each(|(out, (own, last))| *out = own.wrapping_sub(*last));
            }
        },
    );
    // Level 1 comes within a few percent of the default, at a fraction of its time.
    let mut compressor = Compressor::new(CompressionLvl::new(1).unwrap_or_default());
    let mut packed = vec![0; compressor.zlib_compress_bound(bytes.len())];
    // It fails only for lack of room, which that bound rules out.
    let length = compressor.zlib_compress(&bytes, &mut packed).unwrap_or_default();
    packed[..length].to_vec()
}

/// Takes the tiles in reading order.
pub struct TileWriter {
    file: File,
    end: u64,
    /// For the offsets and for the sizes: where they go, the bytes of each, and those so far.
    lists: [(u64, usize, Vec<u8>); 2],
}

impl TileWriter {
    pub fn open(path: &Path) -> Result<Self> {
        let (mut file, mut head) = (File::options().read(true).write(true).open(path)?, Vec::new());
        file.read_to_end(&mut head)?;
        let lists = [TILE_OFFSETS, TILE_BYTE_COUNTS]
            .map(|tag| list_in(&head, tag).map(|(at, width)| (at, width, Vec::new())));
        let [Some(offsets), Some(sizes)] = lists else {
            return Err(Error::other("GDAL laid it out in an unknown way"));
        };
        Ok(Self { file, end: head.len() as u64, lists: [offsets, sizes] })
    }

    pub fn push(&mut self, tile: &[u8]) -> Result<()> {
        for ((_, width, list), number) in self.lists.iter_mut().zip([self.end, tile.len() as u64]) {
            if number.leading_zeros() < 64 - 8 * *width as u32 {
                return Err(Error::other("it is too large for a plain TIFF; add --co BIGTIFF=YES"));
            }
            list.extend(&number.to_le_bytes()[..*width]);
        }
        self.end += tile.len() as u64;
        self.file.write_all(tile)
    }

    pub fn finish(mut self) -> Result<()> {
        self.lists.iter().try_for_each(|(at, _, list)| {
            self.file.seek(SeekFrom::Start(*at)).and_then(|_| self.file.write_all(list))
        })
    }
}

/// Where a tag's numbers lie in a little-endian TIFF or BigTIFF, and the bytes of each.
fn list_in(head: &[u8], tag: u64) -> Option<(u64, usize)> {
    let number = |at: u64, bytes: u64| {
        Some(
            head.get(at as usize..(at + bytes) as usize)?
                .iter()
                .rev()
                .fold(0, |sum, &byte| sum << 8 | u64::from(byte)),
        )
    };
    // The bytes of an offset, and of the number of entries.
    let (wide, counter) = match head.get(..3)? {
        b"II*" => (4, 2),
        b"II+" => (8, 8),
        _ => return None,
    };
    let directory = number(wide, wide)?;
    let mut entries = (0..number(directory, counter)?).map(|i| directory + counter + i * (4 + 2 * wide));
    let entry = entries.find(|&entry| number(entry, 2) == Some(tag))?;
    let width = [(3, 2), (4, 4), (16, 8)].into_iter().find(|kind| Some(kind.0) == number(entry + 2, 2))?.1;
    let is_inline = number(entry + 4, wide)? * width <= wide;
    Some((if is_inline { entry + 4 + wide } else { number(entry + 4 + wide, wide)? }, width as usize))
}

#[cfg(test)]
mod tests {
    use gdal::raster::RasterCreationOptions;
    use gdal::{Dataset, DriverManager};

    use super::*;

    #[test]
    fn gdal_reads_every_bit_back_from_a_tiff_and_a_bigtiff() {
        let folder = tempfile::tempdir().unwrap();
        let kinds: [fn(usize) -> f32; 4] = [
            |_| 0.0,
            |i| (i as f32 / 900.0).sin() * 700.0,
            |i| f32::from_bits(crate::kriging::shuffled(i) as u32),
            |i| if i % 1999 < i / 300 % 290 { f32::MIN } else { (i / 37) as f32 },
        ];
        for (big, (cols, rows)) in
            ["YES", "NO"].into_iter().flat_map(|big| [(big, (3, 2)), (big, (300, 200)), (big, (513, 257))])
        {
            for kind in kinds {
                let (path, cells) =
                    (folder.path().join("t.tif"), (0..cols * rows).map(kind).collect::<Vec<f32>>());
                let options = format!("TILED=YES COMPRESS=DEFLATE PREDICTOR=3 SPARSE_OK=YES BIGTIFF={big}");
                let (driver, options) = (
                    DriverManager::get_driver_by_name("GTiff").unwrap(),
                    RasterCreationOptions::from_iter(options.split(' ')),
                );
                drop(
                    driver
                        .create_with_band_type_with_options::<f32, _>(&path, cols, rows, 1, &options)
                        .unwrap(),
                );
                let mut writer = TileWriter::open(&path).unwrap();
                for (band, left) in cells
                    .chunks(TILE * cols)
                    .flat_map(|band| (0..cols).step_by(TILE).map(move |left| (band, left)))
                {
                    writer
                        .push(&encoded(band.chunks(cols).map(|row| &row[left..cols.min(left + TILE)])))
                        .unwrap();
                }
                writer.finish().unwrap();
                let read =
                    Dataset::open(&path).unwrap().rasterband(1).unwrap().read_band_as::<f32>().unwrap();
                assert!(
                    read.data().iter().map(|v| v.to_bits()).eq(cells.iter().map(|v| v.to_bits())),
                    "{big} {cols}"
                );
            }
        }
    }
}
