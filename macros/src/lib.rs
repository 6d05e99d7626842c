//! The tableau! macro of phistep.
