//! HDF5 networks and grid files.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_network(Some(tsdpa::Format::Hdf5), bytes);
});
