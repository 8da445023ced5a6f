//! Saved forms of one text, cut in every way.
