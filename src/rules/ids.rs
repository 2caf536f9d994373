//! The requirements that code checks. Their texts and citations are in `suites/requirements`.

macro_rules! rules {
    ($($name:ident = $id:literal,)*) => {
        $(pub const $name: &str = $id;)*

        /// The id of every requirement that is checked on each exchange.
        pub const EXCHANGE_RULES: &[&str] = &[$($id),*];
    };
}

rules! {
    XML_WELL_FORMED = "xml.well-formed",
    XML_SCHEMA = "xml.schema",
    XML_UNKNOWN_NAMESPACE = "xml.unknown-namespace",

    FRAME_ROOT = "frame.root",
    FRAME_DECLARATION = "frame.declaration",
    RESPONSE_KIND = "response.kind",
    GREETING_DATE = "greeting.date",
    GREETING_POLICY = "greeting.policy",
    RESPONSE_CLTRID = "response.cltrid",
    RESPONSE_SVTRID = "response.svtrid",
    RESULT_SINGLE_SUCCESS = "result.single-success",
    RESULT_LOGOUT = "result.logout",
    RESULT_POLL = "result.poll",
    RESULT_PENDING = "result.pending",
    MSGQ_MESSAGE = "msgq.message",
    MSGQ_EMPTY = "msgq.empty",
    MSGQ_DETAILS = "msgq.details",
    MSGQ_UNIQUE_ID = "msgq.unique-id",
    DATE_UTC = "date.utc",
    DATE_CLOCK = "date.clock",

    DATA_PRESENT = "data.present",
    DATA_ABSENT = "data.absent",
    DATA_OBJECT = "data.object",
    DATA_CHECK_NAMES = "data.check-names",
    DATA_HOSTS_FILTER = "data.hosts-filter",
    DATA_AUTH_INFO = "data.auth-info",
    DATA_ROID = "data.roid",
    DATA_STATUSES = "data.statuses",
    DATA_EXPIRY = "data.expiry",
    DATA_ADDRESS = "data.address",
    DATA_POSTAL_ASCII = "data.postal-ascii",

    LAUNCH_CHECK_DATA = "launch.check.data",
    LAUNCH_CHECK_NO_AVAILABILITY = "launch.check.no-availability",
    LAUNCH_CHECK_NAMES = "launch.check.names",
    LAUNCH_CHECK_MIRRORS_PHASE = "launch.check.mirrors-phase",
    LAUNCH_CHECK_TRADEMARK_PHASE = "launch.check.trademark-phase",
    LAUNCH_CHECK_CLAIM_KEY = "launch.check.claim-key",
    LAUNCH_CHECK_STRAY_CLAIM_KEY = "launch.check.stray-claim-key",
    LAUNCH_RESPONSE_SINGLE = "launch.response.single",
    LAUNCH_RESPONSE_UNEXTENDED = "launch.response.unextended",
    LAUNCH_INFO_DATA = "launch.info.data",
    LAUNCH_INFO_MATCHES = "launch.info.matches",
    LAUNCH_INFO_UNREQUESTED_MARK = "launch.info.unrequested-mark",
    LAUNCH_CREATE_MIRRORS_PHASE = "launch.create.mirrors-phase",
    LAUNCH_APPLICATION_DISTINCT_ID = "launch.application.distinct-id",
    LAUNCH_STATUS_PENDING_CREATE = "launch.status.pending-create",
    LAUNCH_STATUS_ONE_END = "launch.status.one-end",
    LAUNCH_CUSTOM_NAMED = "launch.custom.named",
    LAUNCH_POLL_RESULT_AGREES = "launch.poll.result-agrees",
    LAUNCH_POLL_INTERMEDIATE_DATA = "launch.poll.intermediate-data",
    LAUNCH_CLAIM_HAS_PVRC = "launch.claim.has-pvrc",
    MARK_HAS_RIGHT = "mark.has-right",
    MARK_HOLDER_NAMED = "mark.holder-named",
}
