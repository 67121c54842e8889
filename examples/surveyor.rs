//! A DEM from spot heights and a fault, with evidence of its error.

use fracdem::Gridder;
use fracdem::geo_types::Rect;

fn main() -> Result<(), fracdem::Error> {
    // The ground east of x = 60 has dropped by 5.
    let ground =
        |x: f64, y: f64| 120.0 + 4.0 * (x / 25.0).sin() * (y / 35.0).cos() - if x > 60.0 { 5.0 } else { 0.0 };
    let places = (0..300).map(|i| (f64::from(i * 37 % 101) + 0.3, f64::from(i * 59 % 103)));
    let model = Gridder::new(places.map(|(x, y)| (x, y, ground(x, y))))
        .barrier(vec![(60.0, -10.0), (60.0, 110.0)])
        .fit()?;

    for x in [59.5, 60.5] {
        if let Some((height, deviation)) = model.value_at(x, 50.0).zip(model.deviation_at(x, 50.0)) {
            println!("At x = {x} the height is {height:.2} ± {deviation:.2}");
        }
    }
    println!("RMSE at withheld points: {:.3}", model.cross_validate(10)?.rmse);

    let dem = model.grid(Rect::new((0.0, 0.0), (100.0, 100.0)), 0.5)?;
    let area = dem.area_within(Rect::new((10.0, 10.0), (50.0, 90.0)).to_polygon())?;
    println!("A plot of {:.0} on the map has {:.0} of ground", area.planar, area.surface);
    Ok(())
}
