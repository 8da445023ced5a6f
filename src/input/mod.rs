//! Input as people save it.
