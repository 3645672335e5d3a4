//! Puts a budget of iterations into every loop, since a real GPU never ends one by itself.
//!
//! It is done in the compiler's own representation, where no macro can hide a loop or reach the counter.

use naga::{Arena, BinaryOperator, Block, Expression, GlobalVariable, Handle, Literal, Module, Span, Statement};

use super::inputs::Inputs;

/// For all the loops of one pixel or vertex together. Lavapipe gives up at 65,535, so more would not work everywhere.
pub const MOST_ITERATIONS: u32 = 60_000;

pub fn bound_loops(module: &mut Module) {
    let word = naga::Type { name: None, inner: naga::TypeInner::Scalar(naga::Scalar::U32) };
    let counter = GlobalVariable {
        name: None,
        space: naga::AddressSpace::Private,
        binding: None,
        ty: module.types.insert(word, Span::UNDEFINED),
        init: None,
        memory_decorations: naga::MemoryDecorations::empty(),
    };
    let counter = module.global_variables.append(counter, Span::UNDEFINED);
    let entries = module.entry_points.iter_mut().map(|entry| &mut entry.function);
    for function in module.functions.iter_mut().map(|(_, function)| function).chain(entries) {
        bound_within(&mut function.body, &mut function.expressions, counter);
    }
    let Some((inputs, index)) = find_withheld(module) else { return };
    for entry in module.entry_points.iter_mut().filter(|entry| entry.stage == naga::ShaderStage::Fragment) {
        let start = start_from(&mut entry.function.expressions, counter, inputs, index);
        entry.function.body.splice(..0, start);
    }
}

/// The uniform block, and the number of `iterations_withheld` in it.
fn find_withheld(module: &Module) -> Option<(Handle<GlobalVariable>, u32)> {
    let binding = Some(naga::ResourceBinding { group: 0, binding: 0 });
    let offset = std::mem::offset_of!(Inputs, iterations_withheld) as u32;
    module.global_variables.iter().filter(|(_, global)| global.binding == binding).find_map(|(handle, global)| {
        let naga::TypeInner::Struct { members, .. } = &module.types[global.ty].inner else { return None };
        Some((handle, members.iter().position(|member| member.offset == offset)? as u32))
    })
}

/// `counter = inputs.iterations_withheld;`
fn start_from(
    expressions: &mut Arena<Expression>,
    counter: Handle<GlobalVariable>,
    inputs: Handle<GlobalVariable>,
    index: u32,
) -> Block {
    let [pointer, base] =
        [counter, inputs].map(|global| expressions.append(Expression::GlobalVariable(global), Span::UNDEFINED));
    let first = expressions.len();
    let member = expressions.append(Expression::AccessIndex { base, index }, Span::UNDEFINED);
    let value = expressions.append(Expression::Load { pointer: member }, Span::UNDEFINED);
    Block::from_vec(vec![Statement::Emit(expressions.range_from(first)), Statement::Store { pointer, value }])
}

fn bound_within(block: &mut Block, expressions: &mut Arena<Expression>, counter: Handle<GlobalVariable>) {
    for statement in block.iter_mut() {
        let mut visit = |inner: &mut Block| bound_within(inner, expressions, counter);
        match statement {
            Statement::Block(inner) => visit(inner),
            Statement::If { accept, reject, .. } => [accept, reject].into_iter().for_each(visit),
            Statement::Switch { cases, .. } => cases.iter_mut().for_each(|case| visit(&mut case.body)),
            Statement::Loop { body, continuing, .. } => {
                [&mut *body, continuing].into_iter().for_each(visit);
                body.splice(..0, spend_one(expressions, counter));
            }
            _ => {}
        }
    }
}

/// `if counter >= MOST_ITERATIONS { break; } counter += 1;`
fn spend_one(expressions: &mut Arena<Expression>, counter: Handle<GlobalVariable>) -> Block {
    let given = [
        Expression::GlobalVariable(counter),
        Expression::Literal(Literal::U32(1)),
        Expression::Literal(Literal::U32(MOST_ITERATIONS)),
    ];
    let [pointer, one, most] = given.map(|expression| expressions.append(expression, Span::UNDEFINED));
    let first = expressions.len();
    let spent = expressions.append(Expression::Load { pointer }, Span::UNDEFINED);
    let [condition, value] = [(BinaryOperator::GreaterEqual, most), (BinaryOperator::Add, one)]
        .map(|(op, right)| expressions.append(Expression::Binary { op, left: spent, right }, Span::UNDEFINED));
    Block::from_vec(vec![
        Statement::Emit(expressions.range_from(first)),
        Statement::If { condition, accept: Block::from_vec(vec![Statement::Break]), reject: Block::new() },
        Statement::Store { pointer, value },
    ])
}
