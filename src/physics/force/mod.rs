//! Forces on the gas: one file each, behind one trait.

mod form;

pub use form::{Force, Form};

crate::keys::forms! {
    acceleration,
    #[cfg(test)]
    #[path = "../../../docs/extending/friction.rs"]
    friction,
}
