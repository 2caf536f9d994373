//! The session in which `init --test-environment` tries creates. Each object is removed at once.

use std::sync::Arc;

use super::InitError;
use super::draft::Facts;
use super::options::Options;
use super::session::Phase;
use crate::scenario::Library;
use crate::script::{Adjustment, Runner, Setup, Trial};
use crate::target::{Target, Zone};
use crate::xml::Edition;

pub struct Creates<'a> {
    options: &'a Options,
    /// What the target file will say, as far as a create depends on it.
    pub settings: toml::Table,
    pub edition: Edition,
    pub runner: Arc<Runner>,
    /// For `[objects]` and the `[[registrar]]`.
    pub objects: Facts,
    pub registrar: Facts,
    pub leftovers: Vec<String>,
}

impl<'a> Creates<'a> {
    /// Logs in.
    pub async fn start(
        options: &'a Options,
        settings: toml::Table,
        edition: Edition,
        library: Arc<Library>,
    ) -> Result<Self, InitError> {
        let runner = Runner::new(options.target(settings.clone())?, library)?;
        runner.start().await;
        Ok(Self {
            options,
            settings,
            edition,
            runner,
            objects: Facts::default(),
            registrar: Facts::default(),
            leftovers: Vec::new(),
        })
    }

    /// Stops before anything is created that could then not be deleted.
    pub async fn refuse_unwanted_extension(&self, zone: &str) -> Result<(), InitError> {
        if self.options.extension().is_none() {
            return Ok(());
        }
        let setup = self.setup(self.zone(zone, ("open", None))?);
        match setup.try_fixture("first-check", &[]).await.refusal {
            Some(refusal) if setup.blames_extension(&refusal).await => {
                Err(InitError::Usage(format!(
                    "the server refuses {}, and accepts it without the --extension\nhelp: name only \
                     the commands that need it, as in --extension-for domain:create",
                    refusal.summary()
                )))
            }
            _ => Ok(()),
        }
    }

    /// Whether the contact that a domain needs can be made.
    pub async fn make_contact(&mut self) -> Result<bool, InitError> {
        let Some(refusal) = self
            .setup(Zone::default())
            .try_fixture("contacts", &[])
            .await
            .refusal
        else {
            return Ok(true);
        };
        if let Some(toml::Value::Table(objects)) = self.settings.get_mut("objects") {
            objects.insert("create_password".into(), false.into());
        }
        self.restart(self.settings.clone()).await?;
        if self
            .setup(Zone::default())
            .try_fixture("contacts", &[])
            .await
            .result
            .is_ok()
        {
            self.note(Adjustment::NoPassword, &mut Facts::default());
            return Ok(true);
        }
        let (summary, advice) = (refusal.summary(), refusal.advice());
        self.objects.doubt(
            "contacts",
            format!("No domain was tried: the server refuses {summary}. {advice}."),
        );
        Ok(false)
    }

    pub async fn finish(&mut self) {
        self.runner.finish().await;
        self.leftovers.extend(self.runner.pools.leftovers());
    }

    pub fn note(&mut self, adjustment: Adjustment, zone: &mut Facts) {
        match adjustment {
            Adjustment::GeneralForm(value) => zone.set(
                "general_form",
                value,
                "A plain create was refused with the launch extension.",
            ),
            Adjustment::MinimumYears(years) => zone.set(
                "minimum_years",
                i64::from(years),
                "A create without a period was refused.",
            ),
            Adjustment::NoPassword => self.objects.set(
                "create_password",
                false,
                "A create with a password was refused.",
            ),
            Adjustment::NameServers => self.objects.set(
                "name_servers",
                2,
                "A create without name servers was refused.",
            ),
        }
    }

    /// The runner does not know yet that this zone has applications, and cannot withdraw them.
    pub fn note_leftover(&mut self, trial: &Trial) {
        if let Some((id, name)) = text(trial, "application").zip(text(trial, "name"))
            && !matches!(code(trial, "delete_result"), Some(1000..2000))
        {
            self.leftovers.push(format!("application {id} for {name}"));
        }
    }

    pub fn setup(&self, zone: Zone) -> Setup<'_> {
        Setup {
            runner: &self.runner,
            zone,
            adjustments: Vec::new(),
        }
    }

    /// A zone whose creates name the phase, and carry a mark where one is at hand and usual.
    pub fn zone(&self, name: &str, phase: Phase) -> Result<Zone, InitError> {
        let mut table = zone_table(name, phase);
        if self.runner.clearinghouse.is_none() {
            table.insert("mark_models".into(), toml::Value::Array(Vec::new()));
        }
        let mut settings = self.settings.clone();
        settings.insert("zone".into(), vec![table].into());
        let mut zone = Target::unsurveyed(settings)?
            .zones
            .pop()
            .unwrap_or_default();
        zone.assumed.clear();
        Ok(zone)
    }

    pub async fn restart(&mut self, settings: toml::Table) -> Result<(), InitError> {
        self.finish().await;
        let library = self.runner.context.library.clone();
        self.runner = Runner::new(self.options.target(settings)?, library)?;
        self.runner.start().await;
        Ok(())
    }
}

pub fn zone_table(name: &str, (phase, sub_phase): Phase) -> toml::Table {
    let mut table = toml::toml! { name = name phase = phase general_form = true notices = false };
    table.extend(sub_phase.map(|sub_phase| ("sub_phase".into(), sub_phase.into())));
    table
}

pub fn create_result(trial: &Trial) -> Option<u16> {
    code(trial, "create_result").or(trial.refusal.as_ref().map(|refusal| refusal.code))
}

pub fn code(trial: &Trial, variable: &str) -> Option<u16> {
    trial.scope.get(variable)?.clone().try_into().ok()
}

pub fn text(trial: &Trial, variable: &str) -> Option<String> {
    let text = trial.scope.get(variable)?.as_str()?;
    (!text.is_empty()).then(|| text.to_owned())
}
