//! The uniforms that a user declares, such as `uniform float speed = 0.5; // 0..2`. Each becomes a plain variable that
//! is filled from one shared buffer.

use farlight_protocol::{Diagnostic, Language, Shader, Uniform, UniformKind};

use super::source::{Source, is_name_letter};
use crate::{RenderError, Result};

pub const MOST_UNIFORMS: usize = 32;

/// Shaders from other sites declare these themselves.
#[rustfmt::skip]
const BUILT_IN: [&str; 15] = [
    "iResolution", "iTime", "iGlobalTime", "iTimeDelta", "iFrameRate", "iFrame", "iMouse", "iDate", "iSampleRate",
    "iChannelTime", "iChannelResolution", "iChannel0", "iChannel1", "iChannel2", "iChannel3",
];

/// With their names in GLSL and in WGSL.
const KINDS: [(UniformKind, &str, &str); 6] = [
    (UniformKind::Bool, "bool", "bool"),
    (UniformKind::Int, "int", "i32"),
    (UniformKind::Float, "float", "f32"),
    (UniformKind::Vec2, "vec2", "vec2f"),
    (UniformKind::Vec3, "vec3", "vec3f"),
    (UniformKind::Vec4, "vec4", "vec4f"),
];

/// Finds the declarations, and rewrites them in `source`.
pub fn declare(source: &mut Source) -> Result<Vec<Uniform>, Diagnostic> {
    let mut uniforms: Vec<Uniform> = Vec::new();
    for keyword in source.find("uniform") {
        let code = &source.code;
        let Some(end) = code[keyword..].find(';').map(|length| keyword + length) else { continue };
        let (statement, comment) = (&code[keyword + "uniform".len()..end], &source.text[end..source.end_of_line(end)]);
        let (start, declared) = match source.language {
            Language::Glsl => (keyword, glsl_declarators(statement)),
            // Attributes such as `@binding(0)` go with it.
            Language::Wgsl => (code[..keyword].rfind([';', '}']).map_or(0, |end| end + 1), wgsl_declarator(statement)),
        };
        let mut replacement = String::new();
        for (kind, name, default) in
            declared.into_iter().filter(|(_, name, _)| !BUILT_IN.contains(&name.split('[').next().unwrap_or(name)))
        {
            let uniform = describe(&kind, name, default, comment).map_err(|reason| source.fault(keyword, reason))?;
            if uniforms.len() == MOST_UNIFORMS {
                return Err(source.fault(keyword, format!("a shader may declare at most {MOST_UNIFORMS} uniforms")));
            }
            replacement += &match source.language {
                Language::Glsl => format!("{kind} {name} = {};", value_of(&uniform, uniforms.len(), Language::Glsl)),
                Language::Wgsl => format!("var<private> {name}: {kind};"),
            };
            uniforms.push(uniform);
        }
        let start = end - code[start..end].trim_start().len();
        source.replace(start..end + 1, &replacement);
    }
    Ok(uniforms)
}

/// The expression that reads uniform number `index`.
pub fn value_of(uniform: &Uniform, index: usize, language: Language) -> String {
    let (_, glsl, wgsl) = KINDS[uniform.kind as usize];
    let (kind, values) =
        if language == Language::Glsl { (glsl, "farlight_values") } else { (wgsl, "farlight_inputs.values") };
    format!("{kind}({values}[{index}].{})", &"xyzw"[..uniform.kind.components()])
}

/// What the buffer holds for this request.
pub fn values(uniforms: &[Uniform], shader: &Shader) -> Result<[[f32; 4]; MOST_UNIFORMS]> {
    let mut values = [[0.0; 4]; MOST_UNIFORMS];
    for (Uniform { name, default, .. }, slot) in uniforms.iter().zip(&mut values) {
        let given = shader.uniforms.get(name).map_or_else(|| default.clone(), |value| value.numbers());
        let numbers = spread(given, default.len()).ok_or_else(|| {
            RenderError::Unsuitable(format!(
                "`technique.uniforms.{name}`: must have {} numbers, as it is declared",
                default.len()
            ))
        })?;
        slot[..numbers.len()].copy_from_slice(&numbers);
    }
    Ok(values)
}

