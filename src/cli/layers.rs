//! Brings every layer of a run into one CRS, and says what is amiss with each.

use geo::Intersects;
use geo_types::{MultiPolygon, Rect};

use super::console::Console;
use super::numbers::{finite, positive};
use super::placement;
use crate::error::{Error, Result};
use crate::io::{self, Crs, Dem, Features, Heights, Mark, Request, Role, Source, Table};
use crate::model::{Raster, hold, swapped};
use crate::phrases::counted;

/// How to read any input.
#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// The CRS of inputs that have none
    #[arg(long, value_name = "CRS")]
    source_crs: Option<String>,
    /// A number that stands for a missing value, such as -9999 (repeatable)
    #[arg(long, value_name = "V", value_parser = finite, allow_hyphen_values = true)]
    nodata: Vec<f64>,
    /// Multiply heights by this as they are read, such as 0.3048 from feet to metres
    #[arg(long, value_name = "F", value_parser = positive)]
    pub z_factor: Option<f64>,
    /// The decimal mark of numbers in text [default: as the numbers show]
    #[arg(long, value_name = "MARK", value_parser = ["point", "comma"])]
    decimal: Option<String>,
    /// The encoding of text files and shapefiles, such as GBK [default: declared or detected]
    #[arg(long, value_name = "NAME", value_parser = |label: &str| io::encoding_named(label).ok_or("give one such as UTF-8, GBK or latin1"))]
    encoding: Option<&'static encoding_rs::Encoding>,
}

impl ReadFlags {
    fn heights(&self) -> Heights {
        Heights { nodata: self.nodata.clone(), factor: self.z_factor.unwrap_or(1.0) }
    }
}

#[derive(clap::Args)]
pub struct BandFlag {
    /// The raster's band to read [default: 1]
    #[arg(long, value_name = "N", help_heading = "Reading", value_parser = clap::value_parser!(u16).range(1..))]
    band: Option<u16>,
}

pub struct Layers<'a> {
    /// The CRS that layers are moved into.
    pub crs: Option<Crs>,
    /// In degrees, longitudes are kept within half a turn of this one.
    pub meridian: Option<f64>,
    /// If it is set, only the samples within it are wanted.
    pub part: Option<Rect>,
    source_crs: Option<Crs>,
    /// The name and the extent of the first input, which the others should overlap.
    first: Option<(String, Rect)>,
    /// The inputs that came before any had a CRS.
    without_crs: Vec<String>,
    flags: &'a ReadFlags,
    console: &'a Console,
}

impl<'a> Layers<'a> {
    /// Without a `crs`, the first layer that has one sets it.
    pub fn new(crs: Option<Crs>, flags: &'a ReadFlags, console: &'a Console) -> Result<Self> {
        let source_crs = flags.source_crs.as_deref().map(Crs::parse).transpose()?;
        Ok(Self {
            crs,
            meridian: None,
            part: None,
            source_crs,
            first: None,
            without_crs: Vec::new(),
            flags,
            console,
        })
    }

    /// A DEM, and the layers that go with it.
    pub fn with_dem(
        source: &Source,
        band: &BandFlag,
        flags: &'a ReadFlags,
        console: &'a Console,
    ) -> Result<(Dem, Self)> {
        let (mut dem, crs) = Dem::open(source, band.band.map(usize::from), flags.heights())?;
        dem.warnings(band.band.is_some())?
            .iter()
            .for_each(|warning| console.warn(&format!("{source}: {warning}")));
        let mut layers = Self::new(None, flags, console)?;
        let extent = dem.grid().extent();
        layers.crs = crs.or_else(|| layers.source_crs.clone());
        layers.without_crs.extend(layers.crs.is_none().then(|| source.to_string()));
        (layers.meridian, layers.first) = (Some(extent.center().x), Some((source.to_string(), extent)));
        dem.ground = Crs::ground(layers.crs.as_ref());
        Ok((dem, layers))
    }

    /// Wants only a part of the samples. Other layers are still compared with the `whole`.
    pub fn narrow(&mut self, part: Rect, whole: Rect, names: String) {
        self.meridian.get_or_insert(whole.center().x);
        (self.part, self.first) = (Some(part), Some((names, whole)));
    }

    /// The CRS of what is written. Heights that were rescaled are no longer in the vertical CRS.
    pub fn output_crs(&self) -> Option<Crs> {
        self.crs
            .as_ref()
            .map(|crs| if self.flags.z_factor.is_some() { crs.horizontal() } else { crs.clone() })
    }

