//! For each variant, what a client does to see it, and what it then sees.

use Mark::{Gains, Loses};
use jiff::{SignedDuration, Timestamp};

use super::probe::Move::{self, Connect, ConnectAsOther, Dawdle, Login, Send, WrongLogin};
use crate::reference::Variant;
use crate::tmch::Notice;
use crate::xml::ns;

const APPLIED: &str = "wanted.landrush.example";
const REGISTERED: &str = "wanted.claims.example";
const INVITED: &str = "wanted.token.example";
const PASSWORD: &str = "<authInfo><pw>Transfer-1</pw></authInfo>";
const LANDRUSH: &str = "<phase>landrush</phase>";
const CLAIMS: &str = "<phase>claims</phase>";
const OVERLAP: &str = "<phase name='landrush'>claims</phase>";
const TWO_DAYS: SignedDuration = SignedDuration::from_hours(48);

/// Text in the transcript with the variant and not without it, or the reverse.
#[derive(Debug)]
pub enum Mark {
    Gains(&'static str),
    Loses(&'static str),
}

/// What has to be on for a variant to make a difference.
pub fn company(variant: Variant) -> &'static [Variant] {
    match variant {
        Variant::UndeclaredSessions => &[Variant::OneSession],
        _ => &[],
    }
}

pub fn sign(variant: Variant) -> (Vec<Move>, Mark) {
    use Variant as V;
    let session = |moves: &[Move], mark| ([&[Login], moves].concat(), mark);
    let greeting = |mark| (Vec::new(), mark);
    let check = |names: &str| plain("check", names, "");
    let info = || plain("info", REGISTERED, "");
    let poll = || Send("<poll op='req'/>".into());
    let decide = |status| Move::Decide(APPLIED, status);
    match variant {
        V::OtherPrefixes => greeting(Gains("<ns0:greeting>")),
        V::NoPrefixes => session(&[check(REGISTERED)], Gains("<chkData xmlns=")),
        V::ByteOrderMark => greeting(Gains("[frame]\u{feff}<")),
        V::Utf16 => greeting(Gains("\0<\0e\0p\0p")),
        V::Comments => greeting(Gains("<lang>e<!--")),
        V::Cdata => greeting(Gains("<lang><![CDATA[")),
        V::SchemaLocation => greeting(Gains("xsi:schemaLocation=")),
        V::PaddedTokens => greeting(Gains("<lang>\n\t en\n")),
        V::TrailingNewline => greeting(Gains("</epp>\r\n[end]")),
        V::Pieces => (vec![Move::MeasureRecord], Gains("[first write: 3 bytes]")),
        V::WordBooleans => session(&[check(REGISTERED)], Gains("avail='true'")),
        V::WholeSeconds => greeting(Loses("[fraction]")),
        V::LongFractions => greeting(Gains("000000000Z</svDate>")),

        V::ImplicitValidator => session(&[claims_check(CLAIMS)], Gains("<launch:claimKey>")),
        V::SeveralResults => session(&[info()], Gains("</result><result")),
        V::ValueMarkup => session(&[info()], Gains("<value>see <at")),
        V::OwnWords => session(&[], Loses("Command completed successfully")),
        V::OpaquePollIds => session(&[apply(), decide("rejected"), poll()], Gains("id=\"&lt;1")),
        V::OpaqueApplicationIds => session(&[apply()], Gains("applicationID>&lt;")),
        V::NoLaunchStatus => session(&[apply(), application("info")], Loses("<launch:status")),
        V::NoApplicationIdInInfo => session(
            &[apply(), application("info")],
            Loses("</launch:applicationID><launch:status"),
        ),
        V::NoHistory => session(&[register(), info()], Loses("<domain:crID>")),
        V::NoAuthInfo => session(&[register(), info()], Loses("<domain:authInfo>")),
        V::NoExpiry => session(&[register(), info()], Loses("<domain:exDate>")),
        V::NoCheckReasons => session(&[check("a.elsewhere")], Loses("<domain:reason>")),
        V::ChecksReversed => session(
            &[check("a.zz--example</name><name>b.zz--example")],
            Gains("a.zz--example</domain:name></domain:cd></domain:chkData>"),
        ),
        V::QueueEverywhere => session(&[apply(), decide("rejected"), info()], Gains("<msgQ")),
        V::AckNamesNext => {
            let ack = Send("<poll op='ack' msgID='{message}'/>".into());
            session(
                &[
                    apply(),
                    decide("validated"),
                    decide("rejected"),
                    poll(),
                    ack,
                ],
                Gains("id=\"M2\""),
            )
        }

        V::ApplicationsDone => session(&[apply()], Loses("code=\"1001\"")),
        V::NoApplications => session(&[apply()], Loses("applicationID")),
        V::SkippedStatuses => session(
            &[apply(), decide("validated"), poll()],
            Gains("code=\"1300\""),
        ),
        V::StartValidated => session(&[apply(), application("info")], Gains("s=\"validated\"")),
        V::StartPendingAllocation => session(
            &[apply(), application("info")],
            Gains("s=\"pendingAllocation\""),
        ),
        V::MessageAtCreate => session(&[apply(), poll()], Gains("s=\"pendingValidation\"")),
        V::OneApplicationEach => session(&[apply(), apply()], Gains("code=\"2302\"")),
        V::OneApplicationPerName => session(
            &[apply(), ConnectAsOther, Login, apply()],
            Gains("code=\"2302\""),
        ),
        V::NoRegistrationInfo => session(
            &[register(), launch("info", REGISTERED, "", CLAIMS)],
            Gains("code=\"2103\""),
        ),
        V::PlainClaimsCheck => session(
            &[launch("check", "{listed}.overlap.example", "", OVERLAP)],
            Gains("code=\"2306\""),
        ),
        V::NoGeneralForm => session(
            &[launch("create", REGISTERED, PASSWORD, CLAIMS)],
            Gains("code=\"2306\""),
        ),
        V::LateNoticeChecks => session(
            &[
                launch("create", "{listed}.overlap.example", PASSWORD, OVERLAP),
                Move::Decide("{listed}.overlap.example", "allocated"),
            ],
            Gains("lacked a sound claims notice"),
        ),
        V::ShortNoticeWindow => {
            let now = Timestamp::now();
            let Notice { id, not_after, .. } = Notice::mint("wanted", None, now, TWO_DAYS);
            let notice = format!(
                "{CLAIMS}<notice><noticeID>{id}</noticeID><notAfter>{not_after}</notAfter><acceptedDate>{}</acceptedDate></notice>",
                now - 2 * TWO_DAYS,
            );
            session(
                &[launch("create", REGISTERED, PASSWORD, &notice)],
                Gains("too long ago"),
            )
        }
        V::WithdrawnKept => session(
            &[apply(), application("delete"), application("info")],
            Gains("s=\"rejected\""),
        ),
        V::DecidedGone => session(
            &[apply(), decide("rejected"), application("info")],
            Gains("code=\"2303\""),
        ),
        V::NoLaunchInfo => session(&[apply(), application("info")], Gains("code=\"2102\"")),
        V::ApplicationsFinal => session(&[apply(), application("delete")], Gains("code=\"2102\"")),
        V::ClaimsWithSubPhase => session(
            &[claims_check("<phase name='general'>claims</phase>")],
            Gains("claimKey"),
        ),
        V::ClaimsAsCustom => session(
            &[claims_check("<phase name='claims-general'>custom</phase>")],
            Gains("claimKey"),
        ),
        V::SubPhaseIgnored => session(
            &[launch(
                "create",
                APPLIED,
                PASSWORD,
                "<phase name='any'>landrush</phase>",
            )],
            Gains("name=\"any\""),
        ),
        V::StrayMarksIgnored => {
            let evidence = format!("{LANDRUSH}<codeMark><code>12345</code></codeMark>");
            session(
                &[launch("create", APPLIED, PASSWORD, &evidence)],
                Gains("applicationID"),
            )
        }

        V::MalformedCheckRefused => session(&[check("-a.zz--example")], Gains("code=\"2005\"")),
        V::UpperCaseRefused => session(&[check("A.zz--example")], Gains("code=\"2306\"")),
        V::OneNamePerCheck => session(
            &[check("a.zz--example</name><name>b.zz--example")],
            Gains("code=\"2306\""),
        ),
        V::PendingDeletes => session(
            &[register(), plain("delete", REGISTERED, ""), info()],
            Gains("s=\"pendingDelete\""),
        ),
        V::TransfersRefused => session(
            &[
                register(),
                ConnectAsOther,
                Login,
                plain("transfer op='request'", REGISTERED, PASSWORD),
            ],
            Gains("code=\"2106\""),
        ),
        V::RenewalsRefused => session(
            &[
                register(),
                plain("renew", REGISTERED, "<curExpDate>2030-01-01</curExpDate>"),
            ],
            Gains("code=\"2105\""),
        ),
        V::PrivateDomains => session(
            &[register(), ConnectAsOther, Login, info()],
            Gains("code=\"2201\""),
        ),
        V::HostAttributes => greeting(Loses(ns::HOST)),
        V::MinimumData => greeting(Loses(ns::CONTACT)),
        V::PerRegistrarData => session(
            &[
                ConnectAsOther,
                Login,
                plain("create", "a.zz--example", PASSWORD),
            ],
            Gains("<domain:creData"),
        ),
        V::KeyData => session(&[signed_with_key()], Gains("<domain:creData")),
        V::SecureTransfer => greeting(Gains("secure-authinfo-transfer")),
        V::NoCreatePassword => session(&[register()], Gains("the authInfo of a create is empty")),
        V::ContactIdPattern => session(&[create_contact()], Gains("code=\"2306\"")),
        V::ExistingContacts => session(&[create_contact()], Gains("code=\"2201\"")),
        V::MinimumPeriod => {
            let one_year = format!("<period unit='y'>1</period>{PASSWORD}");
            session(
                &[plain("create", REGISTERED, &one_year)],
                Gains("24 months at least"),
            )
        }
        V::SponsorIds => session(&[register(), info()], Gains("clID>sponsor-one<")),
        V::VendorExtension => session(&[register()], Gains("has to state the intended use")),
        V::UnavailableWithoutExtension => session(&[check(REGISTERED)], Gains("avail=\"0\"")),
        V::ProductExtension => session(&[check(REGISTERED)], Gains("has to give a product")),
        V::IdnTable => session(
            &[plain("create", "xn--bcher-kva.claims.example", PASSWORD)],
            Gains("has to give an IDN table"),
        ),
        V::ContactEligibility => session(&[create_contact()], Gains("contact's eligibility")),

        V::NoFeesOrTokens => greeting(Loses(ns::FEE)),
        V::FeesEverywhere => session(&[register()], Gains("code=\"2003\"")),
        V::ExactFees => {
            let both = token() + &fee("create", "<fee>99</fee>");
            session(
                &[extended("create", INVITED, PASSWORD, &both)],
                Gains("the fee is 10.50"),
            )
        }
        V::LeastFeeData => session(&[allocate(INVITED)], Loses("<fee:balance>")),
        V::NoFeeClasses => session(&[fee_check(1)], Loses("<fee:class>")),
        V::FeeCheckFailsFast => session(&[fee_check(99)], Loses("<fee:command")),
        V::FreeNamesPricedOnly => {
            session(&[allocate(INVITED), fee_check(1)], Loses("<fee:command"))
        }
        V::TokensEverywhere => session(&[register()], Gains("code=\"2201\"")),
        V::ListedTokens => (vec![Move::ReadTargetFile], Loses("issue_token")),
        V::ReusableToken => session(
            &[allocate(INVITED), allocate("other.token.example")],
            Loses("code=\"2201\""),
        ),
        V::TransfersWithoutTokens => session(
            &[
                allocate(INVITED),
                ConnectAsOther,
                Login,
                plain("transfer op='request'", INVITED, PASSWORD),
            ],
            Gains("<domain:trnData"),
        ),
        V::TokensNeverShown => {
            let marker = format!("<info xmlns='{}'/>", ns::TOKEN);
            session(
                &[allocate(INVITED), extended("info", INVITED, "", &marker)],
                Gains("code=\"2201\""),
            )
        }

        V::LoginExtension => session(&[], Gains("code=\"2200\"")),
        V::LoginSecurity => session(&[], Gains("code=\"2200\"")),
        V::SmallCommands => session(
            &[plain("check", REGISTERED, &" ".repeat(32 * 1024))],
            Gains("code=\"2500\""),
        ),
        V::LoginDeadline => (vec![Dawdle], Gains("[closed]")),
        V::OneLoginAttempt => (vec![WrongLogin], Gains("code=\"2501\"")),
        V::FailedLoginHangsUp => (vec![WrongLogin, Login], Gains("[closed]")),
        V::ShortSessions => session(&vec![poll(); 19], Gains("[closed]")),
        V::ShortSessionsAnnounced => session(&vec![poll(); 19], Gains("code=\"2500\"")),
        V::TransientFailures => session(&[poll()], Gains("code=\"2400\"")),
        V::Throttled => session(&vec![poll(); 10], Gains("too many commands")),
        V::OneSession => session(&[Connect, Login], Gains("code=\"2502\"")),
        V::OneConnection => (vec![Connect], Gains("[closed]")),
        V::UndeclaredSessions => (vec![Move::ReadTargetFile], Loses("sessions = 1")),
        V::Tls12Only => greeting(Gains("[TLSv1_2]")),

        V::OneRegistrar => session(
            &[ConnectAsOther, Login, register(), info()],
            Loses("registrar-two"),
        ),
        V::OneZone => session(&[check("a.zz--example")], Gains("Not in a zone")),
        V::OneOpenZone => session(&[check("a.sunrise.example")], Gains("Not in a zone")),
    }
}

/// `verb` may carry attributes, as in `transfer op='request'`.
fn command(verb: &str, name: &str, rest: &str) -> String {
    let tag = verb.split(' ').next().unwrap();
    let domain = ns::DOMAIN;
    format!("<{verb}><{tag} xmlns='{domain}'><name>{name}</name>{rest}</{tag}></{tag}>")
}

fn plain(verb: &str, name: &str, rest: &str) -> Move {
    Send(command(verb, name, rest))
}

fn launch(verb: &str, name: &str, rest: &str, extension: &str) -> Move {
    let (command, launch) = (command(verb, name, rest), ns::LAUNCH);
    Send(format!(
        "{command}<extension><{verb} xmlns='{launch}'>{extension}</{verb}></extension>"
    ))
}

fn extended(verb: &str, name: &str, rest: &str, extension: &str) -> Move {
    let command = command(verb, name, rest);
    Send(format!("{command}<extension>{extension}</extension>"))
}

fn fee(verb: &str, inside: &str) -> String {
    format!("<{verb} xmlns='{}'>{inside}</{verb}>", ns::FEE)
}

fn fee_check(years: u8) -> Move {
    let asked = format!("<command name='create'><period unit='y'>{years}</period></command>");
    extended("check", INVITED, "", &fee("check", &asked))
}

fn token() -> String {
    format!(
        "<allocationToken xmlns='{}'>{{token}}</allocationToken>",
        ns::TOKEN
    )
}

fn allocate(name: &str) -> Move {
    extended("create", name, PASSWORD, &token())
}

fn register() -> Move {
    plain("create", REGISTERED, PASSWORD)
}

fn create_contact() -> Move {
    Send(format!(
        "<create><create xmlns='{}'><id>holder</id><postalInfo type='int'><name>A</name>
         <addr><city>B</city><cc>US</cc></addr></postalInfo><email>a@example.net</email>
         {PASSWORD}</create></create>",
        ns::CONTACT
    ))
}

fn apply() -> Move {
    launch("create", APPLIED, PASSWORD, LANDRUSH)
}

fn application(verb: &str) -> Move {
    let subject = format!("{LANDRUSH}<applicationID>{{application}}</applicationID>");
    launch(verb, APPLIED, "", &subject)
}

fn claims_check(phase: &str) -> Move {
    launch("check", "{listed}.claims.example", "", phase)
}

fn signed_with_key() -> Move {
    let (command, dnssec) = (command("create", REGISTERED, PASSWORD), ns::SECDNS);
    Send(format!(
        "{command}<extension><create xmlns='{dnssec}'><keyData>
         <flags>257</flags><protocol>3</protocol><alg>15</alg><pubKey>{}=</pubKey>
         </keyData></create></extension>",
        "A".repeat(43)
    ))
}
