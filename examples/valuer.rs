//! A price for a lot from sales on both banks of a river, and a ratio study.

use fracdem::Gridder;

fn main() -> Result<(), fracdem::Error> {
    // Made-up prices fall away from the centre, and are a third lower north of the river.
    let sales = (0..250).map(|i| {
        let (x, y) = (f64::from(i * 37 % 101) * 20.0, f64::from(i * 59 % 103) * 20.0);
        let (bank, luck) = (if y > 1010.0 { 0.67 } else { 1.0 }, 0.9 + f64::from(i % 7) / 30.0);
        (x, y, 900.0 * (-(x - 1000.0).hypot(y - 800.0) / 1500.0).exp() * bank * luck)
    });
    let model = Gridder::new(sales).barrier(vec![(-100.0, 1010.0), (2100.0, 1010.0)]).log(true).fit()?;

    for (bank, y) in [("south", 990.0), ("north", 1030.0)] {
        if let Some((price, deviation)) = model.value_at(1000.0, y).zip(model.deviation_at(1000.0, y)) {
            let factor = (1.96 * deviation).exp();
            println!(
                "On the {bank} bank: {price:.0}, and 95% of sales from {:.0} to {:.0}",
                price / factor,
                price * factor
            );
        }
    }
    if let Some(study) = model.cross_validate(10)?.ratio_study {
        println!("Median ratio {:.3}, COD {:.1}, PRD {:.3}", study.median, study.cod, study.prd);
    }
    Ok(())
}
