//! The supervisor's microcode, translated from the Rust text that the model runs.
//!
//! The text is fixed when pwdpd is built, so anything in it that cannot be translated is a bug, and panics.

mod expression;
mod instruction;
mod layout;
mod statement;

use std::collections::BTreeMap;

pub(crate) use instruction::{FieldKind, Opcode};
use instruction::{Instruction, Label, Place};
pub(crate) use layout::Microcode;
use pwdpd_model::engine::EnginePlan;
use pwdpd_model::engine::supervisor::SOURCES;
use syn::{Expr, ImplItem, ImplItemFn, Item, Lit, Meta};

/// The program so far.
struct Translator<'a> {
    plan: &'a EnginePlan,
    constants: BTreeMap<String, f64>,
    /// The parameters of each function.
    functions: BTreeMap<String, Vec<String>>,
    /// The one that is being translated, and the temporaries that its present statement has taken.
    function: String,
    temporaries: usize,
    instructions: Vec<Instruction>,
    labels: BTreeMap<Label, usize>,
    branches: usize,
    /// Lines of comment, by the instruction that they stand before.
    headings: BTreeMap<usize, Vec<String>>,
}

fn doc_lines(function: &ImplItemFn) -> impl Iterator<Item = String> {
    function.attrs.iter().filter_map(|attribute| match &attribute.meta {
        Meta::NameValue(syn::MetaNameValue { value: Expr::Lit(syn::ExprLit { lit: Lit::Str(text), .. }), .. }) => {
            Some(text.value().trim().to_owned())
        }
        _ => None,
    })
}

pub(crate) fn translate(plan: &EnginePlan) -> Microcode {
    let files = SOURCES.map(|text| syn::parse_file(text).expect("the program has been compiled"));
    let mut translator = Translator {
        plan,
        constants: BTreeMap::new(),
        functions: BTreeMap::new(),
        function: String::new(),
        temporaries: 0,
        instructions: Vec::new(),
        labels: BTreeMap::new(),
        branches: 0,
        headings: BTreeMap::new(),
    };
    let mut functions = Vec::new();
    for item in files.iter().flat_map(|file| &file.items) {
        match item {
            Item::Const(constant) => translator.declare_constant(constant),
            Item::Enum(states) => translator.declare_states(states),
            Item::Impl(block) => functions.extend(block.items.iter().filter_map(|item| match item {
                ImplItem::Fn(function) => Some(function),
                _ => None,
            })),
            _ => {}
        }
    }
    functions.iter().for_each(|function| translator.declare_function(function));

    let forever = translator.new_label();
    translator.emit(Instruction::Call("power_up".to_owned()));
    translator.place(&forever);
    translator.emit(Instruction::Call("one_block".to_owned()));
    translator.emit(Instruction::Jump(forever));
    for function in functions {
        let heading = std::iter::once(format!("---- {} ----", function.sig.ident)).chain(doc_lines(function));
        translator.headings.insert(translator.instructions.len(), heading.collect());
        translator.function_body(function);
    }
    Microcode::new(plan, &translator.instructions, &translator.labels, translator.headings)
}

impl Translator<'_> {
    fn declare_constant(&mut self, constant: &syn::ItemConst) {
        let value = self.folded(&constant.expr).expect("a constant is made of numbers");
        let earlier = self.constants.insert(constant.ident.to_string(), value);
        assert!(earlier.is_none(), "two constants are named {}", constant.ident);
    }

    /// Their numbers are listed ahead of the program.
    fn declare_states(&mut self, states: &syn::ItemEnum) {
        let mut listed = Vec::new();
        for (state, number) in states.variants.iter().zip(0u32..) {
            let earlier = self.constants.insert(state.ident.to_string(), number.into());
            assert!(earlier.is_none(), "two states are named {}", state.ident);
            listed.push(format!("{number} is {}", state.ident));
        }
        self.headings.entry(0).or_default().push(format!("{}: {}.", states.ident, listed.join(", ")));
    }

    fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    fn new_label(&mut self) -> Label {
        self.branches += 1;
        Label::Branch(self.branches)
    }

    fn place(&mut self, label: &Label) {
        self.labels.insert(label.clone(), self.instructions.len());
    }

    /// No function calls itself, so each has fixed places for its variables.
    fn local(&self, name: &str) -> Place {
        Place::local(&self.function, name)
    }

    fn temporary(&mut self) -> Place {
        self.temporaries += 1;
        self.local(&format!("t{}", self.temporaries))
    }
}
