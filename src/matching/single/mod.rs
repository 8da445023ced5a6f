//! The engines for one pattern.
