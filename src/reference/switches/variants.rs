//! Every variant. Its comment is what `--list-variants` prints.

/// Another right way to run a registry.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum, strum::Display)]
#[strum(serialize_all = "kebab-case")]
pub enum Variant {
    // Spelling: these come first, and end with `LongFractions`.
    /// Every namespace has a made-up prefix, declared on the root
    OtherPrefixes,
    /// Every namespace is a default namespace
    NoPrefixes,
    /// Frames start with a UTF-8 byte order mark
    ByteOrderMark,
    /// Frames are in UTF-16
    Utf16,
    /// Comments stand between elements and inside values
    Comments,
    /// Text is in CDATA sections
    Cdata,
    /// Frames carry xsi:schemaLocation
    SchemaLocation,
    /// White space surrounds elements, tokens, dates and numbers
    PaddedTokens,
    /// CRLF follows the document, inside the length
    TrailingNewline,
    /// Frames are written in pieces, the header too
    Pieces,
    /// Booleans are true and false, not 1 and 0
    WordBooleans,
    /// Times have no fraction
    WholeSeconds,
    /// Times have twelve fractional digits
    LongFractions,

    // Responses.
    /// A claim key of the default validator has no validatorID
    ImplicitValidator,
    /// A failure has two results
    SeveralResults,
    /// A quoted value is wrapped in the server's own markup
    ValueMarkup,
    /// Results have texts of the server's own
    OwnWords,
    /// Poll message ids hold spaces, quotes and markup characters
    OpaquePollIds,
    /// Application ids hold spaces, quotes and markup characters
    OpaqueApplicationIds,
    /// Launch data has no status
    NoLaunchStatus,
    /// launch:infData has no application id
    NoApplicationIdInInfo,
    /// Domain data does not say who created or updated it, or when
    NoHistory,
    /// Domain and contact data have no authInfo
    NoAuthInfo,
    /// Domain data has no expiry date
    NoExpiry,
    /// A check gives no reasons
    NoCheckReasons,
    /// A check answers in reverse order
    ChecksReversed,
    /// Every response has msgQ while messages wait
    QueueEverywhere,
    /// An acknowledgement names the next message, not the one removed
    AckNamesNext,

    // Launch policy.
    /// An application is answered with 1000, not 1001
    ApplicationsDone,
    /// Every phase registers at once
    NoApplications,
    /// The only statuses after the first are allocated and rejected
    SkippedStatuses,
    /// What waits for a decision starts as validated
    StartValidated,
    /// What waits for a decision starts as pendingAllocation
    StartPendingAllocation,
    /// The first launch status is announced by a poll message
    MessageAtCreate,
    /// A registrar may have one application for a name
    OneApplicationEach,
    /// A name may have one application, whoever makes it
    OneApplicationPerName,
    /// A withdrawn application stays on show, as rejected
    WithdrawnKept,
    /// An application is gone once it is decided
    DecidedGone,
    /// Launch info is not offered
    NoLaunchInfo,
    /// Launch info is refused with 2103 in phases that create registrations
    NoRegistrationInfo,
    /// Launch update and launch delete are not offered
    ApplicationsFinal,
    /// The claims phase has a sub-phase
    ClaimsWithSubPhase,
    /// The claims phase is a custom phase
    ClaimsAsCustom,
    /// Sub-phases are not validated
    SubPhaseIgnored,
    /// A phase that takes no marks ignores them, and does not refuse them
    StrayMarksIgnored,
    /// A claims check names the plain phase claims, whatever the phase of a create is
    PlainClaimsCheck,
    /// A claims registration that needs no notice is made without the launch extension
    NoGeneralForm,
    /// What waits for a decision has its notices checked only before allocation
    LateNoticeChecks,
    /// A notice is good for 48 hours after it was accepted
    ShortNoticeWindow,

    // Object policy.
    /// A check of a malformed name is refused
    MalformedCheckRefused,
    /// Domain names with upper-case letters are refused
    UpperCaseRefused,
    /// A check holds one name
    OneNamePerCheck,
    /// A deleted domain stays in pendingDelete for five minutes
    PendingDeletes,
    /// Transfers of domains are refused with 2106
    TransfersRefused,
    /// Renewals are refused with 2105
    RenewalsRefused,
    /// Info of another registrar's domain is refused with 2201
    PrivateDomains,
    /// Name servers are attributes of a domain
    HostAttributes,
    /// There are no contacts
    MinimumData,
    /// The second registrar has no contacts
    PerRegistrarData,
    /// DNSSEC takes keys instead of DS records
    KeyData,
    /// Authorisation information is handled as in RFC 9154
    SecureTransfer,
    /// As secure-transfer, and a create of a domain or a contact takes no password
    NoCreatePassword,
    /// A contact id is six letters, four digits, a hyphen and five digits
    ContactIdPattern,
    /// Each registrar has one contact, and cannot create, change or delete any
    ExistingContacts,
    /// A domain is created and renewed for two years at least
    MinimumPeriod,
    /// Objects show a registrar under another id than its login's
    SponsorIds,
    /// Every domain create needs an extension of the vendor's, which has a schema
    VendorExtension,
    /// As vendor-extension, and a name is unavailable to a check without that extension
    UnavailableWithoutExtension,
    /// Every domain and host command names a product in an extension
    ProductExtension,
    /// The create of an internationalised name gives its IDN table, and no other create does
    IdnTable,
    /// Every contact create gives eligibility data in an extension
    ContactEligibility,

    // Fees and tokens.
    /// Neither fees nor allocation tokens are offered
    NoFeesOrTokens,
    /// Every zone needs the fee extension
    FeesEverywhere,
    /// A command that agrees to more than its fee is refused
    ExactFees,
    /// Only a create is answered with fee data, and no balance is shown
    LeastFeeData,
    /// Names have no fee class
    NoFeeClasses,
    /// A fee check that cannot be priced gives one reason for each name, and no command
    FeeCheckFailsFast,
    /// A fee check gives no price for a name that is registered
    FreeNamesPricedOnly,
    /// Every zone needs allocation tokens
    TokensEverywhere,
    /// Tokens come from a file alone, and none is issued for a name
    ListedTokens,
    /// One token applies to every name, any number of times
    ReusableToken,
    /// A transfer needs no token, and takes none
    TransfersWithoutTokens,
    /// No registrar is shown a token
    TokensNeverShown,

    // Connections.
    /// A login needs a token in an extension
    LoginExtension,
    /// Every password has to be sent in the login security extension
    LoginSecurity,
    /// A command over 32 KiB gets 2500
    SmallCommands,
    /// A connection is closed after ten silent seconds without a login
    LoginDeadline,
    /// The first failed login gets 2501
    OneLoginAttempt,
    /// A failed login gets 2200, and the connection is closed
    FailedLoginHangsUp,
    /// A connection is closed, without an answer, at its twentieth command
    ShortSessions,
    /// A connection's twentieth command gets 2500
    ShortSessionsAnnounced,
    /// Each registrar's first and fiftieth command of each kind gets 2400
    TransientFailures,
    /// Commands beyond 100 a second are refused with 2306
    Throttled,
    /// A registrar's second session gets 2502
    OneSession,
    /// A registrar's second connection is closed before the greeting
    OneConnection,
    /// The target file does not give the limit on sessions
    UndeclaredSessions,
    /// TLS 1.3 is not offered
    Tls12Only,

    // Size.
    /// There is one registrar
    OneRegistrar,
    /// The only zone is sunrise.example
    OneZone,
    /// The only zone is zz--example
    OneOpenZone,
}
