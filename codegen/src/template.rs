//! Rendering a template, and the helpers that all templates may call.

use std::borrow::Borrow;
use std::fmt::Debug;

use pwdpd_model::settings::Rounding;

/// A Verilog module: its name after the core's, and its text.
pub(crate) type Module = (&'static str, String);

/// Renders the template at `$path`. It sees each `$view` under its own name, and all that the caller has imported.
macro_rules! render {
    ($path:tt, $($view:ident: $type:ty),*) => {{
        #[derive(askama::Template)]
        #[template(path = $path)]
        struct Page<'a> {
            $($view: &'a $type),*
        }
        Page { $($view),* }.to_string()
    }};
}
pub(crate) use render;

pub(crate) fn rounding_name(rounding: impl Borrow<Rounding>) -> &'static str {
    match rounding.borrow() {
        Rounding::Floor => "floor",
        Rounding::HalfUp => "nearest, ties up",
        _ => "nearest, ties to even",
    }
}

/// `BLOCK_LENGTH` for the variant `BlockLength`.
pub(crate) fn upper_snake_case(variant: impl Debug) -> String {
    let mut name = String::new();
    for letter in format!("{variant:?}").chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_uppercase());
    }
    name
}
