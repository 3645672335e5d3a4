//! Not-a-number and infinity cost only what uses them.

use super::Draft;
use crate::Topology;
use crate::import::Import;
use crate::model::polygons::{Element, Polygons};

fn is_finite<const N: usize>(numbers: &[f32; N]) -> bool {
    numbers.iter().all(|number| number.is_finite())
}

pub(super) fn leave_out(draft: &mut Draft, path: &str, import: &mut Import<'_>) {
    let mut warn = |is_due: bool, what: &str, remedy: &str| {
        if is_due {
            import.warn(format!("{path}: {what} that are not finite numbers {remedy}"));
        }
    };
    let Polygons { colors, normals, uvs, .. } = &mut draft.polygons;
    warn(average_out(colors) | average_out(&mut draft.corner_colors), "colours", "are replaced by the average");
    warn(zero_out(normals), "normals", "are made anew");
    warn(zero_out(uvs), "texture coordinates", "are taken as 0");

    let is_usable = Vec::from_iter(draft.points.iter().map(|point| is_finite(&point.map(|number| number as f32))));
    if is_usable.contains(&false) {
        warn(true, "vertices", "are left out, with the faces and lines that use them");
        keep_elements_among(draft, &is_usable);
    }
}

/// Says whether there were any.
fn zero_out<const N: usize>(values: &mut [[f32; N]]) -> bool {
    values.iter_mut().filter(|value| !is_finite(value)).map(|value| *value = [0.0; N]).count() > 0
}

/// Says whether there were any.
pub fn average_out(colors: &mut [[f32; 4]]) -> bool {
    let sound = || colors.iter().copied().filter(is_finite).map(|color| glam::Vec4::from(color).as_dvec4());
    let count = sound().count();
    if count == colors.len() {
        return false;
    }
    let average = if count > 0 { (sound().sum::<glam::DVec4>() / count as f64).as_vec4().into() } else { [1.0; 4] };
    colors.iter_mut().filter(|color| !is_finite(color)).for_each(|color| *color = average);
    true
}

/// A face goes whole. Of a chain of lines or a set of points, the stretches between the faults stay.
fn keep_elements_among(Draft { polygons, corner_colors, .. }: &mut Draft, is_usable: &[bool]) {
    let (corners, colors) = (std::mem::take(&mut polygons.corners), std::mem::take(corner_colors));
    for element in std::mem::take(&mut polygons.elements) {
        let places = Vec::from_iter(element.span());
        let fewest = if element.topology == Topology::Triangles { places.len() } else { element.topology.corners() };
        for stretch in places.split(|at| !is_usable[corners[*at].position as usize]).filter(|own| own.len() >= fewest) {
            let start = polygons.corners.len() as u32;
            polygons.corners.extend(stretch.iter().map(|at| corners[*at]));
            corner_colors.extend(stretch.iter().filter_map(|at| colors.get(*at)));
            polygons.elements.push(Element { corners: start..polygons.corners.len() as u32, ..element });
        }
    }
}
