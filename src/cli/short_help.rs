//! What `-h` prints: one screen, with the flags that most jobs need.

use clap::{Arg, Command};

const TEMPLATE: &str = "{about-with-newline}{usage-heading} {usage}\n\n{all-args}{after-help}";
const POINTER: &str = "--help explains every flag.";

/// The commands that have too many flags for a screen, and those that are shown.
const SHOWN: [(&str, &str); 8] = [
    ("grid", "output field cell-size barriers boundary breaklines contours log covariate report"),
    ("validate", "field check barriers boundary breaklines log covariate date-field residuals report"),
    ("predict", "at output field log covariate date-field as-of barriers soft-barriers report"),
    ("volume", "against level base zones output difference report"),
    ("inspect", "field columns swap-xy codes"),
    ("contours", "contour-output contour-interval index-interval tin-output tin-tolerance"),
    ("fit-ifs", "cells output factors field levels"),
    ("refine", "output levels detail barriers seed"),
];

/// A line each, in place of the full text.
const SUMMARIES: [(&str, &str); 12] = [
    ("field", "The field of the values [default: Z, or the one height field]"),
    ("cell-size", "The side of a cell [default: to suit the samples]"),
    ("barriers", "Faults, cliffs or rivers, which values do not cross"),
    ("soft-barriers", "Lines that separate as much as the samples show"),
    ("boundary", "Polygons outside which there is no value"),
    ("breaklines", "3D lines that crease the surface"),
    ("contours", "Contour lines, with or without points"),
    ("log", "The values are prices, so fit their logarithms"),
    ("covariate", "An attribute that the value depends on (repeatable)"),
    ("date-field", "The field of the sales' dates"),
    ("as-of", "The valuation date"),
    ("report", "Also write a report for the client"),
];

const GRID_EXAMPLES: &str = "Examples, from a survey, a drone's cloud, a contour map and sales:
  fracdem grid survey.csv -o dem.tif --contour-output contours.dxf
  fracdem grid flight.laz --cell-size 0.25 -o dem.tif
  fracdem grid --contours map.shp --barriers cliffs.shp --fractal -o dem.tif
  fracdem grid sales.xlsx --log --covariate area --date-field sold -o prices.tif";

/// It parses as before.
pub fn shortened(program: Command) -> Command {
    let program = program.mut_args(|flag| flag.hide_short_help(true));
    program.after_help("fracdem COMMAND -h shows its usual flags, and --help all.").mut_subcommands(
        |command| {
            let shown = SHOWN.iter().find(|own| own.0 == command.get_name()).map(|own| own.1);
            let examples = match command.get_name() {
                "grid" => GRID_EXAMPLES.into(),
                _ => command.get_after_help().map(ToString::to_string).unwrap_or_default(),
            };
            let command = command.help_template(TEMPLATE).after_help(format!("{examples}\n{POINTER}"));
            command.mut_args(|flag| in_short(flag, shown))
        },
    )
}

fn in_short(flag: Arg, shown: Option<&str>) -> Arg {
    let Some(name) = flag.get_long() else { return flag.help_heading(None) };
    let place = shown.map(|names| names.split(' ').position(|own| own == name));
    let summary = SUMMARIES.iter().find(|own| own.0 == name).map(|own| own.1.into());
    let help = summary.or_else(|| flag.get_help().cloned()).unwrap_or_default();
    let flag = flag.help_heading(None).help(help);
    match place {
        Some(Some(place)) => flag.display_order(place),
        Some(None) => flag.hide_short_help(true),
        None => flag,
    }
}
