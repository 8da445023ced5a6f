//! Borders, periods, rotations, factorizations, distances and word families.
