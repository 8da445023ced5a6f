//! The input that batch routes share.
