//! Removing what a case made.

use crate::scenario::Scope;
use crate::session::client::Actor;
use crate::session::ledger::{Kind, Ledger, Made};
use crate::session::stop::{INTERNAL_ERROR, Stop};
use crate::target::Role;
use crate::xml::Element;

const DOES_NOT_EXIST: u16 = 2303;
const NOT_AUTHORISED: u16 = 2201;

impl Actor {
    /// Deletes everything in the ledger, and tells the engine what would not go.
    pub async fn clean_up(&mut self) {
        self.let_go().await;
        self.wary = false;
        // Objects refer to each other in any order, so what is refused is tried again while others go.
        loop {
            let remaining = self.ledger.made.clone();
            let mut refused = Vec::new();
            for made in remaining.iter().rev() {
                match self.remove(made).await {
                    Ok(()) => self.ledger.made.retain(|other| other != made),
                    Err(cause) => refused.push(format!("{made}: {cause}")),
                }
                self.write_journal([]);
            }
            if refused.is_empty() || refused.len() == remaining.len() {
                // The journal keeps them, for `eppspec cleanup`.
                self.ledger = Ledger::default();
                return self.engine.note_leftovers(refused);
            }
        }
    }

    /// An application whose create got no answer, or an answer without the id.
    async fn ask_for_id(&mut self, role: Role, scope: &Scope) -> Result<String, String> {
        let answer = self.ask(role, "launch/info", scope).await.ok();
        let launch = self.engine.target.edition.launch_namespace();
        let id = answer.as_ref().and_then(|answer| {
            answer
                .reply
                .document()?
                .root()
                .find(launch, "applicationID")
        });
        id.map(Element::token)
            .ok_or_else(|| "its id is not known, if it was made at all".into())
    }

    async fn remove(&mut self, made: &Made) -> Result<(), String> {
        let mut scope = self.engine.scope();
        scope.set("name", made.name.as_str());
        let template = match &made.kind {
            Kind::Application {
                id,
                phase,
                sub_phase,
            } => {
                scope.set("phase", phase.as_str());
                scope.set("sub_phase", sub_phase.clone());
                let id = match id {
                    Some(id) => id.clone(),
                    None => self.ask_for_id(made.role, &scope).await?,
                };
                scope.set("application", id);
                "launch/delete"
            }
            Kind::Domain => "domain/delete",
            Kind::Host => "host/delete",
            Kind::Contact => "contact/delete",
        };

        let mut answer = self.ask(made.role, template, &scope).await;
        if let Err(Stop::Again(_)) = answer {
            // Deleting our own object twice does no harm, and the transcript says so.
            self.log.remark(
                "clean up",
                "the connection ended, so the delete is sent again",
            );
            self.wary = true;
            answer = self.ask(made.role, template, &scope).await;
            self.wary = false;
        }
        // A transfer may have given it to the other registrar.
        let heir = if made.role == Role::Main {
            Role::Other
        } else {
            Role::Main
        };
        let is_refused = answer
            .as_ref()
            .is_ok_and(|answer| answer.reply.code() == Some(NOT_AUTHORISED));
        let mut sponsor = made.role;
        if is_refused
            && self.engine.target.other.is_some()
            && !matches!(made.kind, Kind::Application { .. })
        {
            sponsor = heir;
            answer = self.ask(heir, template, &scope).await;
        }
        // Concurrent deletes can deadlock in a server's database, and a 2400 may be transient.
        if answer
            .as_ref()
            .is_ok_and(|answer| answer.reply.code() == Some(INTERNAL_ERROR))
        {
            answer = self.ask(sponsor, template, &scope).await;
        }
        let is_held = answer
            .as_ref()
            .is_ok_and(|answer| matches!(answer.reply.code(), Some(2300 | 2304..=2306)));
        if is_held && self.release(sponsor, made).await {
            answer = self.ask(sponsor, template, &scope).await;
        }

        let answer = answer.map_err(|stop| stop.to_string())?;
        // Its finding stands, and the clean-up goes on.
        let _ = self.require_answer(&template.replace('/', " "), &answer);
        match answer.reply.code() {
            Some(1000..2000 | DOES_NOT_EXIST) => Ok(()),
            Some(code) => Err(format!("{code} {}", answer.reply.message())),
            None => Err(answer
                .trouble
                .unwrap_or_else(|| "the answer has no result".into())),
        }
    }
}
