//! Three numbers that are 32-bit floats, unless those would be too coarse.

use std::ops::{Deref, DerefMut};

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A point or direction: right-handed, with Y up. `Vector([x, y, z])` makes one, and `.0` reads it.
///
/// A 32-bit float knows a map coordinate only to half a metre, so a far point also keeps its doubles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Vector {
    rounded: Rounded,
    doubles: Option<[f64; 3]>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Rounded(pub [f32; 3]);

#[allow(non_snake_case, reason = "it stands for a tuple struct's constructor")]
pub const fn Vector(components: [f32; 3]) -> Vector {
    Vector { rounded: Rounded(components), doubles: None }
}

impl Vector {
    /// From here on, 32-bit floats are more than a ten-thousandth apart.
    pub const FAR: f64 = 1024.0;

    pub fn from_doubles(components: [f64; 3]) -> Self {
        let is_far = components.iter().any(|component| component.abs() >= Self::FAR);
        Self { doubles: is_far.then_some(components), ..Vector(components.map(|component| component as f32)) }
    }

    pub fn doubles(self) -> [f64; 3] {
        self.doubles.unwrap_or(self.0.map(f64::from))
    }

    pub fn is_zero(self) -> bool {
        self.0 == [0.0; 3]
    }
}

impl PartialEq for Vector {
    fn eq(&self, other: &Self) -> bool {
        self.doubles() == other.doubles()
    }
}

impl Deref for Vector {
    type Target = Rounded;

    fn deref(&self) -> &Rounded {
        &self.rounded
    }
}

impl DerefMut for Vector {
    fn deref_mut(&mut self) -> &mut Rounded {
        self.doubles = None;
        &mut self.rounded
    }
}

impl Serialize for Vector {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.doubles {
            Some(doubles) => doubles.serialize(serializer),
            None => self.0.serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Vector {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Deserialize::deserialize(deserializer).map(Self::from_doubles)
    }
}
