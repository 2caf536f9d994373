//! The objects of a case, and what one of them means for the others.

use super::field::{Field, Values};
use super::object::{Event, Key, Object, ObjectKind, Stage, Unread};
use super::values::is_within;

/// Beyond this many the oldest is forgotten, so that memory stays flat in a load.
const MOST_OBJECTS: usize = 64;

/// The launch statuses that leave an object waiting, with all its data.
const WAITING: [&str; 4] = [
    "pendingValidation",
    "validated",
    "invalid",
    "pendingAllocation",
];

#[derive(Default)]
pub struct Objects(Vec<Object>);

impl Objects {
    pub fn get(&self, key: &Key) -> Option<&Object> {
        self.0.iter().find(|object| object.key == *key)
    }

    pub fn get_mut(&mut self, key: &Key) -> Option<&mut Object> {
        self.0.iter_mut().find(|object| object.key == *key)
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut Object> {
        self.0.iter_mut()
    }

    pub fn add(&mut self, object: Object) {
        self.remove(&object.key);
        if self.0.len() >= MOST_OBJECTS {
            self.0.remove(0);
        }
        self.0.push(object);
    }

    pub fn remove(&mut self, key: &Key) {
        self.0.retain(|object| object.key != *key);
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    /// Forgets every object that a command with this key may have meant, and what hangs on them.
    pub fn forget_around(&mut self, key: &Key) {
        self.0.retain(|object| {
            let has_id = key.application.is_some() && object.key.application == key.application;
            object.key.name != key.name && !has_id
        });
        self.forget_links(key);
        if key.kind == ObjectKind::Host {
            // It may have been renamed into any domain.
            for object in &mut self.0 {
                object.forget(&[Field::Subordinates]);
                if object.key.kind == ObjectKind::Domain {
                    object.touch();
                }
            }
        }
    }

    /// What becomes of the references to an object that goes or is renamed is the server's choice.
    pub fn forget_links(&mut self, key: &Key) {
        let is_meant = |name: &str| match key.kind {
            ObjectKind::Domain => is_within(name, &key.name),
            _ => name == key.name,
        };
        if key.kind == ObjectKind::Domain {
            self.0
                .retain(|each| each.key.kind != ObjectKind::Host || !is_meant(&each.key.name));
        }
        for object in self.0.iter_mut().filter(|object| object.key != *key) {
            let before = object.fields.len();
            object.fields.retain(|field, known| {
                use Field::*;
                !matches!(field, NameServers | Registrant | Contact(_))
                    || !known.has.iter().any(|value| is_meant(value))
            });
            if object.fields.len() < before {
                object.touch();
            }
        }
    }

    /// Domains should follow a host to its new name (RFC 5732 §3.2.5).
    pub fn follow_rename(&mut self, old: &str, new: &str) {
        for object in &mut self.0 {
            let servers = object.fields.get_mut(&Field::NameServers);
            if let Some(servers) = servers.filter(|it| it.has.contains(old)) {
                servers.has.remove(old);
                servers.has.insert(new.to_owned());
                servers.leave_to_policy();
                object.touch();
            }
        }
    }

    /// Whether a registration is known to use the host or contact.
    pub fn is_linked(&self, key: &Key) -> bool {
        let mut users = self.0.iter().filter(|it| it.stage == Stage::Existing);
        users.any(|user| user.refers_to(key))
    }

    /// The registration that a host is subordinate to.
    pub fn superordinate(&mut self, host: &str) -> Option<&mut Object> {
        self.0.iter_mut().find(|object| {
            let key = &object.key;
            (key.kind, &key.application) == (ObjectKind::Domain, &None)
                && object.is_live()
                && is_within(host, &key.name)
        })
    }

    pub fn list_subordinate(&mut self, host: &str, exists: bool) {
        if let Some(domain) = self.superordinate(host) {
            let (host, none) = (Values::from([host.to_owned()]), Values::new());
            let (removed, added) = if exists { (none, host) } else { (host, none) };
            domain.field(Field::Subordinates).change(&removed, &added);
            domain.touch();
        }
    }

    /// `status` is `None` if it is not known what the operator did.
    pub fn decide(&mut self, key: &Key, status: Option<&str>) {
        let waits = status.is_some_and(|status| WAITING.contains(&status));
        let winner = self.get(key).filter(|_| status == Some("allocated"));
        let winner = winner.filter(|each| each.stage == Stage::Undecided);
        let winner = winner.cloned();
        let rivals = self.0.iter_mut().filter(|each| each.key.name == key.name);
        for object in rivals.filter(|object| object.is_live()) {
            object.touch();
            if status == Some("rejected") && object.key != *key {
                object.note(Event::RivalEnded);
            } else if !waits {
                object.stage = Stage::Unknown;
            }
        }
        if let Some(mut registration) = winner {
            registration.allocate();
            self.add(registration);
        }
    }

    pub fn decide_all(&mut self) {
        for object in self.0.iter_mut().filter(|object| object.is_live()) {
            object.touch();
            if object.stage == Stage::Undecided {
                object.stage = Stage::Unknown;
            }
        }
    }

    /// Tells every object of a transform, so that a change in it can be put down to that.
    pub fn note_transform(&mut self, key: &Key, command: &str, is_delete: bool, succeeded: bool) {
        for object in self.0.iter_mut().filter(|object| object.is_live()) {
            object.note(match (object.key == *key, succeeded) {
                (true, true) => Event::Accepted,
                (true, false) if is_delete => Event::DeleteRefused,
                (true, false) => Event::Refused(command.to_owned()),
                _ if is_delete && object.key.name == key.name => Event::RivalEnded,
                _ => Event::Elsewhere(command.to_owned()),
            });
        }
    }

    pub fn take_unread(&mut self, is_wanted: impl Fn(&Key) -> bool) -> Vec<Unread> {
        let mut unread = Vec::new();
        for object in self.0.iter_mut().filter(|object| is_wanted(&object.key)) {
            if std::mem::take(&mut object.is_unread) && object.stage != Stage::Unknown {
                unread.push(object.to_read());
            }
        }
        unread
    }
}
