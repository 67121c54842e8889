//! What a run left out, did more cheaply, or doubts.

use std::fmt;

use geo_types::{Coord, Rect};

use crate::effects::Separation;
use crate::phrases::{counted, place, rounded};

/// Something that a fit left out, did more cheaply, or doubts. Its text gives the cause, and may change.
///
/// ```
/// use fracdem::{Diagnostic, Gridder};
///
/// let model = Gridder::new([(0.0, 0.0, 5.0), (9.0, 9.0, 5.0)])
///     .breakline([(1.0, 4.0, 5.0), (8.0, 4.0, 5.0)])
///     .breakline([(3.0, 1.0, 7.0), (3.0, 8.0, 7.0)])
///     .fit()?;
/// let crosses = |found: &Diagnostic| matches!(found, Diagnostic::BreaklinesCross { heights: [5.0, 7.0], .. });
/// assert!(model.diagnostics().iter().any(crosses));
/// # Ok::<(), fracdem::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each variant's comment covers its fields")]
pub enum Diagnostic {
    /// A triangulated surface of `count` faces is rasterised as it stands.
    #[non_exhaustive]
    FacesKept { count: usize },
    /// A triangulated surface is fitted again, within its footprint.
    FacesRefitted,
    /// Faces of the `surface` with this index have no area in plan, and are left out. The first is `face`.
    #[non_exhaustive]
    FacesWithoutArea { surface: usize, count: usize, face: usize, at: Coord },
    /// Faces of the `surface` with this index overlap, and the highest counts. The first is `face`.
    #[non_exhaustive]
    FacesOverlap { surface: usize, face: usize, at: Coord },
    /// Breaklines share a plan line at different heights, so the surface steps. The first wall begins `at`.
    #[non_exhaustive]
    Walls { count: usize, at: Coord },
    /// The breaklines with these indices meet at different heights. A crease between faces has no index.
    #[non_exhaustive]
    BreaklinesCross { lines: [Option<usize>; 2], at: Coord, heights: [f64; 2] },
    /// Free ends of barriers were snapped.
    #[non_exhaustive]
    GapsClosed { count: usize },
    /// Barriers stop just short of others. The narrowest gap is `at`, and its `width` is in map units.
    #[non_exhaustive]
    GapsOpen { count: usize, at: Coord, width: f64 },
    /// The cells miss the `area` of the boundary, or else that of the values.
    #[non_exhaustive]
    ExtentMisses { is_boundary: bool, area: Rect },
    /// Samples lie outside the boundary or a footprint, or within a mask, and are left out.
    #[non_exhaustive]
    SamplesOutside { count: usize },
    /// There are values only within the concave outline whose longest side is `max_edge`, in ground units. It was
    /// asked for, or else the survey `is_corridor`. So many samples lie `outside` it, and still shape the surface.
    #[non_exhaustive]
    Outlined { max_edge: f64, is_corridor: bool, outside: usize },
    /// Parts of contours, or else of breaklines, lie outside the boundary or within a mask, and are left out.
    #[non_exhaustive]
    LinesOutside { are_contours: bool, count: usize },
    /// The samples with these indices and values are sales for a nominal sum, and are left out.
    #[non_exhaustive]
    NominalSales { samples: Vec<usize>, values: Vec<f64> },
    /// Each of the `deeds` is the indices of neighbouring samples with one price and date, as a deed for several parcels
    /// has. Only its first is used, with its entry in `shares` of the price.
    #[non_exhaustive]
    SharedDeeds { deeds: Vec<Vec<usize>>, shares: Vec<f64> },
    /// The samples with these indices have dates far from all others. They are used without them.
    #[non_exhaustive]
    StrayDates { samples: Vec<usize> },
    /// The samples with these indices lack their quantity or their part to subtract, or have no value left for a
    /// logarithm. They are left out.
    #[non_exhaustive]
    UnusablePrices { samples: Vec<usize> },
    /// How much the layer of soft barriers with this `name` separates. With `log` its step is of logarithms.
    #[non_exhaustive]
    SoftBarrier { name: String, separation: Separation, log: bool },
    /// What was done about an attribute that is missing, constant, a duplicate of another, or derived from the value.
    #[non_exhaustive]
    Attribute { text: String, is_warning: bool },
    /// The kind of survey was named for a method that does not use it. It still decides what validation withholds.
    KindUnused,
    /// The survey has so many `samples` that it gets a coarser lattice and less tuning than a small one.
    #[non_exhaustive]
    ReducedEffort { samples: usize },
    /// Barriers close off zones without a sample, which have no value. One is `at`.
    /// In a point cloud, a zone counts once for each block that it lies in.
    #[non_exhaustive]
    UnsampledZones { count: usize, at: Coord },
    /// Close readings disagree, most `at`, so the surface is restrained around them.
    #[non_exhaustive]
    CrossoverErrors { at: Coord },
    /// The solver stopped before it converged.
    NotConverged,
    /// An exact surface has a residual of `by` at the sample `at`.
    #[non_exhaustive]
    ExactMissed { at: Coord, by: f64 },
    /// Streams run uphill for a `length` of their `total`, in ground units, because the samples require it.
    #[non_exhaustive]
    StreamsUphill { length: f64, total: f64, at: Coord },
    /// Lakes of different levels touch. The first such step is `at`.
    #[non_exhaustive]
    LakesTouch { count: usize, at: Coord },
    /// The samples' Hurst exponent lies outside (0, 1), and the fractal detail takes the nearer end.
    #[non_exhaustive]
    HurstClamped { measured: f64 },
    /// The range of the `surface` passes that of the `values` by over 15% of it.
    #[non_exhaustive]
    Overshoot { surface: [f64; 2], values: [f64; 2] },
    /// A block of a point cloud holds too many `points` on too few cells, and only `kept` are used.
    #[non_exhaustive]
    BlockThinned { at: Coord, points: usize, kept: usize },
    /// Blocks of a point cloud hold no point, and have no value. One is `at`.
    #[non_exhaustive]
    EmptyBlocks { count: usize, at: Coord },
    /// Points of a cloud lie beyond the margin of every block, too far from the cells to count.
    #[non_exhaustive]
    PointsBeyondExtent { count: usize },
}

