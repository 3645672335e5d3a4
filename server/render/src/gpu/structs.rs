//! Structs that Rust and shaders share. Each is written once, with [`gpu_struct`], and its declaration for the
//! shader is generated. A field that would lie elsewhere in the shader than in Rust does not compile.

use glam::{Mat4, UVec2, Vec2, Vec3, Vec4};

#[derive(Clone, Copy)]
pub enum Kind {
    /// One number or a vector: its name in WGSL and in GLSL, and how many words it has.
    Numbers([&'static str; 2], usize),
    /// The same for a matrix, with its columns of four words.
    Matrix([&'static str; 2], usize),
    Array(&'static Kind, usize),
    Struct(&'static Struct),
    Padding,
}

pub struct Struct {
    pub name: &'static str,
    pub members: &'static [Member],
}

pub struct Member {
    pub name: &'static str,
    pub kind: Kind,
    /// In Rust.
    pub offset: usize,
}

/// What can be a field of a shared struct.
pub trait Field: bytemuck::Pod {
    const KIND: Kind;
}

/// Words that shaders skip by themselves, and that Rust has to spell out.
#[repr(transparent)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct Padding<const WORDS: usize>([u32; WORDS]);

/// The rows of an affine transform. A shader multiplies it from the left.
#[repr(transparent)]
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
pub struct AffineRows([Vec4; 3]);

macro_rules! gpu_struct {
    ($(#[$about:meta])* $name:ident { $($(#[$about_field:meta])* $field:ident: $kind:ty,)+ }) => {
        $(#[$about])*
        #[repr(C)]
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        pub struct $name {
            $($(#[$about_field])* pub $field: $kind,)+
        }

        impl $name {
            pub const STRUCT: &'static $crate::gpu::structs::Struct = &$crate::gpu::structs::Struct {
                name: stringify!($name),
                members: &[$($crate::gpu::structs::Member {
                    name: stringify!($field),
                    kind: <$kind as $crate::gpu::structs::Field>::KIND,
                    offset: std::mem::offset_of!($name, $field),
                }),+],
            };
        }

        impl $crate::gpu::structs::Field for $name {
            const KIND: $crate::gpu::structs::Kind = $crate::gpu::structs::Kind::Struct(Self::STRUCT);
        }

        const _: () = assert!($name::STRUCT.is_laid_out_as_in_rust(size_of::<$name>()), "add `Padding`, or reorder");
    };
}
pub(crate) use gpu_struct;

macro_rules! fields {
    ($($rust:ty => $shape:ident($wgsl:literal, $glsl:literal, $count:literal),)+) => {
        $(impl Field for $rust {
            const KIND: Kind = Kind::$shape([$wgsl, $glsl], $count);
        })+
    };
}

fields! {
    f32 => Numbers("f32", "float", 1),
    u32 => Numbers("u32", "uint", 1),
    i32 => Numbers("i32", "int", 1),
    UVec2 => Numbers("vec2u", "uvec2", 2),
    Vec2 => Numbers("vec2f", "vec2", 2),
    Vec3 => Numbers("vec3f", "vec3", 3),
    Vec4 => Numbers("vec4f", "vec4", 4),
    AffineRows => Matrix("mat3x4f", "mat3x4", 3),
    Mat4 => Matrix("mat4x4f", "mat4", 4),
}

impl<Item: Field, const LENGTH: usize> Field for [Item; LENGTH] {
    const KIND: Kind = {
        let stride = size_of::<Item>();
        assert!(stride == Item::KIND.size() && stride.is_multiple_of(16), "a uniform's arrays go in steps of 16 bytes");
        Kind::Array(&Item::KIND, LENGTH)
    };
}

impl<const WORDS: usize> Field for Padding<WORDS> {
    const KIND: Kind = Kind::Padding;
}

impl<const WORDS: usize> Default for Padding<WORDS> {
    fn default() -> Self {
        Self([0; WORDS])
    }
}

impl From<Mat4> for AffineRows {
    fn from(matrix: Mat4) -> Self {
        Self([0, 1, 2].map(|row| matrix.row(row)))
    }
}

/// The rules are those of "Memory Layout" in the WGSL specification, for uniforms. GLSL's std140 agrees with them.
impl Kind {
    const fn alignment(self) -> usize {
        match self {
            Self::Numbers(_, words) => 4 * words.next_power_of_two(),
            Self::Matrix(..) | Self::Array(..) | Self::Struct(_) => 16,
            Self::Padding => 1,
        }
    }

    pub const fn size(self) -> usize {
        match self {
            Self::Numbers(_, words) => 4 * words,
            Self::Matrix(_, columns) => 16 * columns,
            Self::Array(item, length) => item.size() * length,
            Self::Struct(inner) => inner.end_of(inner.members.len()).next_multiple_of(16),
            Self::Padding => 0,
        }
    }

    fn inner_struct(self) -> Option<&'static Struct> {
        match self {
            Self::Array(item, _) => item.inner_struct(),
            Self::Struct(inner) => Some(inner),
            _ => None,
        }
    }

    /// `prefix` goes before the names of structs.
    pub fn in_wgsl(self, prefix: &str) -> String {
        match self {
            Self::Numbers([name, _], _) | Self::Matrix([name, _], _) => name.into(),
            Self::Array(item, length) => format!("array<{}, {length}>", item.in_wgsl(prefix)),
            Self::Struct(inner) => format!("{prefix}{}", inner.name),
            Self::Padding => String::new(),
        }
    }

    fn in_glsl(self, prefix: &str) -> String {
        match self {
            Self::Numbers([_, name], _) | Self::Matrix([_, name], _) => name.into(),
            Self::Array(item, length) => format!("{}[{length}]", item.in_glsl(prefix)),
            Self::Struct(_) | Self::Padding => self.in_wgsl(prefix),
        }
    }
}

impl Struct {
    pub const fn is_laid_out_as_in_rust(&self, rust_size: usize) -> bool {
        let mut index = 0;
        while index < self.members.len() {
            let Member { kind, offset, .. } = self.members[index];
            if !matches!(kind, Kind::Padding) && offset != self.end_of(index).next_multiple_of(kind.alignment()) {
                return false;
            }
            index += 1;
        }
        self.end_of(index).next_multiple_of(16) == rust_size
    }

    /// Where a shader has the end of the first `count` members.
    const fn end_of(&self, count: usize) -> usize {
        let (mut end, mut index) = (0usize, 0);
        while index < count {
            let kind = self.members[index].kind;
            (end, index) = (end.next_multiple_of(kind.alignment()) + kind.size(), index + 1);
        }
        end
    }

    /// The members that a shader sees.
    pub fn data(&self) -> impl Iterator<Item = &Member> {
        self.members.iter().filter(|member| !matches!(member.kind, Kind::Padding))
    }

    /// Its declaration, after those of the structs within it.
    pub fn in_wgsl(&self, prefix: &str) -> String {
        let declare = |own: &Self| {
            let members = own.data().map(|member| format!("    {}: {},\n", member.name, member.kind.in_wgsl(prefix)));
            format!("struct {prefix}{} {{\n{}}}\n", own.name, String::from_iter(members))
        };
        let mut all = Vec::new();
        self.gather(&mut all);
        all.into_iter().map(declare).collect()
    }

    /// Itself, after the structs within it, each once.
    fn gather<'a>(&'a self, all: &mut Vec<&'a Self>) {
        self.data().filter_map(|member| member.kind.inner_struct()).for_each(|inner| inner.gather(all));
        if all.iter().all(|known| known.name != self.name) {
            all.push(self);
        }
    }

    /// The braces of a GLSL struct or block, with each member under the name that `rename` gives it.
    pub fn body_in_glsl(&self, prefix: &str, rename: impl Fn(&str) -> String) -> String {
        let members =
            self.data().map(|member| format!("    {} {};\n", member.kind.in_glsl(prefix), rename(member.name)));
        format!("{{\n{}}}", String::from_iter(members))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    gpu_struct! {
        Inner {
            weight: f32,
            padding: Padding<1>,
            place: Vec2,
        }
    }

    gpu_struct! {
        Outer {
            normal: Vec3,
            count: u32,
            rows: AffineRows,
            items: [Inner; 3],
            last: Inner,
        }
    }

    #[test]
    fn naga_finds_each_field_where_rust_has_it() {
        let module = naga::front::wgsl::parse_str(&Outer::STRUCT.in_wgsl("")).unwrap();
        for (own, size) in [(Inner::STRUCT, size_of::<Inner>()), (Outer::STRUCT, size_of::<Outer>())] {
            let found = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(own.name)).unwrap().1;
            let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("it is no struct") };
            assert_eq!(*span as usize, size);
            assert!(members.iter().map(|member| member.offset as usize).eq(own.data().map(|member| member.offset)));
        }
    }

    #[test]
    fn a_vector_that_a_shader_would_move_is_noticed() {
        const MEMBERS: [Member; 2] =
            [Member { name: "a", kind: f32::KIND, offset: 0 }, Member { name: "b", kind: Vec3::KIND, offset: 4 }];
        assert!(!Struct { name: "Packed", members: &MEMBERS }.is_laid_out_as_in_rust(16));
    }
}
