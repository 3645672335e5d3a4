//! Pieces, and the records and long lists that are made of them.

use std::any::Any;
use std::sync::Arc;

use bytemuck::Pod;
use bytes::Bytes;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

use super::{Ledger, PieceId};
use crate::Image;

/// An edit stores anew each page that it touches, so pages are small.
const PAGE_BYTES: usize = 8192;
/// For items that vary in length, so that one that grows moves no other to the next page.
const ITEMS_IN_PAGE: usize = 128;
/// Part of the format.
const IDS_IN_INDEX: usize = 16;
const MOST_INLINE_BYTES: usize = 1024;

const _: () = assert!(cfg!(target_endian = "little"), "pages hold numbers as they are in memory");

pub trait PieceSink {
    /// Whoever has a piece must have all that it names too.
    fn has(&mut self, id: PieceId) -> bool;
    fn put(&mut self, id: PieceId, contents: &[u8]);
}

pub trait PieceSource {
    /// None if it is missing, or does not match its id.
    fn piece(&mut self, id: PieceId) -> Option<Bytes>;
    /// One of the files that the scene was uploaded as. Only panoramas are asked for.
    fn file(&mut self, path: &str) -> Option<Bytes>;
}

#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[error("the stored piece {0} is missing or damaged")]
pub struct Unreadable(pub PieceId);

pub(super) type Result<T> = std::result::Result<T, Unreadable>;

/// What several objects or states may share is a piece of its own.
pub(super) trait Shared: Any + Send + Sync + Sized {
    type Record: Serialize + DeserializeOwned;

    fn write(&self, writer: &mut Writer<'_>) -> Self::Record;
    fn read(record: Self::Record, reader: &mut Reader<'_>) -> Result<Self>;
}

#[derive(Serialize, Deserialize)]
pub(super) enum List {
    Inline(ByteBuf),
    /// The pages are the leaves of a tree of indexes.
    Paged {
        pages: usize,
        root: PieceId,
    },
}

pub(crate) struct Writer<'a> {
    ledger: &'a Ledger,
    sink: &'a mut dyn PieceSink,
}

pub(crate) struct Reader<'a> {
    ledger: &'a Ledger,
    pub source: &'a mut dyn PieceSource,
    /// Those that were not in memory already. They are not decoded yet.
    pub images: Vec<Arc<Image>>,
    pub warnings: Vec<String>,
    /// Of the lists read.
    pub bytes: usize,
}

impl<'a> Writer<'a> {
    pub fn new(ledger: &'a Ledger, sink: &'a mut dyn PieceSink) -> Self {
        ledger.forget_dropped();
        Self { ledger, sink }
    }

    pub(super) fn piece(&mut self, contents: &[u8]) -> PieceId {
        let id = PieceId::of(contents);
        if !self.sink.has(id) {
            self.sink.put(id, contents);
        }
        id
    }

    pub fn record(&mut self, record: &impl Serialize) -> PieceId {
        self.piece(&rmp_serde::to_vec_named(record).expect("records are plain data"))
    }

    pub(super) fn shared<T: Shared>(&mut self, value: &Arc<T>) -> PieceId {
        if let Some(id) = self.ledger.id_of(value).filter(|id| self.sink.has(*id)) {
            return id;
        }
        let record = value.write(self);
        let id = self.record(&record);
        self.ledger.note(id, value);
        id
    }

    pub(super) fn values<T: Pod>(&mut self, values: &[T]) -> List {
        self.pages(values.chunks(PAGE_BYTES / size_of::<T>()).map(bytemuck::cast_slice::<T, u8>))
    }

    /// `spell` adds an item's words.
    pub(super) fn items<T>(&mut self, items: &[T], spell: impl Fn(&T, &mut Vec<u32>)) -> List {
        self.pages(items.chunks(ITEMS_IN_PAGE).map(|page| {
            let mut words = Vec::with_capacity(PAGE_BYTES / 4);
            page.iter().for_each(|item| spell(item, &mut words));
            bytemuck::cast_slice::<u32, u8>(&words).to_vec()
        }))
    }

