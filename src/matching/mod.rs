//! The engines that find patterns in bytes.

mod engine;
mod single;

pub use engine::{Engine, UnknownEngine};
