//! The library as another crate uses it. This needs no GDAL.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use fracdem::geo_types::{LineString, Polygon, Rect};
use fracdem::ndarray::Array2;
use fracdem::{Error, Gridder, IfsFit, Model, Refiner, Surface};

fn hills() -> impl Iterator<Item = (f64, f64, f64)> {
    let places = (0..200).map(|i| (f64::from(i * 37 % 101), f64::from(i * 59 % 103)));
    places.map(|(x, y)| (x, y, 50.0 + 10.0 * (x / 13.0).sin() * (y / 17.0).cos()))
}

fn square(side: f64) -> Rect {
    Rect::new((0.0, 0.0), (side, side))
}

/// Written against 0.1.0, with every type spelt out. Never change it.
#[test]
fn a_program_for_the_first_release_still_works() {
    fn is_shared<T: Send + Sync + 'static>(_: &T) {}
    let gridder: Gridder = Gridder::new(vec![(1.0, 1.0, 10.0), (1.0, 1.0, 1000.0)])
        .barrier(LineString::from(vec![(8.0, 0.0), (8.0, 10.0)]))
        .boundary(Polygon::from(square(5.0)))
        .log(true);
    let made: Result<Surface, Error> = gridder.clone().grid(square(10.0), 1.0f64);
    is_shared(&gridder);
    is_shared(&made);
    let surface = made.unwrap();
    let (size, extent, values): ((usize, usize), Rect, &[f64]) =
        ((surface.width(), surface.height()), surface.extent(), surface.values());
    let value: Option<f64> = surface.value_at(2.0, 2.0);
    assert_eq!(
        (size, extent, values.len(), value.map(f64::round)),
        ((10, 10), square(10.0), 100, Some(100.0))
    );

    let kind = |made: Result<Surface, Error>| match made {
        Err(Error::File { path, problem, .. }) => path + &problem,
        Err(Error::Setting(_)) => "setting".into(),
        Err(Error::Data(_)) => "data".into(),
        other => format!("{:?}", other.err().map(Box::<dyn std::error::Error>::from)),
    };
    assert_eq!(kind(gridder.grid(square(10.0), 0.0)), "setting");
    assert_eq!(kind(Gridder::new([(0.0, 0.0, -1.0)]).log(true).grid(square(10.0), 1.0)), "data");
}

/// Written against 0.3.0, with every public item and its type spelt out. Never change it.
mod a_program_for_release_0_3 {
    use std::fmt::Debug;
    use std::ops::ControlFlow;

    use fracdem::geo_types::{LineString, MultiPolygon, Polygon, Rect};
    use fracdem::ndarray::{Array2, ArrayView2};
    use fracdem::{
        Accuracy, Area, Error, Factor, Grade, Gridder, IfsFit, Lot, Model, PowerLaw, Prediction, RatioStudy,
        Refinement, Refiner, Roughness, Surface, SurveyKind,
    };
    use serde::Serialize;
    use serde::de::DeserializeOwned;

    fn square(low: f64, high: f64) -> Rect {
        Rect::new((low, low), (high, high))
    }

    fn samples(value: impl Fn(f64, f64) -> f64) -> Vec<(f64, f64, f64)> {
        let places = (0..120).map(|i| (f64::from(i * 37 % 101), f64::from(i * 59 % 103)));
        places.map(|(x, y)| (x, y, value(x, y))).collect()
    }

    fn hill(x: f64, y: f64) -> f64 {
        50.0 + 10.0 * (x / 30.0).sin() * (y / 40.0).cos()
    }

    fn survey() -> Gridder {
        Gridder::new(samples(hill)).extent(square(0.0, 100.0)).cell_size(2.0f64)
    }

    fn stop(_stage: &str, _done: f64) -> ControlFlow<()> {
        ControlFlow::Break(())
    }

    #[track_caller]
    fn assert_near(actual: Option<f64>, expected: f64, tolerance: f64) {
        assert!(actual.is_some_and(|own| (own - expected).abs() <= tolerance), "{actual:?} for {expected}");
    }

