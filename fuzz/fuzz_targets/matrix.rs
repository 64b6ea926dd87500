//! Adjacency matrices as tables.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_network(Some(tsdpa::Format::Matrix), bytes);
});
