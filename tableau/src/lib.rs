//! The tableau language of phistep: exact phi-algebra, parser and call plans.
