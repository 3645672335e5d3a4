//! Users' WGSL, joined with the entry points that call it.

use farlight_protocol::{Diagnostic, Language, ShaderMode, Uniform};

use super::source::{Source, is_name_letter};
use super::{faults, inputs, sliders};

const INPUTS: &str = include_str!("../../../shaders/user/inputs.wgsl");
const SCREEN: &str = include_str!("../../../shaders/user/screen.wgsl");
const SURFACE: &str = include_str!("../../../shaders/user/surface.wgsl");

/// One module with both stages.
pub fn compile(source: &mut Source, mode: ShaderMode, uniforms: &[Uniform]) -> Result<naga::Module, Diagnostic> {
    let wanted = match mode {
        ShaderMode::Screen => "define `fn mainImage(fragCoord: vec2f) -> vec4f`",
        ShaderMode::Surface => {
            "define `fn mainSurface(fragment: Fragment) -> vec4f`, and if you like `fn mainVertex(vertex: Vertex) -> Vertex`"
        }
    };
    let stages = match mode {
        ShaderMode::Screen if source.mentions("mainImage") => Some(SCREEN.into()),
        ShaderMode::Screen => adopt_entry_point(source).map(|bridge| bridge + SCREEN),
        ShaderMode::Surface if !source.mentions("mainSurface") => None,
        ShaderMode::Surface if source.mentions("mainVertex") => Some(SURFACE.into()),
        ShaderMode::Surface => Some(format!("fn mainVertex(vertex: Vertex) -> Vertex {{ return vertex; }}\n{SURFACE}")),
    };
    let stages = stages.ok_or_else(|| Diagnostic::unplaced(wanted))?;
    let assign = |(index, uniform): (usize, &Uniform)| {
        format!("{} = {};", uniform.name, sliders::value_of(uniform, index, Language::Wgsl))
    };
    let (own, assignments) = (source.rewritten(), uniforms.iter().enumerate().map(assign).collect::<String>());
    let whole =
        format!("{own}\nfn farlight_read_uniforms() {{ {assignments} }}\n{}{INPUTS}{stages}", inputs::in_wgsl());

    let fault = |spans: Vec<naga::Span>, message: String| {
        let starts = Vec::from_iter(spans.iter().filter_map(|span| span.to_range()).map(|range| range.start));
        match starts.iter().find(|start| **start < own.len()) {
            Some(start) => {
                let line_start = own[..*start].rfind('\n').map_or(0, |end| end + 1);
                source.fault_in_line(own[..*start].matches('\n').count() + 1, start - line_start + 1, message)
            }
            // The parser stumbles over the first words that follow an unfinished source.
            None if starts.iter().any(|start| *start < own.len() + 8) => {
                source.fault_in_line(usize::MAX, 0, "the source ends too early; is a `}` or `;` missing?")
            }
            None => Diagnostic::unplaced(format!("{message}; {wanted}")),
        }
    };
    let module = naga::front::wgsl::parse_str(&whole)
        .map_err(|error| fault(error.labels().map(|(span, _)| span).collect(), error.message().into()))?;
    // The last span is the narrowest.
    faults::validate(&module).map_err(|error| {
        let mut spans = Vec::from_iter(error.spans().map(|(span, _)| *span));
        spans.reverse();
        fault(spans, faults::root_cause(error.as_inner()))
    })?;
    Ok(module)
}

/// Makes a plain function of `@fragment fn name(@builtin(position) p: vec4f)`, and gives a `mainImage` that calls it.
fn adopt_entry_point(source: &mut Source) -> Option<String> {
    let start = *source.find("@fragment").first()?;
    let header = source.code[start..].split_once('{')?.0.to_owned();
    let name = header.split_once("fn ")?.1.trim_start().split(|letter| !is_name_letter(letter)).next()?;
    for attribute in ["@fragment", "@builtin(position)", "@location(0)"] {
        header
            .match_indices(attribute)
            .for_each(|(at, _)| source.replace(start + at..start + at + attribute.len(), ""));
    }
    // WGSL's own position counts rows from the top.
    let argument = if header.contains(':') { "vec4f(at.x, iResolution.y - at.y, 0.0, 1.0)" } else { "" };
    Some(format!("fn mainImage(at: vec2f) -> vec4f {{ return {name}({argument}); }}\n"))
}
