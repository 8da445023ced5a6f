//! Tests of the service through real sockets.

mod access;
mod analyze;
mod basics;
mod build;
mod cases;
mod cli;
mod formats;
mod frames;
mod fuzz;
mod generate;
mod http;
mod indexes;
mod masking;
mod memory;
mod operating;
mod outdated;
mod patterns;
mod regexes;
mod resuming;
mod rules;
mod saved;
mod scans;
mod streams;
mod support;
mod versions;
