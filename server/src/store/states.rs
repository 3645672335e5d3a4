//! A scene's history: its whole geometry at each position, from 0 before the first edit.
//!
//! A piece belongs to the first state that has it. States only ever go from the end, so a state's pieces outlast it,
//! and a piece is deleted with the last scene that has it.

use std::collections::HashSet;

use anyhow::Result;
use farlight_scenes::Scene;
use farlight_scenes::stored::{PieceId, PieceSink};
use rusqlite::{Connection, params};

use super::pieces::Packed;
use super::{Facts, Store};

pub struct State {
    pub position: u32,
    pub root: PieceId,
    /// The name of the drag that led to it.
    pub gesture: Option<String>,
    /// Less any warnings. They are slow to find, so an upgrade stores none.
    pub facts: Option<Facts>,
}

/// States that are to replace those from some position on, with the pieces that the earlier ones lack.
pub struct Draft<'a> {
    store: &'a Store,
    scene: &'a str,
    first: u32,
    /// Each with what it counts against the quota while it is applied.
    states: Vec<(State, u64)>,
    /// Each with the position that it belongs to.
    pieces: Vec<(PieceId, u32, Packed)>,
    known: HashSet<PieceId>,
    position: u32,
}

impl Draft<'_> {
    /// `scene` is the state at the first position, with none before it.
    pub fn begin_with(&mut self, scene: &Scene) {
        self.add(self.first, scene, None, 0);
    }

    /// `before` is the state at `position`, which is stored or in this draft.
    pub fn add_step(&mut self, position: u32, [before, after]: [&Scene; 2], gesture: Option<String>, bytes: u64) {
        self.position = position;
        before.save_groundwork_for(after, self);
        self.add(position + 1, after, gesture, bytes);
    }

    /// Stores the facts of the state at `position`, if that is in this draft.
    pub fn describe(&mut self, position: u32, scene: &Scene) {
        for (state, _) in self.states.iter_mut().filter(|(state, _)| state.position == position) {
            state.facts = Some(Facts { warnings: Vec::new(), ..Facts::of(scene) });
        }
    }

    fn add(&mut self, position: u32, scene: &Scene, gesture: Option<String>, bytes: u64) {
        self.position = position;
        let root = scene.save(self);
        self.states.push((State { position, root, gesture, facts: None }, bytes));
    }

    /// They must be on the disk before it is written.
    pub(super) fn files(&self) -> impl Iterator<Item = &[u8]> {
        self.pieces
            .iter()
            .filter_map(|(.., packed)| if let Packed::File(file) = packed { Some(&file[..]) } else { None })
    }

    pub(super) fn write(&self, database: &Connection) -> Result<()> {
        let in_rows =
            self.pieces.iter().map(|(.., packed)| if let Packed::Deflated(row) = packed { row.len() } else { 0 });
        // Once in the log, and once in the database.
        self.store.blobs.check_room(2 * in_rows.sum::<usize>() as u64)?;
        database
            .prepare_cached("DELETE FROM states WHERE scene_id = ?1 AND position >= ?2")?
            .execute(params![self.scene, self.first])?;
        let mut add_state = database.prepare_cached("INSERT INTO states VALUES (?1, ?2, ?3, ?4, ?5, ?6, 0)")?;
        for (State { position, root, gesture, facts }, bytes) in &self.states {
            let facts = facts.as_ref().map(serde_json::to_string).transpose()?;
            add_state.execute(params![self.scene, position, root.0, gesture, facts, *bytes as i64])?;
        }
        // Another scene may have the piece. Writing it again mends a damaged one.
        let mut add_piece = database.prepare_cached(
            "INSERT INTO pieces (hash, deflated) VALUES (?1, ?2) ON CONFLICT DO UPDATE SET deflated = ?2 WHERE deflated IS NOT ?2",
        )?;
        let mut own = database
            .prepare_cached("INSERT OR IGNORE INTO state_pieces SELECT ?1, id, ?2 FROM pieces WHERE hash = ?3")?;
        let mut count = database.prepare_cached(
            "UPDATE states SET geometry_bytes = geometry_bytes + ?3 WHERE scene_id = ?1 AND position = ?2",
        )?;
        for pieces in self.pieces.chunk_by(|a, b| a.1 == b.1) {
            let (position, mut bytes) = (pieces[0].1, 0);
            for (id, _, packed) in pieces {
                let (Packed::Deflated(contents) | Packed::File(contents)) = packed;
                add_piece.execute(params![id.0, matches!(packed, Packed::Deflated(_)).then_some(contents)])?;
                own.execute(params![self.scene, position, id.0])?;
                bytes += contents.len() as i64;
            }
            count.execute(params![self.scene, position, bytes])?;
        }
        Ok(())
    }
}

impl PieceSink for Draft<'_> {
    /// If the database cannot say, the piece is simply written again.
    fn has(&mut self, id: PieceId) -> bool {
        let is_stored = || {
            self.store.first_state_with(self.scene, id).is_ok_and(|first| first.is_some_and(|first| first < self.first))
        };
        self.known.contains(&id) || (self.first > 0 && is_stored() && self.known.insert(id))
    }

    fn put(&mut self, id: PieceId, contents: &[u8]) {
        self.known.insert(id);
        self.pieces.push((id, self.position, Packed::of(contents)));
    }
}

impl Store {
    /// For the states from position `first` on. Nobody else may change the scene until it is saved.
    pub fn draft<'a>(&'a self, scene: &'a str, first: u32) -> Draft<'a> {
        Draft {
            store: self,
            scene,
            first,
            states: Vec::new(),
            pieces: Vec::new(),
            known: HashSet::new(),
            position: first,
        }
    }

    /// The one at `position`, or else the nearest before it.
    pub fn state_up_to(&self, scene: &str, position: u32) -> Result<Option<State>> {
        let query = "SELECT position, root, gesture, facts FROM states WHERE scene_id = ?1 AND position <= ?2 ORDER BY position DESC LIMIT 1";
        let read = |(position, root, gesture, facts): (_, Vec<u8>, _, Option<String>)| {
            let facts = facts.and_then(|facts| serde_json::from_str(&facts).ok());
            Ok(State { position, root: PieceId(root.try_into().unwrap_or_default()), gesture, facts })
        };
        Ok(self.select(query, params![scene, position], read)?.pop())
    }

    pub fn state(&self, scene: &str, position: u32) -> Result<Option<State>> {
        Ok(self.state_up_to(scene, position)?.filter(|state| state.position == position))
    }

    pub fn first_state_with(&self, scene: &str, piece: PieceId) -> Result<Option<u32>> {
        let query =
            "SELECT position FROM pieces CROSS JOIN state_pieces ON piece = id WHERE hash = ?2 AND scene_id = ?1";
        Ok(self.select(query, params![scene, piece.0], |(position,)| Ok(position))?.pop())
    }
}

/// Those up to `position`. Their pieces are shared.
pub(super) fn copy(database: &Connection, from: &str, to: &str, position: u32) -> Result<()> {
    for query in [
        "INSERT INTO states SELECT ?2, position, root, gesture, facts, bytes, geometry_bytes FROM states WHERE scene_id = ?1 AND position <= ?3",
        "INSERT INTO state_pieces SELECT ?2, piece, position FROM state_pieces WHERE scene_id = ?1 AND position <= ?3",
    ] {
        database.execute(query, params![from, to, position])?;
    }
    Ok(())
}
