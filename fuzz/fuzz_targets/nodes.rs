//! Lists of nodes, and tables of their capacities.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_nodes(bytes);
});
