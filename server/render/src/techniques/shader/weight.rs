//! The most work that one run of a user's shader can be, which decides how many runs go into a step.

use naga::{Block, Module, ShaderStage, Statement};

/// Nanoseconds for one expression, as for a [`crate::gpu::Cost`]. Most are loads and moves, which cost nothing.
const EXPRESSION: f32 = 2e-4;

/// In expressions, with every call written out and both sides of every branch taken.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weight {
    outside_loops: f32,
    /// One round of the heaviest loop, without the loops within it.
    round: f32,
    pub discards: bool,
}

impl Weight {
    pub fn of(modules: &[Module], stage: ShaderStage) -> Self {
        let of_module = |module: &Module| {
            // A function comes after all that it calls.
            let mut functions = Vec::new();
            module
                .functions
                .iter()
                .for_each(|(_, function)| functions.push(Self::of_block(&function.body, &functions)));
            let entry = module.entry_points.iter().find(|entry| entry.stage == stage)?;
            Some(Self::of_block(&entry.function.body, &functions))
        };
        modules.iter().find_map(of_module).unwrap_or_default()
    }

    /// If its loops may run so many times in all.
    pub fn nanoseconds(self, iterations: u32) -> f32 {
        EXPRESSION * self.expressions(iterations)
    }

    pub fn expressions(self, iterations: u32) -> f32 {
        (self.outside_loops + self.round * iterations as f32).min(1e15)
    }

    fn of_block(block: &Block, functions: &[Self]) -> Self {
        let within = |block: &Block| Self::of_block(block, functions);
        let of_statement = |statement: &Statement| match statement {
            Statement::Emit(range) => Self { outside_loops: range.clone().count() as f32, ..Self::default() },
            Statement::Kill => Self { discards: true, ..Self::default() },
            Statement::Block(inner) => within(inner),
            Statement::If { accept, reject, .. } => within(accept).and(within(reject)),
            Statement::Switch { cases, .. } => {
                cases.iter().map(|case| within(&case.body)).fold(Self::default(), Self::and)
            }
            Statement::Call { function, .. } => functions.get(function.index()).copied().unwrap_or_default(),
            Statement::Loop { body, continuing, .. } => {
                let inner = within(body).and(within(continuing));
                Self { outside_loops: 0.0, round: inner.round.max(inner.outside_loops), ..inner }
            }
            _ => Self::default(),
        };
        block.iter().map(of_statement).fold(Self::default(), Self::and)
    }

    fn and(self, other: Self) -> Self {
        Self {
            outside_loops: self.outside_loops + other.outside_loops,
            round: self.round.max(other.round),
            discards: self.discards || other.discards,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn calls_are_written_out_and_loops_weigh_by_their_iterations() {
        let weight = |body: &str| {
            let helpers = "fn a(x: f32) -> f32 { return sin(x) * x; } fn b(x: f32) -> f32 { return a(a(a(a(x)))); }";
            let main = format!("@fragment fn main(@location(0) x: f32) -> @location(0) f32 {{ {body} }}");
            Weight::of(&[naga::front::wgsl::parse_str(&format!("{helpers} {main}")).unwrap()], ShaderStage::Fragment)
        };
        assert_eq!(weight("return b(b(x));"), Weight { outside_loops: 16.0, round: 0.0, discards: false });
        assert_eq!(
            weight("loop { _ = a(x); loop { _ = b(x); } } return a(x);"),
            Weight { outside_loops: 2.0, round: 8.0, discards: false }
        );
    }
}
