//! What the result codes of RFC 5730 mean, in a few words.

/// Such as `2303 (object does not exist)`.
pub fn with_meaning(code: u16) -> String {
    format!("{code} ({})", meaning(code))
}

/// The same, followed by the server's own words if they say more.
pub fn as_answered(code: u16, words: &str) -> String {
    let is_standard = |start: &str| {
        start.eq_ignore_ascii_case(meaning(code)) || start.starts_with("Command completed")
    };
    match words.split_once(": ").unwrap_or((words, "")) {
        (start, "") if start.is_empty() || is_standard(start) => with_meaning(code),
        (start, more) if is_standard(start) => format!("{}: \"{more}\"", with_meaning(code)),
        _ => format!("{}: \"{words}\"", with_meaning(code)),
    }
}

fn meaning(code: u16) -> &'static str {
    match code {
        1000 => "success",
        1001 => "success, action pending",
        1300 => "no messages",
        1301 => "a message follows",
        1500 => "session ended",
        2000 => "unknown command",
        2001 => "command syntax error",
        2002 => "command use error",
        2003 => "required parameter missing",
        2004 => "parameter value range error",
        2005 => "parameter value syntax error",
        2100 => "unimplemented protocol version",
        2101 => "unimplemented command",
        2102 => "unimplemented option",
        2103 => "unimplemented extension",
        2104 => "billing failure",
        2105 => "not eligible for renewal",
        2106 => "not eligible for transfer",
        2200 => "authentication error",
        2201 => "authorization error",
        2202 => "invalid authorization information",
        2300 => "object pending transfer",
        2301 => "object not pending transfer",
        2302 => "object exists",
        2303 => "object does not exist",
        2304 => "object status prohibits operation",
        2305 => "object association prohibits operation",
        2306 => "parameter value policy error",
        2307 => "unimplemented object service",
        2308 => "data management policy violation",
        2400 => "command failed",
        2500 => "command failed, closing",
        2501 => "authentication error, closing",
        2502 => "session limit exceeded, closing",
        _ => "not a code of EPP",
    }
}
