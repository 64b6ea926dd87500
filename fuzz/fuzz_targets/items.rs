//! Tables of items and of their needs, MineLib's files, block models, and tables of slopes.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    tsdpa::fuzz_items(bytes);
});
