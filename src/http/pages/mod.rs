//! What the HTML surfaces share: who is visiting, forms, the layout, assets and addresses.

pub mod assets;
pub mod attachment;
pub mod cookies;
mod faulty_field;
pub mod forgery;
pub mod form;
pub mod layout;
pub mod member;
pub mod page;
pub mod paths;
pub mod proof_fields;
pub mod repeats;
pub mod theme;
pub mod visit;
