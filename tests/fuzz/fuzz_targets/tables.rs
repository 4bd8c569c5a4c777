//! Any bytes give finite numbers or a message.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert!(tribotherm::internals::table(bytes).into_iter().flatten().all(f64::is_finite));
});
