//! The allocation tokens that were issued for a name, and those that have been used.

use std::collections::HashMap;

use jiff::Timestamp;

use super::Name;

#[derive(Default)]
pub struct Tokens {
    pub issued: HashMap<String, Name>,
    pub spent: HashMap<String, Timestamp>,
    /// The token with which each name was last allocated.
    pub of_name: HashMap<Name, String>,
}

impl Tokens {
    pub fn issue(&mut self, name: Name) -> String {
        let token = random_token();
        self.issued.insert(token.clone(), name);
        token
    }
}

pub fn random_token() -> String {
    format!("{:032x}", fastrand::u128(..))
}
