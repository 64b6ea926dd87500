//! Any network, with its compression, encoding and format detected.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_network(None, bytes);
});
