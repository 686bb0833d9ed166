//! One binary for every parser. `PARSER` names the one to feed.

#![no_main]

static PARSER: std::sync::LazyLock<String> = std::sync::LazyLock::new(|| std::env::var("PARSER").unwrap_or_default());

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| bengkel::fuzz::feed(&PARSER, bytes));
