//! Pictures that a check makes, as data. The reports draw them.

use crate::timeline::Timeline;
use serde::{Deserialize, Serialize};

/// A picture that belongs to a check, whether it passed or not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "figure", rename_all = "kebab-case")]
pub enum Figure {
    /// Lines against two axes.
    Plot(Plot),
    /// A cycle in the order of the locks.
    LockCycle(crate::LockCycle),
    /// What each task did, against time.
    Timeline(Timeline),
}

/// Lines against two axes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plot {
    /// What it shows.
    pub title: String,
    /// What the horizontal axis counts.
    pub x_label: String,
    /// What the vertical axis counts.
    pub y_label: String,
    /// The lines.
    pub series: Vec<Series>,
}

/// One line of a [`Plot`].
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Series {
    /// Its name in the legend.
    pub name: String,
    /// Its `(x, y)` points, from left to right.
    pub points: Vec<(f64, f64)>,
}

impl Figure {
    /// Adds this to `figures`. A plot joins the one with its title, series by series, so that each
    /// case of a scenario can contribute its own points, and so does a timeline, run by run. Of
    /// lock cycles, the first is kept.
    pub fn add_to(self, figures: &mut Vec<Self>) {
        for known in figures.iter_mut() {
            match (known, &self) {
                (Self::Plot(known), Self::Plot(plot)) if known.title == plot.title => {
                    return known.absorb(plot);
                }
                (Self::LockCycle(_), Self::LockCycle(_)) => return,
                (Self::Timeline(known), Self::Timeline(new)) if known.title == new.title => {
                    return known.absorb(new);
                }
                (known, new) if known == new => return,
                _ => {}
            }
        }
        figures.push(self);
    }

    /// Whether this is the lock-order witness's figure, which belongs to one execution.
    pub fn is_lock_cycle(&self) -> bool {
        matches!(self, Self::LockCycle(_))
    }
}

impl Plot {
    /// A plot with no lines yet.
    pub fn new(
        title: impl Into<String>,
        x_label: impl Into<String>,
        y_label: impl Into<String>,
    ) -> Self {
        Self {
            title: title.into(),
            x_label: x_label.into(),
            y_label: y_label.into(),
            series: Vec::new(),
        }
    }

    /// Adds a point to the line called `name`, unless the line has one at `x` already. `y` is kept
    /// to three decimals.
    pub fn add(&mut self, name: &str, x: f64, y: f64) -> &mut Self {
        let index =
            self.series.iter().position(|series| series.name == name).unwrap_or_else(|| {
                self.series.push(Series { name: name.to_owned(), points: Vec::new() });
                self.series.len() - 1
            });
        let points = &mut self.series[index].points;
        if let (true, Err(place)) =
            (x.is_finite() && y.is_finite(), points.binary_search_by(|point| point.0.total_cmp(&x)))
        {
            points.insert(place, (x, (y * 1000.0).round() / 1000.0));
        }
        self
    }

    fn absorb(&mut self, other: &Self) {
        for series in &other.series {
            for &(x, y) in &series.points {
                self.add(&series.name, x, y);
            }
        }
    }
}
