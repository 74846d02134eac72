//! One self-contained page for an audit. The template escapes all that comes from the user.

use std::io::{self, Write};

use askama::Template;
use itertools::Itertools;

use super::{FunctionReport, Report, text};
use crate::bound::Growth;
use crate::cost::Direction;
use crate::rational::Rational;
use crate::sweep::{Point, Sweep};

/// The part of a plot's picture that is inside the axes.
const LEFT: f64 = 56.0;
const RIGHT: f64 = 348.0;
const TOP: f64 = 12.0;
const BOTTOM: f64 = 176.0;

/// What the page shows of a function beside its row.
pub struct Detail {
    /// Each line of its source, with its number.
    pub source: Vec<(u32, String)>,
    pub sweep: Sweep,
}

#[derive(Template)]
#[template(path = "page.html")]
struct Page<'a> {
    title: &'static str,
    metric: &'a str,
    count: String,
    /// Each growth, from the slowest, with the number of its rows.
    growths: Vec<(String, usize)>,
    rows: Vec<Row<'a>>,
    style: &'static str,
    script: &'static str,
}

struct Row<'a> {
    function: &'a FunctionReport,
    /// A position in [`Page::growths`].
    growth: usize,
    /// From 0 for the slowest-growing function.
    rank: usize,
    detail: &'a Detail,
    plot: Option<Plot>,
}

struct Plot {
    /// The `points` of an SVG polyline.
    bound: String,
    /// The coordinates of each measurement, and its figures in words.
    costs: Vec<(String, String, String)>,
    largest_size: usize,
    largest_cost: String,
}

/// There is a detail for each function of the report.
pub fn write(report: &Report, details: &[Detail], out: &mut dyn Write) -> io::Result<()> {
    let functions = &report.functions;
    let growths = functions.iter().map(|it| it.growth).sorted().dedup_with_count().collect_vec();
    let keys = functions.iter().map(|it| (it.growth, &it.leading)).sorted().collect_vec();
    let rows = functions.iter().zip(details).map(|(function, detail)| Row {
        function,
        growth: growths.partition_point(|other| other.1 < function.growth),
        rank: keys.partition_point(|&other| other < (function.growth, &function.leading)),
        detail,
        plot: plot(&detail.sweep.points),
    });
    let label = |growth: Growth| {
        if growth == Growth::Unknown { "none".to_owned() } else { growth.to_string() }
    };
    let page = Page {
        title: match report.direction {
            Direction::Upper => "Bounds",
            Direction::Lower => "Lower bounds",
            Direction::Exact => "Exact bounds",
        },
        metric: &report.metric,
        count: text::count(report),
        growths: growths.iter().map(|&(count, growth)| (label(growth), count)).collect(),
        rows: rows.collect(),
        style: include_str!("html/page.css"),
        script: include_str!("html/page.js"),
    };
    writeln!(out, "{}", page.render().map_err(io::Error::other)?)
}

fn plot(points: &[Point]) -> Option<Plot> {
    let largest_size = points.last()?.size;
    let largest = points.iter().flat_map(|point| point.bound.iter().chain([&point.cost])).max()?;
    let largest = if largest.is_positive() { largest.to_f64().ceil() } else { 1.0 };
    let x = |point: &Point| LEFT + (RIGHT - LEFT) * point.size as f64 / largest_size.max(1) as f64;
    let y = |cost: &Rational| BOTTOM - (BOTTOM - TOP) * cost.to_f64() / largest;
    let bound =
        points.iter().filter_map(|it| Some(format!("{:.1},{:.1}", x(it), y(it.bound.as_ref()?))));
    let costs = points.iter().map(|point| {
        let bound = point.bound.iter().map(|bound| format!(", bound {bound}")).format("");
        let words = format!("size {}: measured {}{bound}", point.size, point.cost);
        (format!("{:.1}", x(point)), format!("{:.1}", y(&point.cost)), words)
    });
    Some(Plot {
        bound: bound.format(" ").to_string(),
        costs: costs.collect(),
        largest_size,
        largest_cost: if largest < 1e7 { largest.to_string() } else { format!("{largest:.1e}") },
    })
}
