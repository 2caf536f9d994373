//! Tests that span the modules of the library.

mod fault_matrix;
mod fuzz;
mod json_schemas;
