//! The names of other files that a model has in it.

use farlight_protocol::{schema, text};
use percent_encoding::percent_decode_str;

pub const PICTURES: [&str; 13] =
    ["png", "jpg", "jpeg", "webp", "ktx2", "bmp", "gif", "tga", "tif", "tiff", "dds", "exr", "hdr"];
/// What may stand around a name, besides slashes and spaces.
const QUOTES: [char; 6] = ['\n', '\r', '"', '@', '>', '<'];

pub struct References {
    /// The parts of the file that can hold names, in lower case and with escapes undone.
    text: String,
    pub is_document: bool,
}

impl References {
    /// `ending` is the file's, and `more` is further text that may name files.
    pub fn new(ending: &str, contents: &[u8], more: &str) -> Self {
        let is_document = matches!(ending, "json" | "jsonc" | "md");
        let found = match ending {
            "obj" => {
                let text = text::decode(contents);
                Vec::from_iter(text.split(['\n', '\r']).filter(|line| !line.starts_with(['v', 'f', '#']))).join("\n")
            }
            "ply" => String::from_utf8_lossy(&contents[..contents.len().min(8192)]).into_owned(),
            "fbx" if contents.starts_with(b"Kaydara") => paths_among(contents),
            "usd" | "usdc" | "usda" => farlight_scenes::usd_names(contents).join("\n"),
            "mtl" | "dae" | "fbx" => text::decode(contents).into_owned(),
            _ if is_document || matches!(ending, "gltf" | "glb") => names_in_json(contents),
            _ => String::new(),
        };
        let text = format!("{found}\n{}\n{more}", percent_decode_str(&found).decode_utf8_lossy()).to_lowercase();
        Self { text, is_document }
    }

    pub fn mention(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        let mut spellings = std::iter::once(name.clone()).chain(text::misreadings(&name)).chain(as_tile(&name));
        spellings.any(|spelling| self.mention_as(&spelling))
    }

    /// A picture counts under any ending, since importers find one that was converted.
    fn mention_as(&self, name: &str) -> bool {
        let Some((stem, kind)) = name.rsplit_once('.') else { return false };
        let wanted = if PICTURES.contains(&kind) { &name[..=stem.len()] } else { name };
        let is_boundary = |letter: char| QUOTES.contains(&letter) || ['/', '\\', ' ', '\t'].contains(&letter);
        self.text.match_indices(wanted).any(|(at, _)| at == 0 || self.text[..at].ends_with(is_boundary))
    }

    /// The folders of the paths that begin with `../`.
    pub fn folders_above(&self) -> impl Iterator<Item = &str> {
        self.text.split(QUOTES).filter_map(|line| {
            let path = &line[line.find("../").into_iter().chain(line.find("..\\")).min()?..];
            Some(&path[..path.rfind(['/', '\\'])?])
        })
    }
}

/// How a model would name the set of UDIM tiles that this picture is one of.
fn as_tile(name: &str) -> Vec<String> {
    let is_tile = |digits: &str| digits.parse().is_ok_and(|number: u32| (1001..=1100).contains(&number));
    let numbered = (0..name.len()).rfind(|at| name.get(*at..at + 4).is_some_and(is_tile)).map(|at| (at, at + 4));
    let numbered = numbered
        .into_iter()
        .flat_map(|span| ["<udim>", "&lt;udim&gt;", "%(udim)d", "_mapid_"].map(|mark| (span, mark)));
    let placed =
        name.rfind("_v").and_then(|middle| Some((name[..middle].rfind('u')?, middle + name[middle..].find('.')?)));
    let marked = numbered.chain(placed.map(|span| (span, "<uvtile>")));
    marked.map(|((start, end), mark)| [&name[..start], mark, &name[end..]].concat()).collect()
}

/// The stretches of text in a binary file that end as a file's name does.
fn paths_among(contents: &[u8]) -> String {
    let has_ending = |stretch: &&[u8]| {
        let tail = stretch.rsplit(|byte| *byte == b'.').next().filter(|tail| tail.len() < stretch.len());
        tail.is_some_and(|tail| tail.len() >= 3 && tail[..3].iter().all(u8::is_ascii_alphabetic))
    };
    let stretches = contents.split(u8::is_ascii_control).filter(has_ending);
    Vec::from_iter(stretches.map(String::from_utf8_lossy)).join("\n")
}

fn names_in_json(contents: &[u8]) -> String {
    let length = contents.get(12..).filter(|_| contents.starts_with(b"glTF")).and_then(|rest| rest.first_chunk());
    let json =
        length.and_then(|length| contents.get(20..20 + u32::from_le_bytes(*length) as usize)).unwrap_or(contents);
    let mut names = Vec::new();
    match schema::parse_loose_json(json) {
        Ok(json) => collect_names(&json, &mut names),
        // The importer takes more than this parser does.
        Err(_) => names.push(text::decode(json).into_owned()),
    }
    names.join("\n")
}

fn collect_names(json: &serde_json::Value, names: &mut Vec<String>) {
    let own = ["uri", "file", "source"].iter().filter_map(|field| json[field].as_str());
    names.extend(own.filter(|name| !name.starts_with("data:")).map(String::from));
    let children =
        json.as_array().into_iter().flatten().chain(json.as_object().into_iter().flat_map(|fields| fields.values()));
    children.for_each(|child| collect_names(child, names));
}
