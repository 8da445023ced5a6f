//! Tests of the service through real sockets.

mod analyze;
mod basics;
mod build;
mod cases;
mod cli;
mod generate;
mod indexes;
mod patterns;
mod saved;
mod scans;
mod streams;
mod support;
mod versions;
