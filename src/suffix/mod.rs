//! Suffix arrays, suffix trees and subword graphs.
