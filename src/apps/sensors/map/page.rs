//! The map as a web page. It loads nothing, and its policy forbids it to.

use std::fmt::{self, Write};

use serde_json::json;

use super::frame::{HEIGHT, WIDTH};
use super::markup::{Escaped, colour};
use super::{FONT, LONGEST_SCALE_PIXELS, Map, legend, road_without_name};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

pub(super) fn write(out: &mut String, map: &Map) -> fmt::Result {
    let survey = map.survey;
    let (title, panel, credit) = (
        legend::title(survey),
        legend::WIDTH,
        map.credit().unwrap_or(""),
    );
    let (mut key, mut list, mut world) = (String::new(), String::new(), String::new());
    let key_height = legend::key(&mut key, survey, &map.roads)?;
    for (number, site) in (1..).zip(&survey.sites) {
        let (label, colour) = (legend::label(survey, site), colour(site.status));
        let at = site.position().map(|it| map.frame.pixel(it));
        let place = at.map_or("disabled".into(), |[x, y]| {
            format!(r#"data-x="{x:.2}" data-y="{y:.2}""#)
        });
        write!(
            list,
            r#"<li><button {place}><b style="color:{colour}">{number}</b>"#
        )?;
        writeln!(list, "<span>{}</span></button></li>", Escaped(&label))?;
    }
    map.world(&mut world)?;
    let data = data(map);
    write!(
        out,
        r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{title}</title>
<style>{STYLE}</style>
<aside id="legend">
<svg width="{panel}" height="{key_height}" {FONT}>{key}</svg>
<ol>{list}</ol>
</aside>
<main>
<svg id="map" tabindex="0" role="img" aria-label="Map. Arrow keys pan; plus and minus zoom." {FONT}>{world}</svg>
<nav>
<button id="zoom-in" title="Zoom in">+</button>
<button id="zoom-out" title="Zoom out">−</button>
<button id="reset" title="Frame the sensors">⌂</button>
</nav>
<div id="scale"><i></i><span></span></div>
<div id="credit">{credit}</div>
<div id="tip" role="status" hidden></div>
</main>
<script id="data" type="application/json">{data}</script>
<script>{SCRIPT}</script>
</html>
"#
    )
}

/// What the script needs, with a name for each road in the order drawn.
fn data(map: &Map) -> String {
    let network = map.survey.question.network;
    let streets = network.geography.streets.as_ref();
    let name = |arc: u32| match streets.and_then(|it| it.name(arc)) {
        Some(name) => name.to_string(),
        None => {
            let ends = [&network.tails, &network.heads].map(|it| it[arc as usize]);
            road_without_name(network, streets.map(|it| it.road(arc).way), ends)
        }
    };
    let data = json!({
        "frame": [WIDTH, HEIGHT],
        "lengthOfPixel": map.frame.length_of_pixel(),
        "inMetres": map.frame.degrees,
        "longestScale": LONGEST_SCALE_PIXELS,
        "names": Vec::from_iter(map.roads.roads.iter().map(|road| name(road.arc))),
    });
    // Inside a script element, only `<` can start anything that is not text.
    data.to_string().replace('<', "\\u003c")
}
