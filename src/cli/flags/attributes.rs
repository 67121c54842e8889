//! The flags for what is known of each sample beside its place, and reading it.

use std::path::Path;
use std::sync::Arc;

use crate::api::request::{Attributes, Column, Datum, Kind};
use crate::api::results::Effects;
use crate::cli::console::Console;
use crate::error::{Failure, Result};
use crate::io::text::number::parse;
use crate::io::{DateOrder, Layers, Listing, Messages, Source, are_numbers, level, read_dates};

#[derive(clap::Args)]
#[command(next_help_heading = "Attributes and dates")]
pub struct AttributeFlags {
    /// A field that the value depends on, such as the lot's area. Numbers get a smooth effect, and text a level each (repeatable; =STANDARD sets the standard lot's)
    #[arg(long, value_name = "NAME[=STANDARD]")]
    covariate: Vec<String>,
    /// The same for a field of codes that look like numbers, which get a level each (repeatable)
    #[arg(long, value_name = "NAME[=STANDARD]")]
    category: Vec<String>,
    /// A raster that the value depends on, such as elevation for rainfall (repeatable)
    #[arg(long, value_name = "[NAME=]SRC")]
    covariate_raster: Vec<String>,
    /// The field that holds each sample's date, which gets a price index
    #[arg(long, value_name = "NAME")]
    date_field: Option<String>,
    /// The valuation date, such as 2024-01-01 [default: the last sample's, or a target's own]
    #[arg(long, value_name = "DATE")]
    pub as_of: Option<String>,
    /// The order of day, month and year in dates such as 01/02/2024 [default: as the dates show]
    #[arg(long, value_enum, value_name = "ORDER")]
    date_order: Option<DateOrder>,
}

/// A name may hold an equals sign itself, and so may a path.
fn parted(text: &str, is_whole: impl Fn(&str) -> bool) -> (&str, Option<&str>) {
    text.split_once('=')
        .filter(|_| !is_whole(text))
        .map_or((text, None), |(name, rest)| (name.trim(), Some(rest.trim())))
}

impl AttributeFlags {
    pub fn rasters(&self) -> impl Iterator<Item = (&str, &Path)> {
        self.covariate_raster.iter().map(|text| match parted(text, |text| Path::new(text).exists()) {
            (name, Some(path)) => (name, Path::new(path)),
            (path, None) => {
                (Path::new(path).file_stem().and_then(|stem| stem.to_str()).unwrap_or(path), Path::new(path))
            }
        })
    }

    /// Whether any column of the samples is wanted, by a flag or by a `saved` model.
    pub fn wants_fields(&self, saved: Option<&Effects>) -> bool {
        let is_saved = saved.is_some_and(|saved| saved.names().any(|name| name.1 != Kind::Raster));
        is_saved || self.covariate.len() + self.category.len() > 0 || self.date_field.is_some()
    }

