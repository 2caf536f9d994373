//! The commands of RFC 5730 section 2.9.

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "lowercase")]
pub enum CommandKind {
    Login,
    Logout,
    Poll,
    Check,
    Info,
    Create,
    Update,
    Delete,
    Renew,
    Transfer,
}
