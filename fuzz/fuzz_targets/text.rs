//! Any bytes as a file: decoding, lexing, parsing and all that follows.
#![no_main]

mod pipeline;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| pipeline::run(bytes));
