//! Any text gives a finite value or a message.
#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    assert!(tribotherm::internals::value(text).into_iter().flatten().all(f64::is_finite));
});
