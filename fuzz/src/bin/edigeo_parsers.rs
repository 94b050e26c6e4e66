#![no_main]

libfuzzer_sys::fuzz_target!(|data: &[u8]| arpent_fuzz::edigeo_parsers(data));
