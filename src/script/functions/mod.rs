//! The functions that scenarios and templates can call.

mod basic;
mod evidence;
mod inputs;
mod marks;
mod notices;
mod spelling;

use minijinja::Environment;

pub use inputs::{INPUTS, Inputs, zone_in};

pub fn add_functions(environment: &mut Environment<'static>) {
    environment.add_function("label", basic::label);
    environment.add_function("contact_id", basic::contact_id);
    environment.add_function("domain", basic::domain);
    environment.add_function("domains", basic::domains);
    environment.add_function("secret", basic::secret);
    environment.add_function("now", basic::now);
    environment.add_function("shift", basic::shift);
    environment.add_function("registrable", evidence::registrable);
    environment.add_function("proof", evidence::proof);
    environment.add_function("listed", evidence::listed);
    environment.add_function("premium", evidence::premium);
    environment.add_function("batch", evidence::batch);
    environment.add_function("mark", marks::mark);
    environment.add_function("encoded_mark", marks::encoded_mark);
    environment.add_function("mark_values", marks::mark_values);
    environment.add_function("claims", notices::claims);
    environment.add_function("notice", notices::notice);
    environment.add_function("notices", notices::notices);
    environment.add_function("text_in", spelling::text_in);
    environment.add_function("references", spelling::references);
    environment.add_function("decimals", spelling::decimals);
    environment.add_function("a_label", spelling::a_label);
}
