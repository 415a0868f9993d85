//! The tables of docs/method.md. They are measured on the program itself, so that its findings count.

mod lawful;
mod left_out;
mod modes;
mod table;
mod trial;

pub use lawful::print_lawful;
pub use left_out::print_left_out;
pub use modes::print_modes;
