//! Tests that span the modules of the library.

mod fault_matrix;
mod fuzz;
mod guard;
mod import_order;
mod json_schemas;
