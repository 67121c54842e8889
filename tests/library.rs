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
