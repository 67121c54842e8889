//! Brings every layer of a run into one CRS.

use geo_types::{LineString, MultiPolygon};

use super::console::Console;
use crate::error::Result;
use crate::io::{Crs, Dem, Features, Request, Role, Source, Table};

#[derive(clap::Args)]
pub struct CrsFlags {
    /// The CRS of inputs that have none
    #[arg(long, value_name = "CRS", help_heading = "Input")]
    source_crs: Option<String>,
}

pub struct Layers<'a> {
    /// The CRS that layers are moved into.
    pub crs: Option<Crs>,
    source_crs: Option<Crs>,
    console: &'a Console,
}

impl<'a> Layers<'a> {
    /// Without a `crs`, the first layer that has one sets it.
    pub fn new(crs: Option<Crs>, flags: &CrsFlags, console: &'a Console) -> Result<Self> {
        Ok(Self { crs, source_crs: flags.source_crs.as_deref().map(Crs::parse).transpose()?, console })
    }

    /// For the layers that go with a raster, whose own CRS is `crs`.
    pub fn over_raster(crs: Option<Crs>, flags: &CrsFlags, console: &'a Console) -> Result<Self> {
        let layers = Self::new(None, flags, console)?;
        Ok(Self { crs: crs.or_else(|| layers.source_crs.clone()), ..layers })
    }

    /// A DEM, and the layers that go with it.
    pub fn with_dem(source: &Source, flags: &CrsFlags, console: &'a Console) -> Result<(Dem, Self)> {
        let (mut dem, crs) = Dem::open(source)?;
        let layers = Self::over_raster(crs, flags, console)?;
        dem.ground = Crs::ground(layers.crs.as_ref());
        Ok((dem, layers))
    }

    pub fn zones(&mut self, source: &Source, keep_table: bool) -> Result<(Vec<MultiPolygon>, Table)> {
        Ok(self
            .read(source, Request { role: Role::Polygons, keep_table, ..Request::default() })?
            .into_zones())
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
