//! What the layout engine draws on. Its own writer has one serif font, and a margin that grows with the text.

use std::fmt::Write;

use itertools::Itertools;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::StyleAttr;
use unicode_width::UnicodeWidthStr;

use super::html::page::escape;

/// The size of a label's letters.
pub(super) const FONT: usize = 13;
/// The height of a line. All sizes are in pixels.
const LINE: f64 = 16.0;
/// The width of a letter in a label, and in a caption.
const LETTER: f64 = 7.9;
const SMALL_LETTER: f64 = 6.7;
/// The space round the picture, and that between a box and its text, both sides together.
const MARGIN: f64 = 12.0;
const PADDING_X: f64 = 20.0;
const PADDING_Y: f64 = 12.0;
/// The layout engine passes a box's text on as one string, so the lines of its caption start with this.
const CAPTION: char = '\t';

const STYLE: &str = "text { font: 13px ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace; fill: #0f172a; \
    text-anchor: middle; dominant-baseline: central; white-space: pre; font-variant-ligatures: none } \
    .caption { font-size: 11px; fill: #566274 } \
    .not { font-size: 11px; fill: #dc2626; stroke: #fff; stroke-width: 5px; paint-order: stroke }";

/// The text of a box with these lines, and its size.
pub(super) fn boxed(caption: &[String], label: &[String]) -> (String, Point) {
    let width =
        |lines: &[String], letter: f64| letter * lines.iter().map(|line| line.width()).max().unwrap_or(0) as f64;
    let width = width(caption, SMALL_LETTER).max(width(label, LETTER));
    let text = caption.iter().map(|line| format!("{CAPTION}{line}")).chain(label.iter().cloned()).join("\n");
    (text, Point::new(width + PADDING_X, LINE * (caption.len() + label.len()) as f64 + PADDING_Y))
}

#[derive(Default)]
pub(super) struct Canvas {
    shapes: String,
    /// The corners of all that is drawn.
    corners: Vec<Point>,
}

impl Canvas {
    pub fn finish(self) -> String {
        let range = |axis: fn(&Point) -> f64| {
            let (low, high) = self.corners.iter().map(axis).minmax().into_option().unwrap_or_default();
            (low - MARGIN, high - low + 2.0 * MARGIN)
        };
        let ((x, width), (y, height)) = (range(|point| point.x), range(|point| point.y));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
             viewBox=\"{x:.0} {y:.0} {width:.0} {height:.0}\">\n<style>{STYLE}</style>\n\
             <marker id=\"head\" markerWidth=\"8\" markerHeight=\"6\" refX=\"8\" refY=\"3\" orient=\"auto-start-reverse\">\
             <path d=\"M0 0L8 3L0 6\" fill=\"#475569\"/></marker>\n\
             <rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" fill=\"#fff\"/>\n{}</svg>\n",
            self.shapes
        )
    }

    fn text(&mut self, Point { x, y }: Point, class: Option<&str>, text: &str) {
        let class = class.map_or(String::new(), |class| format!(" class=\"{class}\""));
        let _ = writeln!(self.shapes, "<text x=\"{x:.0}\" y=\"{y:.0}\"{class}>{}</text>", escape(text));
    }
}

fn pair(point: &Point) -> String {
    format!("{:.0} {:.0}", point.x, point.y)
}

impl RenderBackend for Canvas {
    fn draw_rect(&mut self, corner: Point, size: Point, look: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {
        self.corners.extend([corner, corner.add(size)]);
        let (fill, ink) = (look.fill_color.unwrap_or(look.line_color).to_web_color(), look.line_color.to_web_color());
        let (Point { x, y }, Point { x: width, y: height }) = (corner, size);
        let _ = writeln!(
            self.shapes,
            "<rect x=\"{x:.0}\" y=\"{y:.0}\" width=\"{width:.0}\" height=\"{height:.0}\" rx=\"{}\" \
             fill=\"{fill}\" stroke=\"{ink}\"/>",
            look.rounded
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        let top = centre.y - LINE * (text.lines().count() as f64 - 1.0) / 2.0;
        for (index, line) in text.lines().enumerate() {
            let class = line.starts_with(CAPTION).then_some("caption");
            self.text(Point::new(centre.x, top + LINE * index as f64), class, line.trim_start_matches(CAPTION));
        }
    }

    /// The path is its start and the control point after it, then each later point after its control point.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        is_dashed: bool,
        (at_start, at_end): (bool, bool),
        look: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        let [(start, leaving), (arriving, second), rest @ ..] = path else { return };
        self.corners.extend(path.iter().flat_map(|(a, b)| [*a, *b]));
        let more: String = rest.iter().map(|(control, point)| format!("S{} {}", pair(control), pair(point))).collect();
        let curve = format!("M{}C{}{more}", pair(start), [leaving, arriving, second].map(pair).join(" "));
        let marks = [
            (is_dashed, " stroke-dasharray=\"5 4\""),
            (at_start, " marker-start=\"url(#head)\""),
            (at_end, " marker-end=\"url(#head)\""),
        ];
        let marks: String = marks.into_iter().filter_map(|(is_wanted, mark)| is_wanted.then_some(mark)).collect();
        let ink = look.line_color.to_web_color();
        let _ = writeln!(self.shapes, "<path d=\"{curve}\" fill=\"none\" stroke=\"{ink}\"{marks}/>");
        if is_dashed {
            let middle = start.add(*second).add(leaving.add(*arriving).scale(3.0)).scale(0.125);
            self.text(if rest.is_empty() { middle } else { *second }, Some("not"), "not");
        }
    }

    // Only boxes and arrows are ever laid out.
    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
