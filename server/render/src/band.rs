use std::ops::Range;

/// The rows of the picture that are being made.
#[derive(Clone, Copy, Debug)]
pub struct Band {
    pub width: u32,
    pub top: u32,
    pub rows: u32,
    pub margin: Margin,
}

/// Rows that are made only for the passes that look at neighbouring pixels, and do not end up in the picture.
#[derive(Clone, Copy, Debug, Default)]
pub struct Margin {
    pub above: u32,
    pub below: u32,
}

impl Band {
    pub fn whole([width, rows]: [u32; 2]) -> Self {
        Self { width, top: 0, rows, margin: Margin::default() }
    }

    pub fn size(&self) -> [u32; 2] {
        [self.width, self.rows]
    }

    /// Those of its own rows that end up in the picture.
    pub fn kept(&self) -> Range<u32> {
        self.margin.above..self.rows - self.margin.below
    }
}
