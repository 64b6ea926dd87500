//! The answer as one self-contained picture: an SVG file, or a page that pans and zooms.

mod frame;
mod legend;
mod markup;
mod page;
mod pins;
mod roads;

use std::fmt::{self, Write};

use self::frame::{Frame, HEIGHT, WIDTH};
use self::markup::{FAINT_INK, GROUND, INK, Lines, OUTSIDE, PROTECTED, Tint, colour};
use self::roads::{Road, Roads};
use super::{Place, SiteKind, Survey};
use crate::io::geo::{self, Area};
use crate::{Error, Network, Result};

const FONT: &str = r#"font-family="Helvetica, Arial, sans-serif" font-size="13""#;
/// Lines keep their width on the screen however far the page is zoomed.
const STEADY_WIDTH: &str = r#"vector-effect="non-scaling-stroke""#;
/// Far enough to stand for all the rest of the world, in pixels.
const FAR: f64 = 1e6;
const LONGEST_SCALE_PIXELS: f64 = 140.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Medium {
    Svg,
    Html,
}

/// The border of an area that the user gave as a circle or as polygons.
pub(crate) struct Border {
    area: Area,
    /// Whether the area is what lies beyond the border.
    is_inverted: bool,
}

impl Border {
    /// `None` if the NODES `form` names nodes rather than a part of the map.
    pub fn of(form: &str) -> Result<Option<Self>> {
        let inner = form.trim_start_matches("outside:");
        let is_inverted = (form.len() - inner.len()) / "outside:".len() % 2 == 1;
        Ok(Area::parse(inner)?.map(|area| Self { area, is_inverted }))
    }
}

/// Everything that goes into one picture.
struct Map<'a> {
    survey: &'a Survey<'a>,
    frame: Frame,
    roads: Roads,
    places: Vec<Place>,
    /// Of a pixel. A page needs more, to be zoomed.
    decimals: usize,
    /// Of the outside, then of the protected area.
    borders: &'a [Option<Border>; 2],
}

/// Draws `survey`. `borders` are those of the outside and of the protected area.
pub(crate) fn draw(
    survey: &Survey,
    borders: &[Option<Border>; 2],
    medium: Medium,
) -> Result<String> {
    let unplaced = || Error::Invalid("--map needs the positions of the nodes".into());
    let frame = Frame::around(survey).ok_or_else(unplaced)?;
    let places = survey.question.places()?;
    let map = Map {
        survey,
        frame,
        roads: Roads::pick(survey, &places, &frame, medium == Medium::Html),
        places,
        decimals: if medium == Medium::Html { 2 } else { 1 },
        borders,
    };
    let mut out = String::new();
    let written = match medium {
        Medium::Svg => map.picture(&mut out),
        Medium::Html => page::write(&mut out, &map),
    };
    written.expect("writing to a string cannot fail");
    Ok(out)
}

/// What to call a road that has no name.
fn road_without_name(network: &Network, way: Option<i64>, ends: [u32; 2]) -> String {
    match way {
        Some(way) => format!("unnamed way {way}"),
        None => ends.map(|node| network.ids.text(node)).join(" – "),
    }
}

