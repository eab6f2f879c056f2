//! Clipping, thinning and dashing of lines. plotters would move a point outside the axes to their border, which bends the curve.

pub type Xy = (f64, f64);

pub fn is_inside((x, y): &Xy) -> bool {
    (0.0..=1.0).contains(x) && (0.0..=1.0).contains(y)
}

pub fn between(from: Xy, to: Xy, share: f64) -> Xy {
    (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1))
}

/// The pieces of a line that lie in the unit square.
pub fn clip_line(points: &[Xy]) -> Vec<Vec<Xy>> {
    let mut pieces: Vec<Vec<Xy>> = Vec::new();
    let mut joined = false;
    for pair in points.windows(2) {
        let mut enter = 0f64;
        let mut leave = 1f64;
        for (from, to) in [(pair[0].0, pair[1].0), (pair[0].1, pair[1].1)] {
            if from != to {
                let at_zero = from / (from - to);
                let at_one = (from - 1.0) / (from - to);
                enter = enter.max(at_zero.min(at_one));
                leave = leave.min(at_zero.max(at_one));
            } else if !(0.0..=1.0).contains(&from) {
                leave = -1.0;
            }
        }
        if enter <= leave {
            if !joined {
                pieces.push(vec![between(pair[0], pair[1], enter)]);
            }
            if let Some(piece) = pieces.last_mut() {
                piece.push(between(pair[0], pair[1], leave));
            }
        }
        joined = enter <= leave && leave == 1.0;
    }
    pieces
}

/// The part of a polygon that lies in the unit square (Sutherland and Hodgman).
pub fn clip_polygon(mut corners: Vec<Xy>) -> Vec<Xy> {
    let sides: [fn(Xy) -> f64; 4] = [|at| at.0, |at| 1.0 - at.0, |at| at.1, |at| 1.0 - at.1];
    for depth in sides {
        let mut kept = Vec::new();
        for (&from, &to) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            if depth(from) >= 0.0 {
                kept.push(from);
            }
            if (depth(from) >= 0.0) != (depth(to) >= 0.0) {
                kept.push(between(from, to, depth(from) / (depth(from) - depth(to))));
            }
        }
        corners = kept;
    }
    corners
}

/// The line without the points that move it by less than the tolerance (Ramer, Douglas and Peucker).
pub fn thinned(points: &[Xy], tolerance: f64) -> Vec<Xy> {
    let mut kept = Vec::from_iter(points.first().copied());
    let mut stretches = vec![points];
    while let Some(stretch) = stretches.pop() {
        let [from, .., to] = *stretch else { continue };
        let (dx, dy) = (to.0 - from.0, to.1 - from.1);
        let distance = |at: &Xy| {
            let share = ((at.0 - from.0) * dx + (at.1 - from.1) * dy) / (dx * dx + dy * dy).max(f64::MIN_POSITIVE);
            let nearest = between(from, to, share.clamp(0.0, 1.0));
            (at.0 - nearest.0).hypot(at.1 - nearest.1)
        };
        match stretch.iter().map(distance).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((farthest, most)) if most > tolerance => {
                stretches.extend([&stretch[farthest..], &stretch[..=farthest]])
            }
            _ => kept.push(to),
        }
    }
    kept
}

/// The dashes of a line, for lengths of line and gap in turn.
pub fn dashes(points: &[Xy], pattern: &[f64]) -> Vec<Vec<Xy>> {
    let (Some(&start), Some(&first)) = (points.first(), pattern.first()) else { return vec![points.to_vec()] };
    let mut stretches = vec![vec![start]];
    let mut left = first;
    for pair in points.windows(2) {
        let length = (pair[1].0 - pair[0].0).hypot(pair[1].1 - pair[0].1);
        let mut done = 0.0;
        while length - done > left {
            done += left;
            let cut = between(pair[0], pair[1], done / length);
            if let Some(stretch) = stretches.last_mut() {
                stretch.push(cut);
            }
            left = pattern[stretches.len() % pattern.len()];
            stretches.push(vec![cut]);
        }
        left -= length - done;
        if let Some(stretch) = stretches.last_mut() {
            stretch.push(pair[1]);
        }
    }
    stretches.into_iter().step_by(2).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thinning_keeps_the_ends_and_every_visible_corner() {
        let line = [(0.0, 0.0), (0.2, 0.0001), (0.4, 0.0), (0.5, 0.3), (0.6, 0.0), (1.0, 0.0)];
        assert_eq!(thinned(&line, 0.001), [line[0], line[2], line[3], line[4], line[5]]);
        assert_eq!(thinned(&line, 0.5), [line[0], line[5]]);
    }

    #[test]
    fn a_line_that_leaves_and_returns_keeps_its_slopes() {
        let pieces = clip_line(&[(0.0, 0.5), (0.5, 1.5), (1.0, 0.5)]);
        assert_eq!(pieces, [[(0.0, 0.5), (0.25, 1.0)], [(0.75, 1.0), (1.0, 0.5)]]);
        assert_eq!(
            clip_polygon(vec![(0.0, 0.5), (0.5, 1.5), (1.0, 0.5)]),
            [(0.0, 0.5), (0.25, 1.0), (0.75, 1.0), (1.0, 0.5)]
        );
        assert_eq!(
            dashes(&[(0.0, 0.0), (4.0, 0.0)], &[2.0, 1.0]),
            [[(0.0, 0.0), (2.0, 0.0)], [(3.0, 0.0), (4.0, 0.0)]]
        );
    }
}
