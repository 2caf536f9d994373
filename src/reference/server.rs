//! Starting a registry: its ports, its credentials and its folder.

use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use jiff::Timestamp;
use tokio::net::TcpListener;
use tokio::task::JoinSet;

use super::accounts::Accounts;
use super::files::{self, Description};
use super::folder::{self, Folder};
use super::net::pki::Pki;
use super::net::second::SecondPort;
use super::net::{self, control};
use super::objects;
use super::operator::Operator;
use super::policy::Policy;
use super::registry::Registry;
use super::settings::{REGISTRARS, Settings};
use super::start_error::StartError;
use super::switches::{Fault, Faults, Variant};
use super::variants;
use crate::input::InputError;
use crate::tmch::{self, Trust};
use crate::xml::{Edition, Schemas};

const KIT_FOLDER: &str = "tmch";
const LISTED_TOKENS: usize = 2000;
const HOUSEKEEPING: Duration = Duration::from_mins(1);

#[derive(Clone, Debug)]
pub struct Options {
    /// Receives the target file, the certificates and the clearinghouse kit.
    pub dir: PathBuf,
    pub listen: SocketAddr,
    pub plain: bool,
    pub edition: Edition,
    pub faults: Vec<Fault>,
    /// A kit, or a folder of ICANN's test files, in place of the kit in `dir`.
    pub tmch: Option<PathBuf>,
    pub policy: Policy,
}

impl Options {
    /// A correct registry with TLS, on a free loopback port.
    pub fn new(dir: impl Into<PathBuf>) -> Self {
        Self {
            dir: dir.into(),
            listen: (Ipv4Addr::LOCALHOST, 0).into(),
            plain: false,
            edition: Edition::default(),
            faults: Vec::new(),
            tmch: None,
            policy: Policy::default(),
        }
    }
}

/// A running registry. Dropping it closes its ports and connections.
pub struct Server {
    address: SocketAddr,
    target_file: PathBuf,
    operator: Operator,
    _tasks: JoinSet<()>,
    _folder: Folder,
}

impl Server {
    pub async fn start(options: Options) -> Result<Self, StartError> {
        if let Some((one, other)) = Variant::rivals_among(&options.policy.variants) {
            let message = format!("{one} and {other} cannot hold together");
            return Err(InputError::new("--variant", message).into());
        }
        let (listener, address) = listen(options.listen).await?;
        let (control_listener, control_address) = listen((Ipv4Addr::LOCALHOST, 0).into()).await?;
        let folder = Folder::open(&options.dir)?;
        let kit = clearinghouse(&options, &folder)?;
        let settings = settings(&options, kit.as_deref())?;
        let second = SecondPort::reserve().map_err(no_second_port)?;
        let zones = variants::zones(&settings);
        let mut credentials = Vec::new();
        let registrars: &[&str] = if settings.policy.has(Variant::OneRegistrar) {
            &REGISTRARS[..1]
        } else {
            &REGISTRARS
        };
        for id in registrars {
            // Sixteen characters is EPP's limit; the start gives every password both cases.
            credentials.push((id.to_string(), format!("Pw{}", secret(7)?)));
        }
        let pki = (!options.plain)
            .then(|| Pki::generate(registrars, address.ip(), &settings.faults))
            .transpose()?;
        let tls = pki
            .as_ref()
            .map(|pki| pki.acceptor(&settings))
            .transpose()?;
        let control = control::Access::new(control_address, secret(24)?);

        let target_file = files::write(
            &folder,
            &Description {
                address,
                second_address: second.address,
                settings: &settings,
                zones: &zones,
                credentials: &credentials,
                pki: pki.as_ref(),
                clearinghouse: kit.as_deref(),
                control: &control,
            },
        )?;

        let open = |settings: Settings| {
            let accounts =
                Accounts::new(credentials.clone(), settings.policy.sessions_per_registrar);
            let zones = variants::zones(&settings);
            Arc::new(Registry::new(settings, accounts, zones))
        };
        let registry = open(settings);
        let behind_second = if registry.settings.faults.has(Fault::SecondAddressOutOfStep) {
            open(self::settings(&options, kit.as_deref())?)
        } else {
            registry.clone()
        };
        let operator = Operator(registry.clone());
        let mut tasks = JoinSet::new();
        tasks.spawn(
            second
                .serve(tls.clone(), behind_second)
                .map_err(no_second_port)?,
        );
        tasks.spawn(net::serve(listener, tls, registry.clone()));
        tasks.spawn(control::serve(control_listener, control, operator.clone()));
        tasks.spawn(keep_house(registry));
        Ok(Self {
            address,
            target_file,
            operator,
            _tasks: tasks,
            _folder: folder,
        })
    }

    pub fn address(&self) -> SocketAddr {
        self.address
    }

    pub fn target_file(&self) -> &Path {
        &self.target_file
    }

    pub fn operator(&self) -> Operator {
        self.operator.clone()
    }
}

fn settings(options: &Options, kit: Option<&Path>) -> Result<Settings, InputError> {
    Ok(Settings {
        edition: options.edition,
        policy: options.policy.clone(),
        faults: Faults::new(options.faults.clone()),
        schemas: Schemas::embedded(options.edition),
        trust: kit.map(Trust::open).transpose()?.unwrap_or_default(),
        tokens: Vec::from_iter((0..LISTED_TOKENS).map(|_| objects::random_token())),
    })
}

fn no_second_port(cause: std::io::Error) -> StartError {
    let address = (Ipv4Addr::LOCALHOST, 0).into();
    StartError::Listen { address, cause }
}

async fn listen(address: SocketAddr) -> Result<(TcpListener, SocketAddr), StartError> {
    let failed = |cause| StartError::Listen { address, cause };
    let listener = TcpListener::bind(address).await.map_err(failed)?;
    let bound = listener.local_addr().map_err(failed)?;
    Ok((listener, bound))
}

/// The folder of clearinghouse files, made if need be. The 2011 edition has no use for one.
fn clearinghouse(options: &Options, folder: &Folder) -> Result<Option<PathBuf>, InputError> {
    if options.edition == Edition::Draft2011 {
        return Ok(None);
    }
    if let Some(dir) = &options.tmch {
        return folder::absolute(dir).map(Some);
    }
    let kit = folder.path(KIT_FOLDER);
    if !tmch::is_kit(&kit) {
        tmch::create_kit(&kit, tmch::DEFAULT_LABELS, Timestamp::now())?;
    }
    Ok(Some(kit))
}

/// Random bytes as hexadecimal text.
fn secret(bytes: usize) -> Result<String, StartError> {
    let mut random = vec![0_u8; bytes];
    aws_lc_rs::rand::fill(&mut random)
        .map_err(|error| StartError::Credentials(error.to_string()))?;
    Ok(hex::encode(random))
}

async fn keep_house(registry: Arc<Registry>) {
    loop {
        tokio::time::sleep(HOUSEKEEPING).await;
        objects::keep_house(&mut registry.store(), Timestamp::now());
    }
}
