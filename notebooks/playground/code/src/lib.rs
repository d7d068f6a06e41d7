//! Turns code into text as it was typed. `stringify!` would lose its lines and comments.

use proc_macro::{Literal, Span, TokenStream, TokenTree};

/// The text between the braces, as a `&'static str`. The kernel does not compile it.
#[proc_macro]
pub fn code(tokens: TokenStream) -> TokenStream {
    let typed = Span::call_site().source_text().and_then(|call| {
        let inside = call.find(['{', '(', '['])? + 1..call.len() - 1;
        call.get(inside).map(str::to_owned)
    });
    TokenTree::from(Literal::string(&typed.unwrap_or_else(|| tokens.to_string()))).into()
}