impl Diagnostic {
    /// Whether the result should be checked for it. The others only say what was done.
    pub fn is_warning(&self) -> bool {
        match self {
            Self::Attribute { is_warning, .. } => *is_warning,
            Self::Outlined { outside, .. } => *outside > 0,
            Self::FacesKept { .. }
            | Self::FacesRefitted
            | Self::Walls { .. }
            | Self::GapsClosed { .. }
            | Self::KindUnused
            | Self::SoftBarrier { .. }
            | Self::ReducedEffort { .. }
            | Self::PointsBeyondExtent { .. }
            | Self::EmptyBlocks { .. } => false,
            _ => true,
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let text = match *self {
            Self::FacesKept { count } => format!("a triangulated surface of {}, which is rasterised as it stands", counted(count, "face")),
            Self::FacesRefitted => "the triangulated surface is fitted again within its footprint, with breaklines where its faces meet at over 10°".into(),
            Self::FacesWithoutArea { count, at, .. } => format!("left out {} with no area in plan, the first at {}", counted(count, "face"), place(at)),
            Self::FacesOverlap { at, .. } => format!("faces overlap, first near {}, and there the highest counts", place(at)),
            Self::Walls { count, at } => format!(
                "{} where two breaklines share a plan line at different heights, the first at {}; the surface steps there",
                counted(count, "wall"),
                place(at)
            ),
            Self::BreaklinesCross { at, heights, .. } => {
                let [low, high] = heights.map(|height| rounded(height, 7));
                format!("breaklines meet at {} with the heights {low} and {high}", place(at))
            }
            Self::GapsClosed { count } => format!("snapped {}", counted(count, "free end")),
            Self::GapsOpen { count, at, width } => format!(
                "values leak past {} just short of another barrier; the narrowest gap is {} wide, at {}",
                counted(count, "barrier end"),
                rounded(width, 3),
                place(at)
            ),
            Self::ExtentMisses { is_boundary, area } => {
                let (what, result) = if is_boundary { ("boundary", "NoData") } else { ("survey", "extrapolated") };
                format!("the extent does not overlap the {what}, which lies from {} to {}, so every cell is {result}", place(area.min()), place(area.max()))
            }
            Self::SamplesOutside { count } => format!("left out {} outside the boundary", counted(count, "sample")),
            Self::Outlined { max_edge, is_corridor, outside } => format!(
                "{}the surface ends at the survey's outline, whose longest side is {}{}",
                if is_corridor { "the survey is a corridor, so " } else { "" },
                rounded(max_edge, 3),
                if outside > 0 { format!(", with {} outside it", counted(outside, "sample")) } else { String::new() }
            ),
            Self::LinesOutside { are_contours, count } => {
                format!("left out all or part of {} outside the boundary", counted(count, if are_contours { "contour" } else { "breakline" }))
            }
            Self::NominalSales { ref samples, .. } => format!("left out {} for a nominal sum, far below the neighbours", counted(samples.len(), "sale")),
            Self::SharedDeeds { ref deeds, ref shares } => format!(
                "{} lie in {} of neighbours with one value (and one date, if they have dates), as a deed for several parcels does, and each group counts once{}",
                counted(deeds.iter().map(Vec::len).sum(), "row"),
                counted(deeds.len(), "group"),
                match shares.iter().filter(|&&share| share < 1.0).count() {
                    0 => String::new(),
                    divided => format!(", {divided} of them at one parcel's share of the price"),
                }
            ),
            Self::StrayDates { ref samples } => format!("{} with a date far from all others, which is taken for a slip and not used", counted(samples.len(), "sale")),
            Self::UnusablePrices { ref samples } => {
                format!("left out {} whose quantity or part to subtract is missing, or leaves no value above 0", counted(samples.len(), "sale"))
            }
            Self::SoftBarrier { ref name, separation: Separation { step, permeability, evidence }, log } => {
                let step = if log { format!("{}%", rounded(100.0 * step.exp_m1(), 2)) } else { rounded(step, 2) };
                match evidence {
                    2.0.. => format!("the layer {name} separates the values: they step by about {step} across it, and its permeability is {permeability:.2}, where 0 is closed and 1 open"),
                    _ => format!("the layer {name} makes no clear difference: the samples show no step across it, or are too few near it, so the surface steps by only about {step}"),
                }
            }
            Self::Attribute { ref text, .. } => text.clone(),
            Self::KindUnused => "this method treats all kinds of survey alike, so the kind only decides what validation withholds".into(),
            Self::ReducedEffort { samples } => format!("a survey of {samples} samples is solved on a coarser lattice than a small one, to save time"),
            Self::UnsampledZones { count, at } => {
                format!("barriers close off {} with no sample, left as NoData; one is at {}", counted(count, "zone"), place(at))
            }
            Self::CrossoverErrors { at } => format!(
                "close readings disagree, most at {}, so the surface follows the TIN around them and keeps within 5% of the values' range",
                place(at)
            ),
            Self::NotConverged => "the solver did not converge, so the surface may be off between samples".into(),
            Self::ExactMissed { at, by } => {
                format!("the exact surface misses the sample at {} by {}, because a very close one disagrees", place(at), rounded(by, 3))
            }
            Self::StreamsUphill { length, total, at } => format!(
                "the streams run uphill for {} of their length of {}, because the samples require it, most at {}",
                rounded(length, 3),
                rounded(total, 3),
                place(at)
            ),
            Self::LakesTouch { count, at } => {
                format!("lakes of different levels touch, so the water has {}, the first near {}", counted(count, "step"), place(at))
            }
            Self::HurstClamped { measured } => {
                format!("the samples' H of {measured:.3} was clamped into (0, 1); smooth ground measures 1 or more, and noise 0 or less")
            }
            Self::Overshoot { surface, values } => {
                let [[low, high], [least, most]] = [surface, values].map(|range| range.map(|value| rounded(value, 6)));
                format!("the surface overshoots: it runs from {low} to {high}, and the values only from {least} to {most}")
            }
            Self::PointsBeyondExtent { count } => format!("left out {} far beyond the extent", counted(count, "point")),
            Self::BlockThinned { at, points, kept } => format!("the block at {} holds {points} points, of which only {kept} are used", place(at)),
            Self::EmptyBlocks { count, at } => format!("{} with no point, left as NoData; one is at {}", counted(count, "block"), place(at)),
        };
        out.write_str(&text)
    }
}
