//! Who is asking, and what they may do. Every rule of access is here.

use std::sync::Arc;

use farlight_protocol::text::excerpt;
use farlight_protocol::{RenderRequest, SceneDocument, Technique};

use super::Account;
use crate::problem::{Problem, Result};
use crate::store::{Owner, Role, Sharing, Summary, User};

#[derive(Clone)]
pub struct Caller {
    pub identity: Identity,
    pub account: Arc<Account>,
}

#[derive(Clone)]
pub enum Identity {
    /// Nobody signs in, and whoever can reach the server may do everything.
    Local,
    Guest,
    /// With the token that they showed.
    User(User, Arc<str>),
}

impl Caller {
    pub fn user(&self) -> Option<&User> {
        if let Identity::User(user, _) = &self.identity { Some(user) } else { None }
    }

    /// Of what they make.
    pub fn as_owner(&self) -> Option<Owner> {
        self.user().map(|user| Owner { id: user.id.clone(), name: user.name.clone() })
    }

    pub fn id(&self) -> Option<&str> {
        self.user().map(|user| user.id.as_str())
    }

    pub fn is_guest(&self) -> bool {
        matches!(self.identity, Identity::Guest)
    }

    pub fn is_teacher(&self) -> bool {
        matches!(self.identity, Identity::Local | Identity::User(User { role: Role::Teacher, .. }, _))
    }

    /// Teachers may do whatever an owner may.
    pub fn manages(&self, owner: Option<&str>) -> bool {
        self.is_teacher() || (owner.is_some() && owner == self.id())
    }

    pub fn require_member(&self) -> Result<()> {
        match self.is_guest() {
            true => {
                Err(Problem::unauthorized("sign in with your link, or send `Authorization: Bearer` with your token"))
            }
            false => Ok(()),
        }
    }

    pub fn require_teacher(&self) -> Result<()> {
        self.require_member()?;
        if self.is_teacher() { Ok(()) } else { Err(Problem::forbidden("only a teacher may do this")) }
    }

    /// A scene that is shared by link is shown only to those who have the link.
    pub fn sees_listed(&self, scene: &Summary) -> bool {
        self.manages(scene.owner_id()) || (!self.is_guest() && (scene.builtin || scene.sharing == Sharing::Class))
    }

    pub fn may_read(&self, scene: &Summary) -> bool {
        self.sees_listed(scene) || scene.sharing == Sharing::Link
    }

    /// What a scene was before its edits may be a solution that its owner has hidden.
    pub fn sees_history(&self, scene: &Summary) -> bool {
        scene.share_history || self.manages(scene.owner_id())
    }

    /// The same answer whether a scene is private or does not exist.
    pub fn missing_scene(&self, id: &str) -> Problem {
        let missing = || {
            Problem::not_found(format!(
                "there is no scene `{}` that you can see; GET /api/v1/scenes lists them",
                excerpt(id)
            ))
        };
        self.require_member().err().unwrap_or_else(missing)
    }

    /// For a scene that they may read. Changes to a built-in one are dealt with by the library.
    pub fn require_control(&self, scene: &Summary) -> Result<()> {
        self.require_member()?;
        match scene.builtin || self.manages(scene.owner_id()) {
            true => Ok(()),
            false => Err(Problem::forbidden(
                "this scene is shared with you to view only; POST /scenes/{id}/copy makes one of your own",
            )),
        }
    }

    /// Guests may run the shader that is saved with a scene, but no code of their own.
    pub fn check_technique(&self, request: &RenderRequest, document: &SceneDocument) -> Result<()> {
        let source = |technique: &Option<Technique>| Some(technique.as_ref()?.shader()?.source.clone());
        match source(&request.technique).filter(|_| self.is_guest()) {
            Some(own) if Some(&own) != source(&document.technique).as_ref() => {
                Err(Problem::unauthorized("sign in to run a shader of your own"))
            }
            _ => Ok(()),
        }
    }
}
