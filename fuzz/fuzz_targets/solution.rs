//! Solutions as text, JSON and HDF5.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_solution(bytes);
});
