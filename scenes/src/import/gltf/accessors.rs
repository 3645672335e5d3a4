//! Typed arrays: interleaved, quantised, sparse, or without a view and so all zero.

use std::sync::Arc;

use gltf::json::accessor::{Accessor, ComponentType};
use gltf::json::validation::Checked::Valid;

use super::{Reader, item};
use crate::import::{ImportError, Result};

/// Where an array's elements lie in a view.
#[derive(Clone, Copy)]
struct Layout {
    view: usize,
    offset: u64,
    count: u64,
    components: usize,
    component: ComponentType,
}

/// The number of components in an element, and their type.
pub fn shape(accessor: &Accessor) -> Result<(usize, ComponentType)> {
    match (accessor.type_, accessor.component_type) {
        (Valid(kind), Valid(component)) => Ok((kind.multiplicity(), component.0)),
        _ => Err(ImportError::broken("`type` or `componentType` is not one that glTF defines")),
    }
}

/// What a stored number is divided by.
pub fn full_scale(accessor: &Accessor, component: ComponentType) -> f32 {
    match component {
        ComponentType::I8 if accessor.normalized => 127.0,
        ComponentType::U8 if accessor.normalized => 255.0,
        ComponentType::I16 if accessor.normalized => 32767.0,
        ComponentType::U16 if accessor.normalized => 65535.0,
        _ => 1.0,
    }
}

impl Reader<'_, '_> {
    /// All components of all elements, which must have one of the `widths`. Gives the width too.
    pub(super) fn floats(&mut self, index: usize, widths: &[usize]) -> Result<(Arc<[f32]>, usize)> {
        let accessor = item(&self.root.accessors, "accessors", index)?;
        let located = |error: ImportError| error.at(format!("accessors[{index}]"));
        let (width, component) = shape(accessor).map_err(located)?;
        if !widths.contains(&width) {
            return Err(located(ImportError::broken(format!(
                "has {width} components an element, where {} are needed",
                widths[0]
            ))));
        }
        if !self.accessors.contains_key(&index) {
            let full = full_scale(accessor, component);
            let least = if full > 1.0 { -1.0 } else { f32::NEG_INFINITY };
            let convert = |value: f64| if value as f32 / full < least { least } else { value as f32 / full };
            let values = self.read_accessor(accessor, convert).map_err(located)?;
            self.accessors.insert(index, values.into());
        }
        Ok((self.accessors[&index].clone(), width))
    }

    /// Like [`Self::floats`], for values that place something and so must be real numbers.
    pub(super) fn finite_floats(&mut self, index: usize, width: usize) -> Result<Arc<[f32]>> {
        let was_checked = self.accessors.contains_key(&index);
        let (values, _) = self.floats(index, &[width])?;
        match if was_checked { None } else { values.iter().position(|value| !value.is_finite()) } {
            Some(at) => {
                Err(ImportError::broken(format!("accessors[{index}]: element {} is not a finite number", at / width)))
            }
            None => Ok(values),
        }
    }

    pub(super) fn indices(&mut self, index: usize) -> Result<Vec<u32>> {
        let accessor = item(&self.root.accessors, "accessors", index)?;
        self.read_accessor(accessor, |value| value as u32).map_err(|error| error.at(format!("accessors[{index}]")))
    }

    fn read_accessor<T: Copy + Default>(
        &mut self,
        accessor: &Accessor,
        convert: impl Fn(f64) -> T + Copy,
    ) -> Result<Vec<T>> {
        let (components, component) = shape(accessor)?;
        let count = accessor.count.0;
        self.import.reserve_geometry(count.saturating_mul(4 * components as u64))?;
        let layout = |view: usize, offset: u64| Layout { view, offset, count, components, component };
        let mut values = match accessor.buffer_view {
            Some(view) => {
                self.read_layout(layout(view.value(), accessor.byte_offset.map_or(0, |offset| offset.0)), convert)?
            }
            None => vec![T::default(); count as usize * components],
        };
        let Some(sparse) = &accessor.sparse else { return Ok(values) };
        let Valid(index_type) = sparse.indices.component_type else {
            return Err(ImportError::broken("sparse.indices.componentType: is not one that glTF defines"));
        };
        let count = sparse.count.0.min(count);
        let places = Layout {
            count,
            components: 1,
            component: index_type.0,
            ..layout(sparse.indices.buffer_view.value(), sparse.indices.byte_offset.0)
        };
        let places = self.read_layout(places, |place| place as usize)?;
        let replacements = self.read_layout(
            Layout { count, ..layout(sparse.values.buffer_view.value(), sparse.values.byte_offset.0) },
            convert,
        )?;
        for (place, replacement) in places.into_iter().zip(replacements.chunks(components)) {
            let element = values.chunks_mut(components).nth(place);
            element
                .ok_or_else(|| ImportError::broken(format!("sparse.indices: element {place} does not exist")))?
                .copy_from_slice(replacement);
        }
        Ok(values)
    }

    fn read_layout<T>(&mut self, layout: Layout, convert: impl Fn(f64) -> T) -> Result<Vec<T>> {
        let Layout { view, offset, count, components, component } = layout;
        let bytes = self.view(view)?;
        let element_bytes = components * component.size();
        let stride = self.root.buffer_views[view].byte_stride.map_or(0, |stride| stride.0).max(element_bytes);
        let needed = u128::from(offset) + u128::from(count.saturating_sub(1)) * stride as u128 + element_bytes as u128;
        if count == 0 {
            return Ok(Vec::new());
        }
        if needed > bytes.len() as u128 {
            return Err(ImportError::broken(format!(
                "{count} elements need {needed} bytes, but bufferViews[{view}] has {}",
                bytes.len()
            )));
        }
        let mut values = Vec::with_capacity(count as usize * components);
        for element in bytes[offset as usize..].chunks(stride).take(count as usize) {
            values.extend(
                element[..element_bytes].chunks_exact(component.size()).map(|raw| convert(number(raw, component))),
            );
        }
        Ok(values)
    }
}

fn number(raw: &[u8], component: ComponentType) -> f64 {
    match component {
        ComponentType::I8 => (raw[0] as i8).into(),
        ComponentType::U8 => raw[0].into(),
        ComponentType::I16 => i16::from_le_bytes([raw[0], raw[1]]).into(),
        ComponentType::U16 => u16::from_le_bytes([raw[0], raw[1]]).into(),
        ComponentType::U32 => u32::from_le_bytes([raw[0], raw[1], raw[2], raw[3]]).into(),
        ComponentType::F32 => f32::from_le_bytes([raw[0], raw[1], raw[2], raw[3]]).into(),
    }
}