    #[test]
    fn finds_the_traits_of_each_type() {
        fn shared<T: Send + Sync + 'static>() {}
        fn cloned<T: Clone + Send + Sync + 'static>() {}
        fn record<T: Clone + Debug + Send + Sync + 'static>() {}
        fn copied<T: Copy + Debug + Send + Sync + 'static>() {}
        fn choice<T: Copy + Debug + Eq + Send + Sync + 'static>() {}
        fn written<T: Serialize>() {}
        fn stored<T: Serialize + DeserializeOwned>() {}
        fn error<T: std::error::Error + Send + Sync + 'static>() {}
        let _: &[fn()] = &[
            shared::<Model>,
            shared::<IfsFit>,
            cloned::<Gridder>,
            cloned::<Refiner>,
            cloned::<Surface>,
            record::<Lot>,
            record::<Prediction>,
            record::<Factor>,
            record::<Grade>,
            record::<Accuracy>,
            record::<RatioStudy>,
            copied::<Area>,
            copied::<PowerLaw>,
            copied::<Roughness>,
            choice::<Refinement>,
            choice::<SurveyKind>,
            written::<Accuracy>,
            written::<RatioStudy>,
            written::<Roughness>,
            stored::<PowerLaw>,
            stored::<SurveyKind>,
            error::<Error>,
        ];
        use SurveyKind::{Contours, Lines, Picked, Scattered, Sections};
        assert_eq!(
            serde_json::to_string(&[Scattered, Picked, Lines, Sections, Contours]).unwrap(),
            r#"["scattered","picked","lines","sections","contours"]"#
        );
    }

    #[test]
    fn fits_asks_saves_and_loads_a_model() -> Result<(), Error> {
        let model: Model = survey().survey_kind(SurveyKind::Scattered).robust(true).fit()?;
        let kind: Option<SurveyKind> = model.survey_kind();
        assert_eq!(kind, Some(SurveyKind::Scattered));
        assert_near(model.value_at(41.0f64, 61.0f64), hill(41.0, 61.0), 0.5);
        assert_near(model.deviation_at(41.0f64, 61.0f64), 0.5, 0.5);

        let whole: Surface = model.grid(square(0.0, 100.0), 2.0f64)?;
        let part: Surface = model.window(square(0.0, 100.0), 2.0f64, 20usize..25, 10usize..20)?;
        let cells: ArrayView2<'_, f64> = part.array();
        assert_eq!((cells.dim(), cells[(0, 0)]), ((10, 5), whole.array()[(10, 20)]));

        let Accuracy { count, rmse, mae, bias, p95, coverage95, ratio_study, .. } =
            model.cross_validate(3usize)?;
        let _: (usize, [f64; 4], Option<f64>) = (count, [rmse, mae, bias, p95], coverage95);
        assert!(count > 110 && bias.abs() <= mae && mae <= rmse && rmse < 2.0 && ratio_study.is_none());

        let folder = tempfile::tempdir().unwrap();
        let () = model.save(folder.path().join("model.json"))?;
        let loaded: Model = survey().robust(true).load(folder.path().join("model.json"))?;
        assert_near(loaded.value_at(41.0, 61.0), model.value_at(41.0, 61.0).unwrap(), 0.01);
        assert!(matches!(survey().progress(stop).fit(), Err(Error::Cancelled)));
        Ok(())
    }

