//! Users' GLSL, through Khronos's reference compiler to SPIR-V and from there into naga.

use farlight_protocol::{Diagnostic, ShaderMode};
use glslang::error::GlslangError;
use glslang::{Compiler, CompilerOptions, ShaderInput, ShaderMessage, ShaderSource, ShaderStage};

use super::source::{Source, whole_words};
use super::{faults, inputs};
use crate::{RenderError, Result};

const INPUTS: &str = include_str!("../../../shaders/user/inputs.glsl");
const DIALECT: &str = include_str!("../../../shaders/user/dialect.glsl");
const SCREEN: &str = include_str!("../../../shaders/user/screen.glsl");
const SURFACE: &str = include_str!("../../../shaders/user/surface.glsl");

const MOST_DIAGNOSTICS: usize = 10;

/// The fragment stage, and in surface mode the vertex stage after it.
pub fn compile(source: &mut Source, mode: ShaderMode) -> Result<Vec<naga::Module>> {
    // The version is chosen here, and precision makes no difference.
    for start in source.find("#version") {
        source.replace(start..source.end_of_line(start), "");
    }
    for start in source.find("precision") {
        let length = source.code[start..].find(';').map_or(0, |length| length + 1);
        source.replace(start..start + length, "");
    }
    let (shared, ending, stages) = match mode {
        ShaderMode::Screen => ("", screen_ending(source)?, &[ShaderStage::Fragment][..]),
        ShaderMode::Surface => (SURFACE, surface_ending(source)?, &[ShaderStage::Fragment, ShaderStage::Vertex][..]),
    };
    let compile_stage = |stage: &ShaderStage| {
        let define = if *stage == ShaderStage::Vertex { "#define FARLIGHT_VERTEX\n" } else { "" };
        let extension = "#extension GL_EXT_samplerless_texture_functions : require";
        let before = format!("#version 450\n{extension}\n{define}{}{INPUTS}{shared}{DIALECT}", inputs::in_glsl());
        let words = to_spirv(format!("{before}{}\n\n#undef main\n{ending}", source.rewritten()), *stage)
            .map_err(|log| RenderError::Shader(read_log(&log, before.matches('\n').count(), source, mode)))?;
        let options = naga::front::spv::Options { adjust_coordinate_space: false, ..Default::default() };
        naga::front::spv::Frontend::new(without_undefined(&words).into_iter(), &options)
            .parse()
            .map_err(|error| faults::unsupported(&error).into())
    };
    stages.iter().map(compile_stage).collect()
}

fn screen_ending(source: &Source) -> Result<String, Diagnostic> {
    if source.mentions("mainImage") {
        Ok(SCREEN.into())
    } else if source.mentions("gl_FragColor") {
        Ok(format!("#define mainImage(color, at) (farlight_legacy_main(), color = gl_FragColor)\n{SCREEN}"))
    } else {
        Err(Diagnostic::unplaced(wanted_functions(ShaderMode::Screen)))
    }
}

fn surface_ending(source: &Source) -> Result<String, Diagnostic> {
    if !source.mentions("mainSurface") {
        return Err(Diagnostic::unplaced(wanted_functions(ShaderMode::Surface)));
    }
    let moving = if source.mentions("mainVertex") { "mainVertex(farlight_it);" } else { "" };
    Ok(format!(
        "Vertex farlight_move(Vertex farlight_it) {{ {moving} return farlight_it; }}
        vec4 farlight_shade(Fragment farlight_it) {{ vec4 farlight_result; mainSurface(farlight_result, farlight_it); return farlight_result; }}\n"
    ))
}

fn wanted_functions(mode: ShaderMode) -> &'static str {
    match mode {
        ShaderMode::Screen => "define `void mainImage(out vec4 fragColor, in vec2 fragCoord)`",
        ShaderMode::Surface => {
            "define `void mainSurface(out vec4 color, in Fragment fragment)`, and if you like `void mainVertex(inout Vertex vertex)`"
        }
    }
}

