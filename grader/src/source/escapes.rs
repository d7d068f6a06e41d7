//! Finds the ways in which code that compiles could still slip out of the checker's sight.

use super::{Offence, line_of, skip_test_code};
use proc_macro2::{Span, TokenStream, TokenTree};
use syn::spanned::Spanned;
use syn::visit::Visit;

const ONE_FILE: &str = "A task is graded as one file. Put everything that it needs in that file.";
const STATIC_MUT: &str = "The checker cannot see a `static mut`, or reset it between executions. Use a field, or a static \
                          `synclab::sync::atomic` type.";
const FOREIGN: &str = "Foreign code runs where the checker cannot see it. Use `synclab` for everything that synchronizes.";
const LINKING: &str = "A solution may not take part in linking. Remove the attribute.";

const LINKING_WORDS: [&str; 5] =
    ["link_section", "no_mangle", "export_name", "global_allocator", "link_name"];

#[derive(Default)]
pub(super) struct Finder {
    pub found: Vec<Offence>,
}

impl Finder {
    fn offend(&mut self, span: Span, message: &str) {
        self.found.push(Offence { line: line_of(span), message: message.to_owned() });
    }

    /// What a macro or an attribute holds is not parsed, so it is judged by its words.
    fn scan(&mut self, tokens: TokenStream, in_attribute: bool) {
        let tokens: Vec<_> = tokens.into_iter().collect();
        for (index, token) in tokens.iter().enumerate() {
            let word_at = |offset: usize| match tokens.get(index + offset) {
                Some(TokenTree::Group(_)) | None => String::new(),
                Some(token) => token.to_string().trim_start_matches("r#").to_owned(),
            };
            let after_quote = index > 0
                && matches!(&tokens[index - 1], TokenTree::Punct(punct) if punct.as_char() == '\'');
            match (token, word_at(0).as_str()) {
                (TokenTree::Group(group), _) => self.scan(group.stream(), in_attribute),
                (_, word) if LINKING_WORDS.contains(&word) => self.offend(token.span(), LINKING),
                (_, "path") if in_attribute && word_at(1) == "=" => {
                    self.offend(token.span(), ONE_FILE)
                }
                (_, "mod")
                    if !tokens[index..]
                        .iter()
                        .take(4)
                        .any(|token| matches!(token, TokenTree::Group(_))) =>
                {
                    self.offend(token.span(), ONE_FILE)
                }
                (_, "extern") if word_at(1) != "crate" => self.offend(token.span(), FOREIGN),
                (_, "static") if word_at(1) == "mut" && !after_quote => {
                    self.offend(token.span(), STATIC_MUT)
                }
                _ => {}
            }
        }
    }
}

impl Visit<'_> for Finder {
    skip_test_code!();

    fn visit_attribute(&mut self, attribute: &syn::Attribute) {
        let name = attribute
            .path()
            .get_ident()
            .map(|name| syn::ext::IdentExt::unraw(name).to_string())
            .unwrap_or_default();
        match &attribute.meta {
            _ if LINKING_WORDS.contains(&name.as_str()) => self.offend(attribute.span(), LINKING),
            _ if name == "path" => self.offend(attribute.span(), ONE_FILE),
            syn::Meta::List(list) => self.scan(list.tokens.clone(), true),
            _ => {}
        }
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.scan(call.tokens.clone(), false);
    }

    fn visit_item_foreign_mod(&mut self, block: &syn::ItemForeignMod) {
        self.offend(block.abi.span(), FOREIGN);
    }

    fn visit_item_mod(&mut self, module: &syn::ItemMod) {
        if module.content.is_none() {
            self.offend(module.ident.span(), ONE_FILE);
        }
        syn::visit::visit_item_mod(self, module);
    }

    fn visit_static_mutability(&mut self, mutability: &syn::StaticMutability) {
        if let syn::StaticMutability::Mut(word) = mutability {
            self.offend(word.span, STATIC_MUT);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::source::Reading;

    #[test]
    fn escapes_are_found_with_their_line() {
        for code in [
            "static mut COUNT: u32 = 0;",
            "unsafe extern \"C\" { fn sched_yield(); }",
            "#[unsafe(link_section = \".init_array\")] static EARLY: fn() = || ();",
            "#[cfg_attr(all(), unsafe(r#no_mangle))] fn write() {}",
            "mod helper;",
            "#[path = \"../other.rs\"] mod other {}",
            "macro_rules! hide { () => { static mut COUNT: u32 = 0; } }",
            "#[cfg(not(test))] static mut COUNT: u32 = 0;",
            "#[cfg(any(test, unix))] static mut COUNT: u32 = 0;",
        ] {
            let lines: Vec<_> = Reading::of(&format!("\n{code}"))
                .escapes
                .iter()
                .map(|offence| offence.line)
                .collect();
            assert_eq!(lines, [2], "{code}");
        }
    }

    #[test]
    fn harmless_lookalikes_are_not() {
        for code in [
            "// static mut COUNT: u32 = 0;",
            "const HELP: &str = \"static mut\";",
            "#[cfg(test)] mod tests;",
            "#[cfg(all(test, unix))] mod tests { static mut COUNT: u32 = 0; }",
            "thread_local!(static NODE: Cell<Option<&'static mut u8>> = Cell::new(None));",
            "fn f(path: u8) { println!(\"{path}\", path = path); }",
        ] {
            let reading = Reading::of(code);
            assert_eq!((reading.escapes, reading.syntax_error), (vec![], None), "{code}");
        }
    }
}
