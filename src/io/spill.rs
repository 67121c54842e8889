//! Numbers that wait on disk, beside an unfinished output.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use super::staged::{Staged, stop_if_interrupted};
use crate::error::Result;
use crate::gridding::Store;

/// The system's temporary folder may be small, or in memory. The file goes with the output's draft.
pub struct Spill<'a> {
    file: Mutex<File>,
    output: &'a Staged,
}

impl<'a> Spill<'a> {
    pub fn beside(output: &'a Staged) -> Result<Self> {
        let file = File::create_new(output.scratch()).map_err(|error| output.failure(error))?;
        Ok(Self { file: file.into(), output })
    }

    fn at<T>(&self, place: SeekFrom, act: impl FnOnce(&mut File, u64) -> std::io::Result<T>) -> Result<T> {
        stop_if_interrupted()?;
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(place).and_then(|at| act(&mut file, at)).map_err(|error| self.output.failure(error))
    }
}

impl Store for Spill<'_> {
    fn put(&self, numbers: &[f32]) -> Result<Range<u64>> {
        let bytes: Vec<[u8; 4]> = numbers.iter().map(|number| number.to_le_bytes()).collect();
        let start =
            self.at(SeekFrom::End(0), |file, at| file.write_all(bytes.as_flattened()).map(|()| at / 4))?;
        Ok(start..start + numbers.len() as u64)
    }

    fn get(&self, range: Range<u64>) -> Result<Vec<f32>> {
        let mut bytes = vec![[0; 4]; (range.end - range.start) as usize];
        self.at(SeekFrom::Start(4 * range.start), |file, _| file.read_exact(bytes.as_flattened_mut()))?;
        Ok(bytes.into_iter().map(f32::from_le_bytes).collect())
    }
}
