//! The result codes that this registry sends (RFC 5730 section 3).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    Done = 1000,
    Pending = 1001,
    NoMessages = 1300,
    Message = 1301,
    Goodbye = 1500,
    UnknownCommand = 2000,
    Syntax = 2001,
    Use = 2002,
    Missing = 2003,
    ValueRange = 2004,
    ValueSyntax = 2005,
    UnimplementedVersion = 2100,
    UnimplementedCommand = 2101,
    UnimplementedOption = 2102,
    UnimplementedExtension = 2103,
    NotRenewable = 2105,
    NotTransferable = 2106,
    Authentication = 2200,
    Authorization = 2201,
    WrongAuthInfo = 2202,
    PendingTransfer = 2300,
    NoPendingTransfer = 2301,
    Exists = 2302,
    NotFound = 2303,
    StatusProhibits = 2304,
    AssociationProhibits = 2305,
    Policy = 2306,
    UnimplementedService = 2307,
    Failed = 2400,
    FailedClosing = 2500,
    AuthenticationClosing = 2501,
    SessionLimit = 2502,
}

impl Code {
    pub fn number(self) -> u16 {
        self as u16
    }

    pub fn closes_connection(self) -> bool {
        matches!(self.number(), 1500 | 2500..)
    }

    pub fn text(self) -> &'static str {
        match self {
            Self::Done => "Command completed successfully",
            Self::Pending => "Command completed successfully; action pending",
            Self::NoMessages => "Command completed successfully; no messages",
            Self::Message => "Command completed successfully; ack to dequeue",
            Self::Goodbye => "Command completed successfully; ending session",
            Self::UnknownCommand => "Unknown command",
            Self::Syntax => "Command syntax error",
            Self::Use => "Command use error",
            Self::Missing => "Required parameter missing",
            Self::ValueRange => "Parameter value range error",
            Self::ValueSyntax => "Parameter value syntax error",
            Self::UnimplementedVersion => "Unimplemented protocol version",
            Self::UnimplementedCommand => "Unimplemented command",
            Self::UnimplementedOption => "Unimplemented option",
            Self::UnimplementedExtension => "Unimplemented extension",
            Self::NotRenewable => "Object is not eligible for renewal",
            Self::NotTransferable => "Object is not eligible for transfer",
            Self::Authentication => "Authentication error",
            Self::Authorization => "Authorization error",
            Self::WrongAuthInfo => "Invalid authorization information",
            Self::PendingTransfer => "Object pending transfer",
            Self::NoPendingTransfer => "Object not pending transfer",
            Self::Exists => "Object exists",
            Self::NotFound => "Object does not exist",
            Self::StatusProhibits => "Object status prohibits operation",
            Self::AssociationProhibits => "Object association prohibits operation",
            Self::Policy => "Parameter value policy error",
            Self::UnimplementedService => "Unimplemented object service",
            Self::Failed => "Command failed",
            Self::FailedClosing => "Command failed; server closing connection",
            Self::AuthenticationClosing => "Authentication error; server closing connection",
            Self::SessionLimit => "Session limit exceeded; server closing connection",
        }
    }
}
