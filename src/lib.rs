pub mod diag;
pub mod model;
pub mod storage;
pub mod topology;
