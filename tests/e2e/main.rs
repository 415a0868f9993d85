//! End-to-end tests, through the binary. They are one program, so that it is linked once.

mod radios;
mod recordings;
mod rules;
mod scene;
mod screen;
mod station;
mod support;
mod visitor;
