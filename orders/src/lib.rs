//! Order conditions of exponential integrators, generated from trees and decided exactly.