/// Or the compiler's log.
fn to_spirv(text: String, stage: ShaderStage) -> Result<Vec<u32>, String> {
    let compiler = Compiler::acquire().ok_or("the GLSL compiler did not start")?;
    let (text, options) = (
        ShaderSource::from(text),
        CompilerOptions { messages: ShaderMessage::DISPLAY_ERROR_COLUMN, ..Default::default() },
    );
    let words = ShaderInput::new::<(&str, Option<&str>)>(&text, stage, &options, None, None)
        .and_then(|input| compiler.create_shader(input)?.compile());
    words.map_err(|error| match error {
        GlslangError::ParseError(log) | GlslangError::PreprocessError(log) | GlslangError::LinkError(log) => log.log,
        other => other.to_string(),
    })
}

/// A function that can end without `return` gives an undefined value, which naga refuses. It gives zero instead, as in
/// WebGL: each `OpUndef` becomes an `OpConstantNull` before the first function.
fn without_undefined(words: &[u32]) -> Vec<u32> {
    const UNDEFINED: u32 = 3 << 16 | 1;
    const ZERO: u32 = 3 << 16 | 46;
    const FUNCTION: u32 = 5 << 16 | 54;
    let (header, mut rest) = words.split_at(5);
    let (mut globals, mut functions) = (header.to_vec(), Vec::new());
    // An instruction's first word holds its length and its kind.
    while let Some(instruction) =
        rest.first().copied().and_then(|first| rest.split_off(..(first as usize >> 16).max(1)))
    {
        match *instruction {
            [UNDEFINED, kind, id] => globals.extend([ZERO, kind, id]),
            [first, ..] if first != FUNCTION && functions.is_empty() => globals.extend(instruction),
            _ => functions.extend_from_slice(instruction),
        }
    }
    [globals, functions].concat()
}

/// Its lines read `ERROR: 0:line:column: 'token' : message`.
fn read_log(log: &str, lines_before: usize, source: &Source, mode: ShaderMode) -> Vec<Diagnostic> {
    let placed = |entry: &str| {
        let mut parts = entry.strip_prefix("0:")?.splitn(3, ':');
        let (line, column) = (parts.next()?.parse::<usize>().ok()?, parts.next()?.parse::<usize>().ok()?);
        let (token, reason) = parts.next()?.trim().strip_prefix('\'')?.split_once("' :")?;
        let (line, token) = (line.saturating_sub(lines_before), own_name(token.trim()));
        let reason = reason.trim().replace("FarlightChannel", "sampler2D");
        let message = if token.is_empty() { reason } else { format!("`{token}`: {reason}") };
        let Some(range) = source.line(line) else {
            let advice = if token.starts_with("main") { wanted_functions(mode) } else { "is a `}` or `;` missing?" };
            return Some(source.fault_in_line(usize::MAX, 0, format!("{message}; {advice}")));
        };
        // The compiler counts columns after expanding macros, so the token itself is the better guide.
        let found = whole_words(&source.code[range], token).filter(|_| !token.is_empty()).map(|at| at + 1);
        Some(source.fault_in_line(line, found.min_by_key(|at| at.abs_diff(column)).unwrap_or(column), message))
    };
    let errors = log.lines().filter_map(|line| line.strip_prefix("ERROR: "));
    let telling =
        errors.filter(|entry| !entry.contains("compilation terminated") && !entry.contains("compilation errors"));
    let mut faults: Vec<_> = telling
        .take(MOST_DIAGNOSTICS)
        .map(|entry| placed(entry).unwrap_or_else(|| Diagnostic::unplaced(entry)))
        .collect();
    if faults.is_empty() {
        faults.push(Diagnostic::unplaced(log.trim()));
    }
    faults
}

/// What the user wrote, where the dialect has renamed it.
fn own_name(token: &str) -> &str {
    let renamings = DIALECT.lines().filter_map(|line| line.strip_prefix("#define ")?.split_once(' '));
    renamings
        .filter(|(_, renamed)| renamed.starts_with("farlight_"))
        .find(|(_, renamed)| *renamed == token)
        .map_or(token, |(own, _)| own)
}