impl Map<'_> {
    fn picture(&self, out: &mut String) -> fmt::Result {
        let (panel, width) = (legend::WIDTH, legend::WIDTH + WIDTH);
        write!(
            out,
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{HEIGHT}" "#
        )?;
        writeln!(out, r#"viewBox="0 0 {width} {HEIGHT}" {FONT}>"#)?;
        writeln!(out, "<title>{}</title>", legend::title(self.survey))?;
        write!(
            out,
            r#"<rect width="{width}" height="{HEIGHT}" fill="white"/><g id="legend">"#
        )?;
        let bottom = legend::key(out, self.survey, &self.roads)?;
        legend::list(out, self.survey, bottom)?;
        writeln!(
            out,
            r#"</g><svg x="{panel}" width="{WIDTH}" height="{HEIGHT}">"#
        )?;
        self.world(out)?;
        self.margin_notes(out)?;
        write!(
            out,
            r##"</svg><path d="M.5 .5H{}V{}H.5ZM{panel} 0V{HEIGHT}" "##,
            width - 0.5,
            HEIGHT - 0.5
        )?;
        writeln!(out, r##"fill="none" stroke="#c9ced6"/></svg>"##)
    }

    /// All that moves when the page is panned.
    fn world(&self, out: &mut String) -> fmt::Result {
        write!(
            out,
            r#"<g id="world" fill="none" stroke-linecap="round" stroke-linejoin="round">"#
        )?;
        everywhere(out, GROUND)?;
        let [outside, protected] = self.borders;
        let mut areas = [
            (Place::Outside, OUTSIDE, outside),
            (Place::Protected, PROTECTED, protected),
        ];
        // An inverted area is painted over everything, so it goes first.
        areas.sort_by_key(|area| !area.2.as_ref().is_some_and(|it| it.is_inverted));
        for (place, tint, border) in areas {
            write!(out, r#"<g id="{}">"#, tint.id)?;
            match border {
                Some(border) => self.fill(out, border, tint)?,
                None => self.halo(out, place, tint)?,
            }
            writeln!(out, "</g>")?;
        }
        self.streets(out)?;
        pins::arrows(out, &self.roads)?;
        self.cut(out)?;
        pins::draw(out, self.survey, &self.frame)?;
        writeln!(out, "</g>")
    }

    fn fill(&self, out: &mut String, border: &Border, tint: Tint) -> fmt::Result {
        let mut inside = tint.fill;
        if border.is_inverted {
            everywhere(out, tint.fill)?;
            inside = GROUND;
        }
        for mut outlines in border.area.outlines(self.frame.degrees) {
            for outline in &mut outlines {
                outline.push(outline[0]);
                outline
                    .iter_mut()
                    .for_each(|it| *it = self.frame.pixel(*it));
            }
            let path = self.lines(outlines.iter().map(Vec::as_slice));
            write!(
                out,
                r#"<path d="{path}" fill="{inside}" fill-rule="evenodd" stroke="{}" "#,
                tint.line
            )?;
            write!(out, r#"stroke-dasharray="5 5" {STEADY_WIDTH}/>"#)?;
        }
        Ok(())
    }

    /// Tints the ground about the roads of an area, and rings its nodes that no such road touches.
    fn halo(&self, out: &mut String, place: Place, tint: Tint) -> fmt::Result {
        let network = self.survey.question.network;
        let ends = |road: &Road| [&network.tails, &network.heads].map(|it| it[road.arc as usize]);
        let inner = || self.roads.roads.iter().filter(|road| road.place == place);
        let path = self.lines(inner().map(|road| &road.pixels[..]));
        let width = (1.3 * self.road_spacing()).clamp(8.0, 48.0);
        write!(
            out,
            r#"<path d="{path}" stroke="{}" stroke-width="{width:.1}"/>"#,
            tint.fill
        )?;

        let mut is_drawn = vec![false; self.places.len()];
        inner()
            .flat_map(ends)
            .for_each(|node| is_drawn[node as usize] = true);
        for node in self.roads.roads.iter().flat_map(ends) {
            if self.places[node as usize] == place
                && !std::mem::replace(&mut is_drawn[node as usize], true)
                && let Some(position) = geo::position(network, node)
            {
                let ([x, y], Tint { fill, line, .. }) = (self.frame.pixel(position), tint);
                write!(
                    out,
                    r#"<g transform="translate({x:.2} {y:.2})" fill="{fill}">"#
                )?;
                match self.is_small(place) {
                    true => write!(
                        out,
                        r#"<circle class="steady" r="11" stroke="{line}"/></g>"#
                    )?,
                    false => write!(out, r#"<circle r="{:.1}"/></g>"#, width / 2.0)?,
                }
            }
        }
        Ok(())
    }

    /// Whether an area has so few nodes that each must stand out.
    fn is_small(&self, place: Place) -> bool {
        const FEW: usize = 20;
        let question = self.survey.question;
        match place {
            Place::Protected => question.protected.len() <= FEW,
            _ => question.outside.len() <= FEW,
        }
    }

    /// The pixels between neighbouring roads, were those in the frame spread evenly.
    fn road_spacing(&self) -> f64 {
        (WIDTH * HEIGHT / self.roads.in_frame.max(1) as f64).sqrt()
    }

    fn streets(&self, out: &mut String) -> fmt::Result {
        write!(out, r#"<g id="roads">"#)?;
        let minor = (self.road_spacing() / 14.0).clamp(0.4, 1.6);
        let alike = |a: &Road, b: &Road| (a.is_major, a.colour()) == (b.is_major, b.colour());
        for layer in self.roads.roads.chunk_by(alike) {
            let colour = layer[0].colour();
            let width = if layer[0].is_major {
                2.0 * minor
            } else {
                minor
            };
            let path = self.lines(layer.iter().map(|road| &road.pixels[..]));
            writeln!(
                out,
                r#"<path d="{path}" stroke="{colour}" stroke-width="{width:.2}" {STEADY_WIDTH}/>"#
            )?;
        }
        write!(out, "</g>")
    }

    /// The segments that carry sensors, or the route that none can watch.
    fn cut(&self, out: &mut String) -> fmt::Result {
        write!(out, r#"<g id="cut" stroke-width="3.5">"#)?;
        for site in self
            .survey
            .sites
            .iter()
            .filter(|it| it.kind == SiteKind::Segment)
        {
            let pixels: Vec<_> = site.shape.iter().map(|&it| self.frame.pixel(it)).collect();
            let (path, colour) = (self.lines([&pixels[..]]), colour(site.status));
            write!(
                out,
                r#"<path d="{path}" stroke="{colour}" {STEADY_WIDTH}/>"#
            )?;
        }
        writeln!(out, "</g>")
    }

    /// The scale bar and the credit.
    fn margin_notes(&self, out: &mut String) -> fmt::Result {
        let longest = LONGEST_SCALE_PIXELS * self.frame.length_of_pixel();
        let power = 10_f64.powf(longest.log10().floor());
        let mut steps = [5.0, 2.0].into_iter().map(|step| step * power);
        let length = steps.find(|&it| it <= longest).unwrap_or(power);
        let pixels = length / self.frame.length_of_pixel();
        let text = match self.frame.degrees {
            true if length >= 1000.0 => format!("{} km", length / 1000.0),
            true => format!("{} m", length as f32),
            false => format!("{} units", length as f32),
        };
        let card = r#"height="24" rx="3" fill="white" fill-opacity=".88""#;
        let room = pixels + 26.0 + 7.0 * text.len() as f64;
        write!(
            out,
            r#"<g transform="translate(10 {})" font-size="12">"#,
            HEIGHT - 34.0
        )?;
        write!(out, r#"<rect width="{room:.0}" {card}/>"#)?;
        write!(
            out,
            r#"<path d="M8 9v6h{pixels:.1}v-6" fill="none" stroke="{INK}"/>"#
        )?;
        write!(
            out,
            r#"<text x="{:.0}" y="16.5" fill="{INK}">{text}</text>"#,
            pixels + 16.0
        )?;
        if let Some(credit) = self.credit() {
            write!(out, r#"<rect x="{}" width="190" {card}/>"#, WIDTH - 210.0)?;
            write!(
                out,
                r#"<text x="{}" y="16" text-anchor="middle" font-size="11" "#,
                WIDTH - 115.0
            )?;
            write!(out, r#"fill="{FAINT_INK}">{credit}</text>"#)?;
        }
        write!(out, "</g>")
    }

    /// OpenStreetMap's licence asks for this on every map made from its data.
    fn credit(&self) -> Option<&'static str> {
        let streets = self.survey.question.network.geography.streets.as_ref();
        streets.map(|_| "© OpenStreetMap contributors")
    }

    fn lines<'a>(&self, lines: impl IntoIterator<Item = &'a [[f64; 2]]>) -> Lines<'a> {
        Lines {
            lines: lines.into_iter().collect(),
            decimals: self.decimals,
        }
    }
}

fn everywhere(out: &mut String, fill: &str) -> fmt::Result {
    write!(
        out,
        r#"<path d="M-{FAR} -{FAR}H{FAR}V{FAR}H-{FAR}Z" fill="{fill}"/>"#
    )
}
