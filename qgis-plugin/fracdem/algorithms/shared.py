"""Options that several commands have."""

from __future__ import annotations

from collections.abc import Callable

from qgis.core import QgsProcessing

from ..call import Call
from ..options import (
    LINES,
    POINTS,
    POLYGONS,
    Option,
    advanced,
    any_file,
    choice,
    count,
    crs,
    csv_file,
    features,
    field,
    fields,
    file_output,
    json_file,
    layers,
    number,
    rasters,
    standard_lot,
    switch,
    table_output,
    text,
)
from ..translation import tr

SAMPLES = [POINTS, POLYGONS]
# Closed lines serve as polygons.
OUTLINES = [POLYGONS, LINES]


def barriers() -> Option:
    return features("BARRIERS", tr("Separating zones (faults, cliffs, rivers)"), [LINES, POLYGONS])


def more_barriers() -> Option:
    return layers("MORE_BARRIERS", tr("More layers of separating zones"), "BARRIERS")


def value_field() -> Option:
    return field("FIELD", tr("Value field (empty: Z, or the one height field)"))


def codes(column: Callable[[str, str], Option] = field) -> list[Option]:
    """`column` makes the parameter for a field."""
    return [
        column("CODE_FIELD", tr("Field codes (empty: a field such as Code or Description)")),
        csv_file("CODES", tr("Code table (a CSV of code and role, or the word none)")),
        *advanced(column("ID_FIELD", tr("Field of the points' names (empty: their number or name)"))),
    ]


def contours(optional: bool = True) -> list[Option]:
    return [
        features("CONTOURS", tr("Contours"), [LINES], optional),
        field("CONTOUR_FIELD", tr("Contours' height field"), "CONTOURS"),
    ]


def survey_file() -> list[Option]:
    """A file that the program reads itself, since QGIS cannot."""
    return [
        any_file("INPUT", tr("Survey file (LandXML, DXF, CASS, GSI, GPX, LAS or text)")),
        text("FIELD", tr("Value field (empty: Z, or the one height field)")),
        text("COLUMNS", tr("Order of the columns (without a header, such as PNEZD)")),
        switch("SWAP_XY", tr("X is the northing")),
        source_crs(),
        *codes(text),
        *advanced(ground(), classes()),
    ]


def ground() -> Option:
    ways = {
        "auto": tr("Its ground class, or the filter if it has no classes"),
        "filter": tr("The filter, whatever its classes"),
        "all": tr("Every point but noise, with any trees and roofs"),
    }
    return choice("GROUND", tr("Ground of a point cloud"), ways)


def classes() -> Option:
    return text("CLASSES", tr("LiDAR classes (such as 2,9; empty: the ground)"))


def source_crs() -> Option:
    option = crs("SOURCE_CRS", tr("CRS of the file (if it has none)"))

    def apply(call: Call) -> None:
        # It may not be the result's, since the file's own holds over it.
        known = call.crs
        option.apply(call)
        call.crs = known

    return Option(option.parameter, apply)


def decisions() -> list[Option]:
    """What a surveyor or a valuer decides."""
    averages = {"median": tr("Median (a typical value)"), "mean": tr("Mean (for totals)")}
    return [
        switch("LOG", tr("Values are prices (or concentrations: work in logarithms)")),
        choice("BACK_TRANSFORM", tr("Kind of price"), averages),
        barriers(),
        features("BREAKLINES", tr("Breaklines (3D lines that crease the surface)"), [LINES, POLYGONS]),
        features("STREAMS", tr("Streams (lines along valley floors)"), [LINES]),
        features("WATER", tr("Lakes (level water)"), OUTLINES),
        features("BOUNDARY", tr("Boundary (no data outside)"), OUTLINES),
        features("MASK", tr("Mask (no data inside, such as rivers and lakes)"), OUTLINES),
        switch("EXACT", tr("Pass exactly through the samples")),
        switch("ROBUST", tr("Weigh down suspected blunders")),
    ]


def attributes() -> list[Option]:
    return [
        fields("COVARIATE", tr("Attributes that the value depends on (such as area and use)")),
        field("DATE_FIELD", tr("Date field")),
        text("AS_OF", tr("Valuation date (such as 2024-01-01)")),
    ]


