//! Brings every layer of a run into one CRS.

use geo_types::LineString;

use super::console::Console;
use crate::error::Result;
use crate::io::{Crs, Features, Request, Role, Source};

pub struct Layers<'a> {
    /// The CRS that layers are moved into.
    pub crs: Option<Crs>,
    source_crs: Option<Crs>,
    console: &'a Console,
}

impl<'a> Layers<'a> {
    /// Without a `crs`, the first layer that has one sets it.
    pub fn new(crs: Option<Crs>, source_crs: Option<&str>, console: &'a Console) -> Result<Self> {
        Ok(Self { crs, source_crs: source_crs.map(Crs::parse).transpose()?, console })
    }

    /// For the layers that go with a raster, whose own CRS is `crs`.
    pub fn over_raster(crs: Option<Crs>, source_crs: Option<&str>, console: &'a Console) -> Result<Self> {
        let layers = Self::new(None, source_crs, console)?;
        Ok(Self { crs: crs.or_else(|| layers.source_crs.clone()), ..layers })
    }

    pub fn read(&mut self, source: &Source, request: Request) -> Result<Features> {
        let features = Features::read(source, &Request { source_crs: self.source_crs.as_ref(), ..request })?;
        match (&self.crs, &features.crs) {
            (None, Some(own)) => self.crs = Some(own.clone()),
            (Some(crs), None) => self.console.warn(&format!(
                "{source} has no CRS and is taken to be in {}; if it is not, name its CRS with --source-crs",
                crs.name()
            )),
            _ => {}
        }
        features.reprojected(self.crs.as_ref())
    }

    pub fn barriers(&mut self, sources: &[Source]) -> Result<Vec<LineString>> {
        let mut lines = Vec::new();
        for source in sources {
            lines.extend(self.read(source, Request { role: Role::Barriers, ..Request::default() })?.lines());
        }
        Ok(lines)
    }
}
