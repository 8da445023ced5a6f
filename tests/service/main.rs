//! Tests of the service through real sockets.

mod analyze;
mod basics;
mod build;
mod generate;
mod indexes;
mod support;
