//! Positions of nodes, and areas.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_places(bytes);
});
