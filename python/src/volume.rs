//! Cut and fill.

use std::sync::Arc;

use fracdem::geo_types::MultiPolygon;
use fracdem::{Base, Surface, Volume};
use pyo3::prelude::*;

use crate::geometry::{Rings, polygon};
use crate::model::Model;
use crate::settings::chosen;
use crate::surface::{GivenCells, surface};
use crate::worker::run;

#[derive(FromPyObject)]
pub enum GivenSide<'py> {
    Model(Bound<'py, Model>),
    Cells(GivenCells<'py>),
}

#[derive(FromPyObject)]
pub enum GivenBase<'py> {
    Side(GivenSide<'py>),
    FromOutlines(String),
    Level(f64),
}

enum Side {
    Model(Arc<fracdem::Model>),
    Cells(Surface),
}

enum OwnedBase {
    Side(Side),
    Other(Base<'static>),
}

impl GivenSide<'_> {
    fn owned(self) -> PyResult<Side> {
        Ok(match self {
            Self::Model(model) => Side::Model(model.get().fitted.clone()),
            Self::Cells(cells) => Side::Cells(surface(cells)?),
        })
    }
}

/// Cut, fill, net, deviation, area and covered.
type Row = (f64, f64, f64, Option<f64>, f64, f64);

/// The total, and then each zone.
#[pyfunction]
pub fn volumes(py: Python, side: GivenSide, base: GivenBase, zones: Vec<Vec<Rings>>) -> PyResult<Vec<Row>> {
    let from_outlines = [("outline", Base::Outline), ("plane", Base::Plane), ("lowest", Base::Lowest)];
    let base = match base {
        GivenBase::Side(side) => OwnedBase::Side(side.owned()?),
        GivenBase::FromOutlines(name) => OwnedBase::Other(chosen("base", &name, &from_outlines)?),
        GivenBase::Level(level) => OwnedBase::Other(Base::Level(level)),
    };
    let threads = if let GivenSide::Model(model) = &side { model.get().threads } else { None };
    let zones: Vec<MultiPolygon> =
        zones.into_iter().map(|parts| parts.into_iter().map(polygon).collect()).collect();
    let side = side.owned()?;
    let found = run(py, threads, move || {
        let base = match &base {
            OwnedBase::Side(Side::Model(model)) => Base::Model(model),
            OwnedBase::Side(Side::Cells(cells)) => Base::Surface(cells),
            OwnedBase::Other(base) => *base,
        };
        match &side {
            Side::Model(model) => model.volumes(base, &zones),
            Side::Cells(cells) => cells.volumes(base, &zones),
        }
    })?;
    let row = |own: Volume| (own.cut, own.fill, own.net, own.deviation, own.area, own.covered);
    Ok([found.total].into_iter().chain(found.zones).map(row).collect())
}