    /// The samples' attributes, and the order of day and month in them.
    pub fn read(
        &self,
        listings: &[Listing],
        saved: Option<&Effects>,
        layers: &Layers,
        console: &Console,
    ) -> Result<(Attributes, Option<DateOrder>)> {
        let split = |text| {
            parted(text, |text| {
                listings.iter().flat_map(|own| &own.table.columns).any(|column| column.0 == text)
            })
        };
        let mut wanted: Vec<_> =
            self.covariate.iter().map(|text| (split(text), "--covariate", None)).collect();
        wanted.extend(self.category.iter().map(|text| (split(text), "--category", Some(Kind::Category))));
        wanted.extend(
            self.date_field.iter().map(|name| ((name.as_str(), None), "--date-field", Some(Kind::Date))),
        );
        for (name, kind) in saved.into_iter().flat_map(Effects::names).filter(|name| name.1 != Kind::Raster) {
            match wanted.iter_mut().find(|own| own.0.0 == name || kind == Kind::Date && own.2 == Some(kind)) {
                Some(own) => own.2 = Some(kind),
                None => wanted.push(((name, None), "the model", Some(kind))),
            }
        }
        let (mut attributes, mut order) = (Attributes::default(), self.date_order);
        for ((name, standard), flag, kind) in wanted {
            let kind = kind.map_or_else(|| kind_of(listings, name), Ok)?;
            let mut column = Column::new(
                name,
                kind,
                read_column(listings, (name, flag), kind, (layers, &mut order), console)?,
            );
            column.standard = match (kind, standard) {
                (Kind::Date, _) => self.valuation_date(order)?,
                (_, None) => Datum::Missing,
                (Kind::Category, Some(text)) => level(text),
                (_, Some(text)) => parse(text).map(|number| Datum::of_number(number.0)).ok_or_else(|| {
                    Failure::Setting(format!(
                        "'{name}' holds numbers, so its standard cannot be '{text}'; give a number"
                    ))
                })?,
            };
            attributes.0.push(column);
        }
        for (name, path) in self.rasters() {
            let raster = layers.covariate(&Source::of_path(path.display().to_string()))?;
            attributes.0.push(Column::of_raster(name, Arc::new(raster)));
        }
        if self.as_of.is_some() && attributes.0.iter().all(|column| column.kind != Kind::Date) {
            return Err(Failure::Setting("--as-of needs the samples' dates; add --date-field".into()));
        }
        attributes.check_names()?;
        for column in attributes
            .0
            .iter()
            .filter(|own| saved.is_some_and(|saved| saved.names().all(|name| !own.is(name))))
        {
            console.warn(&format!("the saved model has no effect of '{}', so it is left out", column.name));
        }
        Ok((attributes, order))
    }

    fn valuation_date(&self, mut order: Option<DateOrder>) -> Result<Datum> {
        let Some(text) = &self.as_of else { return Ok(Datum::Missing) };
        let dates = read_dates(&[text], &mut order)
            .map_err(|(_, problem)| Failure::Setting(format!("--as-of '{text}' {problem}")))?;
        Ok(Datum::of_number(dates[0]))
    }
}

fn kind_of(listings: &[Listing], name: &str) -> Result<Kind> {
    let cells =
        listings.iter().map(|listing| listing.cells(name, "--covariate")).collect::<Result<Vec<_>>>()?;
    Ok(if are_numbers(cells.iter().flatten()) { Kind::Number } else { Kind::Category })
}

fn read_column(
    listings: &[Listing],
    named: (&str, &str),
    kind: Kind,
    (layers, order): (&Layers, &mut Option<DateOrder>),
    console: &Console,
) -> Result<Vec<Datum>> {
    let mut all = Vec::new();
    for listing in listings {
        let (data, remark) = listing.read(named, kind, (layers.decimal(), order))?;
        remark.inspect(|remark| console.warn(remark));
        all.extend(
            data.into_iter().map(|datum| if layers.is_no_data(&datum) { Datum::Missing } else { datum }),
        );
    }
    Ok(all)
}

/// The samples' columns, as far as some other points have them. Without a date of their own they take the standard one.
pub fn attributes_like(
    samples: &Attributes,
    listings: &[Listing],
    (layers, mut order): (&Layers, Option<DateOrder>),
    own_dates: bool,
    console: &Console,
) -> Result<Attributes> {
    let mut columns = Vec::new();
    for Column { name, kind, .. } in
        samples.0.iter().filter(|own| own.kind != Kind::Raster && (own_dates || own.kind != Kind::Date))
    {
        match listings.iter().find(|listing| !listing.has(name)) {
            None => columns.push(Column::new(name, *kind, read_column(listings, (name, ""), *kind, (layers, &mut order), console)?)),
            Some(_) if *kind == Kind::Date => {}
            Some(listing) => console.warn(&format!(
                "{}: has no field '{name}', so each counts as the standard lot in that; add or rename the field",
                listing.file
            )),
        }
    }
    Ok(Attributes(columns))
}