/// A type, a name and a default.
type Declarator<'a> = (String, &'a str, Option<&'a str>);

fn glsl_declarators(statement: &str) -> Vec<Declarator<'_>> {
    let statement = ["lowp", "mediump", "highp"]
        .iter()
        .fold(statement, |rest, word| rest.trim_start().trim_start_matches(word))
        .trim_start();
    let (kind, names) = statement.split_once(char::is_whitespace).unwrap_or((statement, ""));
    let mut depth = 0;
    let parts = names.split(move |letter| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        letter == ',' && depth == 0
    });
    parts.map(with_default).map(|(name, default)| (kind.to_owned(), name, default)).collect()
}

fn wgsl_declarator(statement: &str) -> Vec<Declarator<'_>> {
    let (declared, default) = with_default(statement.trim_start().trim_start_matches('>'));
    let (name, kind) = declared.split_once(':').unwrap_or((declared, "f32"));
    vec![(kind.replace(char::is_whitespace, "").replace("<f32>", "f"), name.trim(), default)]
}

fn with_default(declarator: &str) -> (&str, Option<&str>) {
    declarator.split_once('=').map_or((declarator.trim(), None), |(name, default)| (name.trim(), Some(default.trim())))
}

fn describe(kind: &str, name: &str, default: Option<&str>, comment: &str) -> Result<Uniform, String> {
    let found = KINDS.iter().find(|(_, glsl, wgsl)| kind == *glsl || kind == *wgsl);
    let Some((kind, ..)) = found.copied().filter(|_| !name.is_empty() && name.chars().all(is_name_letter)) else {
        return Err(
            "a uniform must be one bool, integer, float or vector of floats; pictures come in iChannel0 to 3".into()
        );
    };
    let range = range_in(comment);
    let numbers = |text: &str| {
        let list = text.split_once('(').map_or(text, |(_, list)| list.trim_end_matches(')'));
        spread(list.split(',').map(number).collect::<Option<_>>()?, kind.components())
    };
    let default = match (default, range.unwrap_or((0.0, 1.0))) {
        (Some(text), _) => {
            numbers(text).ok_or(format!("the default of `{name}` must be {} plain numbers", kind.components()))?
        }
        (None, (min, _)) if matches!(kind, UniformKind::Bool | UniformKind::Int) => vec![min],
        (None, (min, max)) => vec![min.midpoint(max); kind.components()],
    };
    let (least, most) = default.iter().fold((0f32, 0f32), |(least, most), value| (least.min(*value), most.max(*value)));
    let usual_top = if kind == UniformKind::Int { 10.0 } else { 1.0 };
    let (min, max) = range.unwrap_or((2.0 * least, if most > usual_top { 2.0 * most } else { usual_top }));
    Ok(Uniform { name: name.to_owned(), kind, default, min, max })
}

/// One number stands for all components.
fn spread(numbers: Vec<f32>, components: usize) -> Option<Vec<f32>> {
    if let [one] = numbers[..] {
        Some(vec![one; components])
    } else {
        Some(numbers).filter(|all| all.len() == components)
    }
}

fn number(text: &str) -> Option<f32> {
    match text.trim() {
        "true" => Some(1.0),
        "false" => Some(0.0),
        text => text.trim_end_matches(['f', 'i']).parse().ok().filter(|number: &f32| number.is_finite()),
    }
}

/// `0..2` or `[0, 2]`, among other words.
fn range_in(comment: &str) -> Option<(f32, f32)> {
    let (before, after) = comment.rsplit_once("..").or_else(|| comment.split_once('[')?.1.split_once(','))?;
    let is_foreign = |letter: char| !letter.is_ascii_digit() && !"+-.e".contains(letter);
    let min = number(before.trim_end().rsplit(is_foreign).next()?)?;
    let max = number(after.trim_start().split(is_foreign).next()?)?;
    (min < max).then_some((min, max))
}
