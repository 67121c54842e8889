//! Brent's search for the minimum of a function of one variable.

const GOLDEN: f64 = 0.381_966_011_250_105;
const MAX_STEPS: usize = 100;

/// The place and value of a minimum between `low` and `high`, to within `tolerance`.
pub fn minimise(
    cost: impl Fn(f64) -> f64,
    (mut low, mut high): (f64, f64),
    start: f64,
    tolerance: f64,
) -> (f64, f64) {
    // The best point so far, the second best and the one before that.
    let mut points = [(start, cost(start)); 3];
    let (mut step, mut earlier_step) = (0f64, 0f64);
    for _ in 0..MAX_STEPS {
        let [best, second, third] = points;
        if (best.0 - low).max(high - best.0) <= 2.0 * tolerance {
            break;
        }
        let (r, q) = ((best.0 - second.0) * (best.1 - third.1), (best.0 - third.0) * (best.1 - second.1));
        let to_vertex = ((best.0 - second.0) * r - (best.0 - third.0) * q) / (2.0 * (q - r));
        let inside = (low + tolerance..high - tolerance).contains(&(best.0 + to_vertex));
        (earlier_step, step) = if inside && to_vertex.abs() < earlier_step.abs() / 2.0 {
            (step, to_vertex)
        } else {
            let wider_side = if best.0 - low > high - best.0 { low - best.0 } else { high - best.0 };
            (wider_side, GOLDEN * wider_side)
        };
        let at = best.0 + step.abs().max(tolerance).copysign(step);
        let new = (at, cost(at));
        let (kept, limit) = if new.1 <= best.1 { (new.0, best.0) } else { (best.0, new.0) };
        *(if limit < kept { &mut low } else { &mut high }) = limit;
        if new.1 <= best.1 {
            points = [new, best, second];
        } else if new.1 <= second.1 || second.0 == best.0 {
            points = [best, new, second];
        } else if new.1 <= third.1 || third.0 == best.0 || third.0 == second.0 {
            points[2] = new;
        }
    }
    points[0]
}
