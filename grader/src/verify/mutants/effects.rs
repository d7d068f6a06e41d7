//! What a statement may do, as far as its syntax shows.

use std::collections::BTreeSet;
use syn::punctuated::Punctuated;
use syn::visit::{self, Visit};
use syn::{Expr, Stmt};

/// Calls and macros that no promise depends on.
const INERT: &[&str] = &[
    "spin_loop",
    "yield_now",
    "compiler_fence",
    "print",
    "println",
    "eprint",
    "eprintln",
    "assert",
    "assert_eq",
    "assert_ne",
    "debug_assert",
    "debug_assert_eq",
    "debug_assert_ne",
];
/// Calls that compute a value and change nothing. So does any whose name has a capital.
const PURE: &[&str] = &[
    "as_ptr",
    "as_ref",
    "cast",
    "cast_mut",
    "clone",
    "current",
    "default",
    "expect",
    "from",
    "from_ref",
    "id",
    "into_raw",
    "is_empty",
    "is_err",
    "is_none",
    "is_null",
    "is_ok",
    "is_some",
    "len",
    "max",
    "min",
    "new",
    "null",
    "null_mut",
    "pow",
    "saturating_add",
    "saturating_mul",
    "saturating_sub",
    "unwrap",
    "wrapping_add",
    "wrapping_sub",
];

/// A summary of some code.
#[derive(Default)]
pub struct Effects {
    /// The variables that it mentions.
    pub names: BTreeSet<String>,
    /// The variables that its patterns bind.
    pub binds: BTreeSet<String>,
    /// Those of them that are `mut`.
    pub mutable: BTreeSet<String>,
    /// The variables and fields that it mentions, such as `state.readers`.
    pub places: BTreeSet<String>,
    /// Those of them that it assigns to.
    pub writes: BTreeSet<String>,
    /// What it calls that may have an effect, each with the place that it is called on.
    pub calls: Vec<(String, Option<String>)>,
    /// Whether it has `return`, `break`, `continue` or `?`.
    pub jumps: bool,
    /// Whether it has `while` or `loop`, and so may wait.
    pub waits: bool,
    /// Whether it follows a pointer.
    pub dereferences: bool,
}

impl Effects {
    pub fn of(statement: &Stmt) -> Self {
        let mut effects = Self::default();
        effects.visit_stmt(statement);
        effects
    }

    pub fn of_expression(expression: &Expr) -> Self {
        let mut effects = Self::default();
        effects.visit_expr(expression);
        effects
    }

    /// Whether it takes no step that another thread could see, and runs to its end.
    pub fn is_plain(&self) -> bool {
        self.calls.is_empty() && !self.jumps && !self.waits && !self.dereferences
    }

    /// Whether it changes nothing, though it may look.
    pub fn only_reads(&self) -> bool {
        self.calls.iter().all(|(name, _)| name == "load") && self.writes.is_empty() && !self.jumps
    }

    fn call(&mut self, name: String, receiver: Option<&Expr>) {
        let harmless = INERT.contains(&&*name) || PURE.contains(&&*name);
        if !harmless && !name.starts_with(char::is_uppercase) {
            self.calls.push((name, receiver.and_then(place)));
        }
    }

    fn assign(&mut self, target: &Expr) {
        match place(target) {
            Some(place) => drop(self.writes.insert(place)),
            None => self.calls.push(("=".to_owned(), None)),
        }
    }
}

impl Visit<'_> for Effects {
    fn visit_expr(&mut self, expression: &Expr) {
        match expression {
            Expr::Path(_) | Expr::Field(_) => {
                if let Some(place) = place(expression).filter(|place| !place.contains('[')) {
                    self.names.insert(root(&place).to_owned());
                    self.places.insert(place);
                    return;
                }
            }
            Expr::Call(call) => self.call(callee(call).unwrap_or_default(), None),
            Expr::MethodCall(call) => self.call(call.method.to_string(), Some(&call.receiver)),
            Expr::Assign(assignment) => self.assign(&assignment.left),
            Expr::Binary(binary) if assigns(binary.op) => self.assign(&binary.left),
            Expr::Reference(borrow) if borrow.mutability.is_some() => self.assign(&borrow.expr),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) | Expr::Try(_) => {
                self.jumps = true
            }
            Expr::While(_) | Expr::Loop(_) => self.waits = true,
            Expr::Unary(syn::ExprUnary { op: syn::UnOp::Deref(_), .. }) | Expr::Unsafe(_) => {
                self.dereferences = true
            }
            _ => {}
        }
        visit::visit_expr(self, expression);
    }

    fn visit_pat_ident(&mut self, pattern: &syn::PatIdent) {
        let name = pattern.ident.to_string();
        if pattern.mutability.is_some() {
            self.mutable.insert(name.clone());
        }
        if !name.starts_with(char::is_uppercase) {
            self.binds.insert(name);
        }
        visit::visit_pat_ident(self, pattern);
    }

    fn visit_macro(&mut self, invocation: &syn::Macro) {
        self.call(last_name(&invocation.path).unwrap_or_default(), None);
        arguments(invocation).iter().for_each(|argument| self.visit_expr(argument));
    }
}

/// A macro's arguments, if they are expressions.
pub fn arguments(invocation: &syn::Macro) -> Punctuated<Expr, syn::Token![,]> {
    invocation.parse_body_with(Punctuated::parse_terminated).unwrap_or_default()
}

/// The name of the function that `call` calls.
pub fn callee(call: &syn::ExprCall) -> Option<String> {
    if let Expr::Path(path) = &*call.func { last_name(&path.path) } else { None }
}

pub fn last_name(path: &syn::Path) -> Option<String> {
    path.segments.last().map(|segment| segment.ident.to_string())
}

/// The variable that a place is part of.
pub fn root(place: &str) -> &str {
    place.split(['.', '[']).next().unwrap_or(place)
}

/// Whether one place is the other, or a part of it.
pub fn overlap(one: &str, other: &str) -> bool {
    one.split(['.', '[']).zip(other.split(['.', '['])).all(|(one, other)| one == other)
}

fn place(expression: &Expr) -> Option<String> {
    match expression {
        Expr::Path(path) => last_name(&path.path),
        Expr::Index(element) => Some(place(&element.expr)? + "["),
        Expr::Field(field) => Some(match &field.member {
            syn::Member::Named(name) => format!("{}.{name}", place(&field.base)?),
            syn::Member::Unnamed(index) => format!("{}.{}", place(&field.base)?, index.index),
        }),
        _ => None,
    }
}

fn assigns(operator: syn::BinOp) -> bool {
    use syn::BinOp::*;
    matches!(operator, AddAssign(_) | SubAssign(_) | MulAssign(_) | DivAssign(_) | RemAssign(_))
        || matches!(operator, BitXorAssign(_) | BitAndAssign(_) | BitOrAssign(_))
        || matches!(operator, ShlAssign(_) | ShrAssign(_))
}