def more_attributes() -> list[Option]:
    orders = {
        "": tr("As the dates show"),
        "dmy": tr("Day, month, year"),
        "mdy": tr("Month, day, year"),
        "ymd": tr("Year, month, day"),
    }
    return [
        fields("CATEGORY", tr("Attributes whose numbers are codes")),
        standard_lot(tr("Standard lot (such as area=500; use=house)")),
        choice("DATE_ORDER", tr("Order within dates"), orders),
        field("PER", tr("Fit unit prices, per this field (such as the area)")),
        field("SUBTRACT", tr("Subtract this field first (such as the buildings' cost)")),
        layers("DISTANCE_TO", tr("Features whose distance matters (such as stations)"), are_named=True),
        rasters("COVARIATE_RASTER", tr("Rasters that the value depends on (such as elevation)")),
    ]


def effects() -> Option:
    kind = QgsProcessing.SourceType.TypeVector
    return table_output("EFFECTS", tr("Adjustment factors and price index"), kind, by_default=False)


def sales() -> Option:
    return table_output("SALES_OUTPUT", tr("Table of sales (used or not, and why)"), by_default=False)


def soft_barriers() -> Option:
    return layers("SOFT_BARRIERS", tr("Soft barriers (the samples decide how much they separate)"))


def methods() -> dict[str, str]:
    return {
        "pyramid": tr("Converged pyramid (most accurate)"),
        "classic": tr("Classic pyramid (one pass)"),
        "tin": tr("TIN (a plane on each triangle)"),
    }


def refinements() -> list[Option]:
    kinds = {
        "auto": tr("Found from the samples"),
        "scattered": tr("Scattered samples"),
        "picked": tr("Points picked at breaks of slope"),
        "lines": tr("Close readings on lines far apart"),
        "sections": tr("Cross-sections of a corridor"),
        "contours": tr("A contour map"),
    }
    # The first choice sends no flag, and so leaves a triangulated surface as it stands.
    by_flag = {"auto" if name == "pyramid" else name: label for name, label in methods().items()}
    by_flag["pyramid"] = tr("Converged pyramid, also for a triangulated surface")
    return [
        soft_barriers(),
        more_barriers(),
        snap(),
        max_edge(),
        field("SIGMA_FIELD", tr("Field of each sample's standard deviation")),
        *heights(),
        number("MIN", tr("Lowest value allowed")),
        number("MAX", tr("Highest value allowed")),
        choice("METHOD", tr("Method"), by_flag),
        choice("SURVEY", tr("Kind of survey"), kinds),
        prior(),
    ]


def prior() -> Option:
    amounts = {
        "auto": tr("As far as withheld data support it"),
        "terrain": tr("In full"),
        "none": tr("Not at all"),
    }
    return choice("PRIOR", tr("Add the shapes of real ground (terrain prior)"), amounts)


def model() -> list[Option]:
    return [
        number("NOISE", tr("Standard deviation of a sample's error (not set: fitted)"), 0),
        number("TENSION", tr("Tension, per ground unit (not set: fitted)"), 0),
        number("REVERSION", tr("Reversion to the mean, per ground unit (not set: fitted)"), 0),
        number("ANISOTROPY", tr("Anisotropy ratio (not set: fitted)"), 0),
        number("AZIMUTH", tr("Direction of the anisotropy, degrees from north")),
        number("GRAIN", tr("Following of ridges and valleys, 0 to 3 (not set: fitted)"), 0),
        number("STRAIGHTNESS", tr("Straightness, per ground unit (not set: fitted)"), 0),
        json_file("MODEL", tr("Reuse a saved model")),
    ]


def detail() -> Option:
    return number("DETAIL", tr("Amount of random detail (0: none, not set: as rough as the ground)"), 0)


def randomness() -> list[Option]:
    return [
        count("SEED", tr("Seed of the fractal detail"), 0, 0),
        number("HURST", tr("Hurst exponent, 0 rough to 1 smooth (not set: measured)"), 0),
        number("SIGMA", tr("Height difference over one ground unit (not set: measured)"), 0),
    ]


def max_edge() -> Option:
    return text("MAX_EDGE", tr("Longest side of the survey's outline (a length, auto or none)"))


def cell_size() -> Option:
    return number("CELL_SIZE", tr("Cell size (not set: chosen to suit the points)"), 0)


def report(by_default: bool) -> Option:
    return file_output("REPORT", tr("Report"), "HTML (*.html)", by_default)


def band() -> Option:
    return count("BAND", tr("Band"), 1)


def heights() -> list[Option]:
    return [
        number("NODATA", tr("Number that stands for a missing value")),
        number("Z_FACTOR", tr("Multiply heights by (0.3048 from feet to metres)"), 0),
    ]


def snap() -> Option:
    return number("SNAP", tr("Close gaps between separating zones up to this wide"), 0)
