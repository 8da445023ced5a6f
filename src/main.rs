//! The `fyke` program.

fn main() {}