    pub fn zones(&mut self, source: &Source, keep_table: bool) -> Result<(Vec<MultiPolygon>, Table)> {
        Ok(self
            .read(source, Request { role: Role::Polygons, keep_table, ..Request::default() })?
            .into_zones())
    }

    pub fn read(&mut self, source: &Source, request: Request) -> Result<Features> {
        let decimal =
            self.flags.decimal.as_deref().map(|mark| if mark == "comma" { Mark::Comma } else { Mark::Point });
        let request = Request {
            source_crs: self.source_crs.as_ref(),
            decimal,
            encoding: self.flags.encoding,
            within: self.part.filter(|_| request.role == Role::Samples).map(|part| (part, self.crs.as_ref())),
            ..request
        };
        let (role, mut features) = (request.role, Features::read(source, &request, &self.flags.heights())?);
        if let Some(first) = features.skipped.iter().min() {
            let (count, noun) = (counted(features.skipped.len(), features.noun), features.noun);
            let lack = if role.has_values() { "no value or no place" } else { "no usable geometry" };
            features.warnings.push(format!("skipped {count} with {lack}; the first is {noun} {first}"));
        }
        // What is far from the rest shows only among all the samples.
        if role == Role::Samples && self.part.is_none() {
            placement::check_strays(&mut features);
        }
        placement::check_axes(&mut features, role).map_err(|problem| Error::file(source, problem))?;
        self.move_into_crs(&mut features, role)?;
        self.check_overlap(&mut features, role);
        features.warnings.iter().for_each(|warning| self.console.warn(&format!("{source}: {warning}")));
        Ok(features)
    }

    fn move_into_crs(&mut self, features: &mut Features, role: Role) -> Result<()> {
        let Some(own) = features.crs.clone() else {
            self.without_crs.push(features.source.to_string());
            self.warn_of_assumed_crs();
            self.unwrap_longitudes(features);
            return Ok(());
        };
        let target = self.crs.get_or_insert_with(|| own.horizontal());
        match (own.vertical().filter(|_| role.has_values()), target.vertical()) {
            (Some(heights), None) => *target = target.with_vertical(&heights),
            (Some(heights), Some(other)) if heights != other => features.warnings.push(format!(
                "its vertical CRS is {}, not {}, and heights are not converted; convert them first",
                heights.name(),
                other.name()
            )),
            _ => {}
        }
        let (from, to) = (own.name(), target.name());
        let exact = own.reproject(target, features.paths_mut().flatten()).map_err(|cause| {
            Error::file(
                &features.source,
                format!("cannot be moved from {from} to {to} ({cause}); check that its CRS is right"),
            )
        })?;
        if !exact {
            features.warnings.push(format!(
                "the datum shift from {from} to {to} is only approximate, and may be off by metres or more; if that matters, convert the layer with a local transformation"
            ));
        }
        self.warn_of_assumed_crs();
        self.unwrap_longitudes(features);
        Ok(())
    }

    fn warn_of_assumed_crs(&mut self) {
        let Some(crs) = &self.crs else { return };
        for name in self.without_crs.drain(..) {
            self.console.warn(&format!(
                "{name} has no CRS and is taken to be in {}; if it is not, name its CRS with --source-crs",
                crs.name()
            ));
        }
    }

    fn unwrap_longitudes(&mut self, features: &mut Features) {
        if self.crs.as_ref().is_some_and(Crs::is_geographic) {
            placement::unwrap_longitudes(features, &mut self.meridian);
        }
    }

    fn check_overlap(&mut self, features: &mut Features, role: Role) {
        let Some(extent) = features.extent() else { return };
        let (name, first) = self.first.get_or_insert_with(|| (features.source.to_string(), extent));
        if extent.intersects(first) {
            // Several files of values cover the ground together.
            *first = if role.has_values() { hold([*first, extent]).unwrap_or(extent) } else { *first };
        } else if swapped(extent).intersects(first) {
            features.warnings.push(format!("misses {name}, but would overlap it with x and y swapped; if the points' X is the northing, add --swap-xy"));
        } else if !role.has_values() {
            features.warnings.push(format!("does not overlap {name} at all; check the CRS of both"));
        } else if placement::are_far_apart(extent, *first) {
            features.warnings.push(format!("lies far from {name}; check the CRS of both"));
        }
    }
}
