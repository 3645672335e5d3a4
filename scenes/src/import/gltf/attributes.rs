//! A primitive's values for each vertex, from accessors or from Draco.

use std::sync::Arc;

use gltf::json::accessor::ComponentType;

use super::accessors::shape;
use super::draco::Draco;
use super::json::Json;
use super::{Reader, item};
use crate::import::Result;
use crate::import::mending::colors;

/// A flat list of components; empty when the attribute is absent.
pub type Values = Arc<[f32]>;

/// One primitive's source of attributes.
pub struct Source<'a> {
    pub attributes: Json<'a>,
    pub draco: Option<Draco<'a>>,
    pub vertex_count: usize,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn colors(&mut self, source: &Source<'a>) -> Result<Vec<[f32; 4]>> {
        let (values, width) = self.attribute_as_stored(source, "COLOR_0", &[4, 3])?;
        self.import.reserve_geometry(values.len() as u64 * 4)?;
        let color = |color: &[f32]| [color[0], color[1], color[2], *color.get(3).unwrap_or(&1.0)];
        let mut colors = Vec::from_iter(values.chunks(width).map(color));
        if colors::average_out(&mut colors) {
            self.import.warn(format!("{}: colours that are not finite numbers are replaced by the average", self.path));
        }
        // Integers are linear, and only lack their `normalized`.
        let accessor = source.attributes.get("COLOR_0").index()?.and_then(|index| self.root.accessors.get(index));
        match accessor.map(shape).transpose()? {
            Some((_, ComponentType::F32)) => colors::to_linear_fractions(&mut colors),
            _ => _ = colors::to_fractions(&mut colors, 1.0),
        }
        Ok(colors)
    }

    /// An element that is not all finite numbers is zero.
    pub(super) fn attribute(&mut self, source: &Source<'a>, name: &str, widths: &[usize]) -> Result<(Values, usize)> {
        let (values, width) = self.attribute_as_stored(source, name, widths)?;
        let is_finite = |numbers: &[f32]| numbers.iter().all(|number| number.is_finite());
        if !self.import.mends() || is_finite(&values) {
            return Ok((values, width));
        }
        self.import.warn(format!("{}: values of {name} that are not finite numbers are left out", self.path));
        let mut values = values.to_vec();
        values.chunks_mut(width).filter(|element| !is_finite(element)).for_each(|element| element.fill(0.0));
        Ok((values.into(), width))
    }

    pub(super) fn attribute_as_stored(
        &mut self,
        source: &Source<'a>,
        name: &str,
        widths: &[usize],
    ) -> Result<(Values, usize)> {
        let json = source.attributes.get(name);
        let Some(index) = json.index()? else { return Ok((Values::default(), widths[0])) };
        let accessor = item(&self.root.accessors, "accessors", index).map_err(|error| error.at(&json.path))?;
        let compressed = source.draco.as_ref().map(|draco| draco.attribute(name, accessor)).transpose()?.flatten();
        let (values, width) =
            compressed.map_or_else(|| self.floats(index, widths).map_err(|error| error.at(&json.path)), Ok)?;
        if !widths.contains(&width) || values.len() / width < source.vertex_count {
            return Err(json.fault(format!(
                "needs {} elements of {} components, like the positions",
                source.vertex_count, widths[0]
            )));
        }
        Ok((values, width))
    }
}
