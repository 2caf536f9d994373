//! What a phase asks for a name beside evidence: a fee (RFC 8748) or a token (RFC 8495).

/// In a phase with fees, these labels cost more, and need the extension.
pub const PREMIUM_LABELS: [&str; 4] = ["gold", "hotel", "news", "shop"];
/// In a phase with fees, these labels are not for sale.
pub const RESERVED_LABELS: [&str; 2] = ["nic", "whois"];
pub const PREMIUM_CLASS: &str = "premium";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Fees {
    /// Nothing is charged, and transforms are answered without fee data.
    #[default]
    None,
    /// Only a premium name needs the extension.
    Optional,
    Required,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Terms {
    pub fees: Fees,
    /// Whether a create has a second fee, which is never refunded.
    pub early_access: bool,
    pub needs_token: bool,
}

impl Terms {
    pub fn is_premium(self, label: &str) -> bool {
        self.fees != Fees::None && PREMIUM_LABELS.contains(&label)
    }

    pub fn is_reserved(self, label: &str) -> bool {
        self.fees != Fees::None && RESERVED_LABELS.contains(&label)
    }

    pub fn needs_fee(self, label: &str) -> bool {
        self.fees == Fees::Required || self.is_premium(label)
    }
}