    #[test]
    fn shapes_a_surface_with_lines_polygons_and_limits() -> Result<(), Error> {
        let lined: Model = Gridder::new([])
            .contour(LineString::from(vec![(0.0, 0.0), (100.0, 0.0)]), 10.0f64)
            .contour(vec![(0.0, 100.0), (100.0, 100.0)], 12.0)
            .breakline([(0.0, 40.0, 7.0), (100.0, 40.0, 7.0)])
            .cell_size(2.0)
            .fit()?;
        assert_near(lined.value_at(51.0, 41.0), 7.0, 0.3);

        let wet: Model = survey()
            .mask(Polygon::from(square(10.0, 20.0)))
            .water(Polygon::from(square(70.0, 80.0)), Some(47.0f64))
            .stream(LineString::from(vec![(50.0, 10.0), (50.0, 90.0)]))
            .fit()?;
        assert_eq!((wet.value_at(15.0, 15.0), wet.value_at(75.0, 75.0)), (None, Some(47.0)));
        assert_near(Some(wet.uphill_length()), 0.0, 10.0);

        assert_near(survey().limits(f64::NEG_INFINITY, 55.0f64).fit()?.value_at(47.0, 5.0), 52.5, 2.501);
        assert_near(survey().exact(true).fit()?.value_at(37.0, 59.0), hill(37.0, 59.0), 0.01);
        Ok(())
    }

    #[test]
    fn chooses_a_method_and_adds_detail() -> Result<(), Error> {
        for other in [survey().classic().fit()?, survey().tin().fit()?] {
            assert_near(other.value_at(41.0, 61.0), hill(41.0, 61.0), 1.5);
            assert_eq!(other.deviation_at(41.0, 61.0), None);
        }
        let rough = |seed: u64| survey().fractal(seed).detail(0.5f64).grid(square(0.0, 100.0), 2.0);
        let [first, again, other] = [rough(1)?, rough(1)?, rough(2)?];
        assert!(first.values() == again.values() && first.values() != other.values());
        Ok(())
    }

    #[test]
    fn values_lots_from_their_attributes() -> Result<(), Error> {
        let area = |i: usize| 100.0 + (i * 7 % 90) as f64;
        let usage = |i: usize| ["house", "shop"][i / 3 % 2];
        let sales = samples(hill)
            .into_iter()
            .enumerate()
            .map(|(i, (x, y, rate))| (x, y, rate * area(i) * if usage(i) == "shop" { 2.0 } else { 1.0 }));
        let house: Lot = Lot::new().number("area", 120.0f64).level("use", "house").date(2021.0f64);
        let model: Model = Gridder::new(sales)
            .log(true)
            .mean(true)
            .covariate("area", (0..120).map(area))
            .category("use", (0..120).map(usage))
            .dates((0..120).map(|i| 2020.0 + f64::from(i * 5 % 24) / 12.0))
            .standard(house)
            .cell_size(2.0)
            .fit()?;

        let lots = [(41.0, 61.0, Lot::default()), (41.0, 61.0, Lot::new().level("use", "shop"))];
        let predictions: Vec<Option<Prediction>> = model.predict(lots)?;
        for (prediction, factor) in predictions.into_iter().zip([1.0, 2.0]) {
            let Prediction { value, deviation, low, high, outside, comparables, .. } = prediction.unwrap();
            let _: ([f64; 4], &Vec<String>, &Vec<usize>) =
                ([value, deviation, low, high], &outside, &comparables);
            assert_near(Some(value / (120.0 * hill(41.0, 61.0))), factor, 0.1);
            assert!(low < value && value < high && outside.is_empty() && comparables.len() <= 3);
        }

        let factors: Vec<Factor> = model.factors();
        let Factor { attribute, value, effect, low, high, .. } =
            factors.into_iter().find(|factor| factor.value == "shop").unwrap();
        let _: (&String, &String, [f64; 3]) = (&attribute, &value, [effect, low, high]);
        assert!(attribute == "use" && (effect - 2.0).abs() < 0.1 && low <= effect && effect <= high);
        let _: Vec<String> = model.remarks();

        let RatioStudy { median, cod, prd, prb, .. } = model.cross_validate(2)?.ratio_study.unwrap();
        let _: [f64; 4] = [median, cod, prd, prb];
        assert_near(Some(median), 1.0, 0.05);

        let grades: Vec<Grade> = model.grades(square(0.0, 100.0), 2.0f64, 2usize)?;
        let Grade { grade, low, high, mean, polygon, .. } = grades.into_iter().next().unwrap();
        let _: (usize, [f64; 3], Polygon) = (grade, [low, high, mean], polygon);
        assert!((1..=2).contains(&grade) && (low..=high).contains(&mean));
        Ok(())
    }