    fn pages(&mut self, pages: impl ExactSizeIterator<Item = impl AsRef<[u8]>>) -> List {
        let (count, mut pages) = (pages.len(), pages.peekable());
        let first = pages.peek().map_or(&[][..], AsRef::as_ref);
        if count <= 1 && first.len() <= MOST_INLINE_BYTES {
            return List::Inline(ByteBuf::from(first));
        }
        let mut level: Vec<PieceId> = pages.map(|page| self.piece(page.as_ref())).collect();
        while level.len() > 1 {
            level = level.chunks(IDS_IN_INDEX).map(|ids| self.piece(bytemuck::cast_slice(ids))).collect();
        }
        List::Paged { pages: count, root: level[0] }
    }
}

impl<'a> Reader<'a> {
    pub fn new(ledger: &'a Ledger, source: &'a mut dyn PieceSource) -> Self {
        ledger.forget_dropped();
        Self { ledger, source, images: Vec::new(), warnings: Vec::new(), bytes: 0 }
    }

    pub(super) fn piece(&mut self, id: PieceId) -> Result<Bytes> {
        self.source.piece(id).ok_or(Unreadable(id))
    }

    pub fn record<T: DeserializeOwned>(&mut self, id: PieceId) -> Result<T> {
        rmp_serde::from_slice(&self.piece(id)?).map_err(|_| Unreadable(id))
    }

    pub(super) fn shared<T: Shared>(&mut self, id: PieceId) -> Result<Arc<T>> {
        if let Some(value) = self.ledger.value_of(id) {
            return Ok(value);
        }
        let value = Arc::new(T::read(self.record(id)?, self)?);
        self.ledger.note(id, &value);
        Ok(value)
    }

    pub(super) fn all_shared<T: Shared>(&mut self, ids: &[PieceId]) -> Result<Vec<Arc<T>>> {
        ids.iter().map(|id| self.shared(*id)).collect()
    }

    pub(super) fn values<T: Pod>(&mut self, list: &List) -> Result<Vec<T>> {
        let values = match list {
            List::Inline(bytes) => bytemuck::pod_collect_to_vec(bytes),
            List::Paged { pages, root } => {
                let (mut level, mut reach) = (vec![*root], 1);
                while reach < *pages {
                    (level, reach) = (self.joined(&level)?, reach * IDS_IN_INDEX);
                }
                self.joined(&level)?
            }
        };
        self.bytes += size_of_val(values.as_slice());
        Ok(values)
    }

    /// `parse` takes one item's words from the front.
    pub(super) fn items<T>(&mut self, list: &List, parse: impl Fn(&mut Words<'_>) -> T) -> Result<Vec<T>> {
        let words = self.values(list)?;
        let mut rest = Words(&words);
        Ok(std::iter::from_fn(|| (!rest.0.is_empty()).then(|| parse(&mut rest))).collect())
    }

    fn joined<T: Pod>(&mut self, ids: &[PieceId]) -> Result<Vec<T>> {
        let mut values = Vec::new();
        for id in ids {
            values.extend(self.piece(*id)?.chunks_exact(size_of::<T>()).map(bytemuck::pod_read_unaligned::<T>));
        }
        Ok(values)
    }
}

/// What is left of a list of items. Its pieces matched their ids, so it is as it was written.
pub(super) struct Words<'a>(&'a [u32]);

impl<'a> Words<'a> {
    pub fn take(&mut self, count: u32) -> &'a [u32] {
        self.0.split_off(..count as usize).expect("an item is whole")
    }

    pub fn one(&mut self) -> u32 {
        self.take(1)[0]
    }
}

impl<T: Pod + Send + Sync> Shared for Vec<T> {
    type Record = List;

    fn write(&self, writer: &mut Writer<'_>) -> List {
        writer.values(self)
    }

    fn read(list: List, reader: &mut Reader<'_>) -> Result<Self> {
        reader.values(&list)
    }
}
