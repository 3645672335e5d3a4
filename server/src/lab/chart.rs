//! A study as an SVG chart on white, for a lab report: one panel for each measure.

use farlight_protocol::Sweep;
use serde_json::Value;

const PANEL: (f64, f64) = (440.0, 330.0);
/// The plotted area within a panel: left, top, width and height.
const PLOT: (f64, f64, f64, f64) = (62.0, 44.0, 350.0, 210.0);
const COLORS: [&str; 2] = ["#1f63b5", "#c2410c"];

pub struct Series {
    pub title: &'static str,
    pub values: Vec<f64>,
}

/// Numbers are drawn as a line, on a logarithmic axis if they span much; anything else as bars.
pub fn draw(parameter: &str, values: &[&Value], panels: &[Series]) -> String {
    let numbers = values
        .iter()
        .map(|value| value.as_f64())
        .collect::<Option<Vec<_>>>()
        .filter(|numbers| span(numbers).0 < span(numbers).1);
    let is_logarithmic =
        numbers.as_ref().is_some_and(|numbers| span(numbers).0 > 0.0 && span(numbers).1 >= 16.0 * span(numbers).0);
    let places = match &numbers {
        Some(numbers) => {
            let scaled =
                Vec::from_iter(numbers.iter().map(|number| if is_logarithmic { number.ln() } else { *number }));
            let (least, most) = span(&scaled);
            scaled.iter().map(|number| 0.04 + 0.92 * (number - least) / (most - least)).collect()
        }
        None => Vec::from_iter((0..values.len()).map(|index| (index as f64 + 0.5) / values.len() as f64)),
    };
    let axis = Axis {
        title: escaped(&format!("{parameter}{}", if is_logarithmic { " (logarithmic)" } else { "" })),
        xs: places.iter().map(|place| PLOT.0 + place * PLOT.2).collect(),
        labels: values.iter().map(|value| escaped(&Sweep::label(value).chars().take(16).collect::<String>())).collect(),
        is_numeric: numbers.is_some(),
    };
    let (width, height) = (PANEL.0 * panels.len() as f64, PANEL.1);
    let drawn: String = panels.iter().enumerate().map(|(index, series)| panel(index, series, &axis)).collect();
    format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" font-family="sans-serif" font-size="12" fill="#222">
<title>Render time and error against {}</title><rect width="100%" height="100%" fill="#fff"/>
{drawn}</svg>
"##,
        axis.title
    )
}

struct Axis {
    title: String,
    xs: Vec<f64>,
    labels: Vec<String>,
    is_numeric: bool,
}

fn panel(index: usize, series: &Series, axis: &Axis) -> String {
    let ((left, top, width, height), color) = (PLOT, COLORS[index % COLORS.len()]);
    let (most, bottom, middle) = (span(&series.values).1.max(1e-3), top + height, left + width / 2.0);
    let decade = 10f64.powf((most / 5.0).log10().floor());
    let step =
        [1.0, 2.0, 5.0, 10.0].map(|factor| factor * decade).into_iter().find(|step| most / step <= 5.0).unwrap_or(most);
    let ticks = (most / step).ceil();
    let y_of = |value: f64| bottom - height * value / (ticks * step);
    let mut parts = vec![
        format!(
            r#"<text x="{middle}" y="24" text-anchor="middle" font-size="14" font-weight="bold">{}</text>"#,
            series.title
        ),
        format!(r#"<text x="{middle}" y="{}" text-anchor="middle">{}</text>"#, PANEL.1 - 14.0, axis.title),
    ];
    for value in (0..=ticks as u32).map(|tick| f64::from(tick) * step) {
        let (y, digits, line) =
            (y_of(value), (-step.log10().floor()).max(0.0) as usize, if value == 0.0 { "#555" } else { "#ddd" });
        parts.push(format!(r#"<path d="M{left} {y:.1}h{width}" stroke="{line}"/>"#));
        parts.push(format!(r#"<text x="{}" y="{:.1}" text-anchor="end">{value:.digits$}</text>"#, left - 8.0, y + 4.0));
    }
    let mut points = Vec::from_iter(
        axis.xs.iter().zip(&series.values).zip(&axis.labels).map(|((x, value), label)| (*x, y_of(*value), label)),
    );
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    if axis.is_numeric {
        let path: String = points.iter().map(|(x, y, _)| format!("{x:.1},{y:.1} ")).collect();
        parts.push(format!(r#"<polyline points="{path}" fill="none" stroke="{color}" stroke-width="2"/>"#));
    }
    let (bar, mut labelled_at) = ((0.6 * width / points.len() as f64).min(60.0), f64::MIN);
    let is_crowded = axis.labels.iter().any(|label| 7.0 * label.len() as f64 > width / points.len() as f64);
    for (x, y, label) in points {
        parts.push(match axis.is_numeric {
            true => format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5" fill="{color}"/>"#),
            false => format!(
                r#"<rect x="{:.1}" y="{y:.1}" width="{bar:.1}" height="{:.1}" fill="{color}"/>"#,
                x - bar / 2.0,
                bottom - y
            ),
        });
        // A label that would run into the one before it is left out.
        if x - labelled_at >= if is_crowded { 16.0 } else { 7.0 * label.len() as f64 } {
            let (turn, anchor) = if is_crowded { (-35, "end") } else { (0, "middle") };
            parts.push(format!(
                r#"<text transform="translate({x:.1} {}) rotate({turn})" text-anchor="{anchor}">{label}</text>"#,
                bottom + 16.0
            ));
            labelled_at = x;
        }
    }
    format!("<g transform=\"translate({} 0)\">\n{}\n</g>\n", PANEL.0 * index as f64, parts.join("\n"))
}

fn span(numbers: &[f64]) -> (f64, f64) {
    numbers.iter().fold((f64::MAX, f64::MIN), |(least, most), number| (least.min(*number), most.max(*number)))
}

fn escaped(text: &str) -> String {
    text.replace(char::is_control, " ").replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