    #[test]
    fn follows_a_covariate_raster() -> Result<(), Error> {
        let heights = Array2::from_shape_fn((60, 60), |(row, col)| {
            500.0 + 100.0 * (col as f64 / 2.0).sin() * (row as f64 / 3.0).cos()
        });
        let dem = Surface::new(heights, square(-10.0, 110.0))?;
        let rain = |x: f64, y: f64| 2.0 * dem.value_at(x, y).unwrap();
        let model =
            Gridder::new(samples(rain)).covariate_raster("height", dem.clone()).cell_size(2.0).fit()?;
        assert_near(model.value_at(47.0, 53.0), rain(47.0, 53.0), 30.0);
        Ok(())
    }

    #[test]
    fn measures_and_refines_a_dem() -> Result<(), Error> {
        let ramp: Array2<f64> = Array2::from_shape_fn((9, 9), |(_, col)| 7.5 * col as f64);
        let ramp: Surface = Surface::new(ramp, square(0.0, 90.0))?;
        let mut sum: Area = Area::default();
        sum += ramp.area()?;
        sum += ramp.area_within(MultiPolygon::from(square(20.0, 40.0).to_polygon()))?;
        assert_near(Some(sum.planar), 6800.0, 1e-6);
        assert_near(Some(sum.surface), 1.25 * 6800.0, 1e-6);
        let _: Option<f64> = sum.convergence_order();

        let relief = |x: f64, y: f64| hill(x, y) + (x * y).sin();
        let cells = Array2::from_shape_fn((9, 9), |(row, col)| relief(10.0 * col as f64, 10.0 * row as f64));
        let (dem, fault) = (Surface::new(cells, square(0.0, 90.0))?, vec![(41.0, -9.0), (41.0, 99.0)]);
        let Roughness { x, y, diagonal, all, .. } = dem.roughness(&[LineString::from(fault.clone())])?;
        for PowerLaw { hurst, sigma, dimension, r2, measured_hurst, .. } in [x, y, diagonal, all] {
            let _: [f64; 5] = [hurst, sigma, dimension, r2, measured_hurst];
            assert_near(Some(dimension), 3.0 - hurst, 1e-9);
        }
        for method in [Refinement::Terrain, Refinement::Fbm, Refinement::Midpoint, Refinement::Ifs] {
            let refiner: Refiner = Refiner::new(1u32).method(method).seed(7u64).barrier(fault.clone());
            let fine: Surface = refiner.refine(&dem)?;
            let step = if method == Refinement::Ifs { 4 } else { 2 };
            assert_eq!((fine.width(), fine.height()), (8 * step + 1, 8 * step + 1));
            assert_near(Some(fine.array()[(2 * step, 5 * step)]), dem.array()[(2, 5)], 1e-4);
        }
        let stopped = Refiner::new(1).detail(0.5f64).progress(stop).refine(&dem);
        assert!(matches!(stopped, Err(Error::Cancelled)));

        let fit: IfsFit = IfsFit::new(samples(relief), 3usize, 2usize)?;
        let (factors, nodes, rmse): (ArrayView2<'_, f64>, Surface, f64) =
            (fit.factors(), fit.nodes(), fit.rmse());
        assert!(factors.dim() == (2, 3) && nodes.array().dim() == (3, 4) && rmse < 10.0);
        assert!(Refiner::new(1).factors(&fit).refine(&nodes)?.width() > nodes.width());
        let watched: IfsFit =
            IfsFit::with_progress(samples(relief), 3, 2, |_: &str, _: f64| ControlFlow::Continue(()))?;
        assert_eq!(watched.factors(), factors);
        Ok(())
    }
}

#[test]
fn bad_input_is_an_error_that_names_no_flag() {
    let (one, survey) = (|value| Gridder::new([(0.0, 0.0, value)]), Gridder::new(hills()));
    let dem = |side| {
        Surface::new(Array2::from_shape_fn((side, side), |(row, col)| (row * col) as f64), square(9.0))
            .unwrap()
    };
    let fit = IfsFit::new(hills(), 3, 3).unwrap();
    let errors = [
        one(1e39).fit().err(),
        one(0.0).log(true).fit().err(),
        one(5.0).limits(6.0, 7.0).exact(true).fit().err(),
        one(5.0).limits(7.0, f64::NAN).fit().err(),
        one(5.0).classic().robust(true).fit().err(),
        one(5.0).exact(true).robust(true).fit().err(),
        one(5.0).classic().load("tests/formats/model-1.json").err(),
        one(5.0).fractal(0).fit().err(),
        one(5.0).breakline([(0.0, 0.0, f64::NAN), (1.0, 1.0, 1.0)]).fit().err(),
        one(5.0).barrier(vec![(0.0, f64::INFINITY), (1.0, 1.0)]).fit().err(),
        one(5.0).fit().unwrap().cross_validate(5).err(),
        one(5.0).classic().fit().unwrap().save("unwritten.json").err(),
        survey.fit().unwrap().window(square(9.0), 1.0, 9..10, 0..1).err(),
        survey.load("Cargo.toml").err(),
        survey.log(true).load("tests/formats/model-1.json").err(),
        Surface::new(Array2::zeros((0, 3)), square(1.0)).err(),
        dem(1).area().err(),
        dem(1).roughness(&[]).err(),
        Refiner::new(1).refine(&dem(1)).err(),
        Refiner::new(0).refine(&dem(9)).err(),
        Refiner::new(40).refine(&dem(9)).err(),
        Refiner::new(1).factors(&fit).refine(&dem(9)).err(),
        IfsFit::new([(0.0, 0.0, 1.0)], 2, 2).err(),
    ];
    for (i, error) in errors.into_iter().enumerate() {
        let message = error.unwrap_or_else(|| panic!("case {i} succeeded")).to_string();
        assert!(!message.contains("--"), "{message}");
    }
}

#[test]
fn work_can_be_cancelled_at_every_report() {
    let work = |gridder: Gridder| {
        let model = gridder.robust(true).cell_size(4.0).fit()?;
        model.grid(square(50.0), 5.0).and_then(|_| model.cross_validate(2))
    };
    let stages = Arc::new(Mutex::new(Vec::new()));
    let seen = stages.clone();
    let watched = Gridder::new(hills().take(25)).progress(move |stage, _| {
        seen.lock().unwrap().push(stage.to_owned());
        ControlFlow::Continue(())
    });
    work(watched.clone()).unwrap();
    let stages = stages.lock().unwrap().clone();
    assert!(
        ["Tuning", "Solving", "Filling cells", "Validating"]
            .iter()
            .all(|stage| stages.contains(&stage.to_string()))
    );
    for (last, stage) in stages.iter().enumerate() {
        let count = AtomicUsize::new(0);
        let stop = move |_: &str, _| match count.fetch_add(1, Ordering::Relaxed) == last {
            true => ControlFlow::Break(()),
            false => ControlFlow::Continue(()),
        };
        assert!(matches!(work(watched.clone().progress(stop)), Err(Error::Cancelled)), "{stage}");
    }
}

#[test]
fn a_model_has_no_value_outside_its_extent_and_serves_many_threads() {
    let model: Model = Gridder::new(hills()).extent(square(200.0)).fit().unwrap();
    let ask =
        |x: f64| std::thread::scope(|scope| scope.spawn(|| model.deviation_at(x, 50.0)).join().unwrap());
    assert!(ask(190.0).unwrap() > 5.0 * ask(50.0).unwrap());
    assert_eq!([ask(201.0), ask(f64::NAN), model.value_at(-1.0, 50.0)], [None; 3]);
}
