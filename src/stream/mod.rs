//! Pattern sets and the scanner.
