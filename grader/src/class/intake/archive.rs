//! Reads a student's archive within limits. No name in it is ever used as a path, so nothing in it
//! can be written anywhere.

use super::node::Kind;
use super::search::{Search, tidy_path};
use anyhow::Result;
use std::cell::Cell;
use std::fs::File;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Seek};
use zip::read::{Config, ZipReadOptions};
use zip::unstable::read::ZipIterable;

/// The bytes that one student's archives may take, packed and unpacked together.
const MOST_BYTES: u64 = 4 << 30;
/// The entries that they may hold.
const MOST_ENTRIES: u64 = 100_000;
/// How many may lie one inside another.
const DEEPEST: u8 = 3;
/// The longest header of an entry of a tar, which is held in memory.
const LONGEST_HEADER: u64 = 1 << 20;

const READ: [&str; 4] = [".zip", ".tar.gz", ".tgz", ".tar"];
const NOT_READ: [&str; 5] = [".rar", ".7z", ".tar.xz", ".tar.bz2", ".tar.zst"];

type Reader = BufReader<File>;

/// `name` without its ending, if it is an archive's.
pub(super) fn stem(name: &str) -> Option<&str> {
    let lower = name.to_ascii_lowercase();
    READ.iter().chain(&NOT_READ).find_map(|end| Some(&name[..lower.strip_suffix(end)?.len()]))
}

/// What one student's archives have used so far.
#[derive(Default)]
pub(super) struct Usage {
    bytes: u64,
    entries: u64,
    depth: u8,
}

/// What is wrong with an archive, as it reads after the archive's name.
#[derive(Debug)]
struct Flaw(String);

impl std::fmt::Display for Flaw {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Flaw {}

impl Usage {
    fn spend(&mut self, entries: u64, bytes: u64) -> Result<(), Flaw> {
        self.entries = self.entries.saturating_add(entries);
        self.bytes = self.bytes.saturating_add(bytes);
        match () {
            () if self.entries > MOST_ENTRIES => {
                Err(Flaw(format!("holds more than the limit of {MOST_ENTRIES} files")))
            }
            () if self.bytes > MOST_BYTES => {
                Err(Flaw(format!("unpacks to more than the limit of {} GiB", MOST_BYTES >> 30)))
            }
            () => Ok(()),
        }
    }
}

/// Shows `search` the files of the archive called `path`. What is wrong with the archive is told to
/// `search`; `Err` is for the machine's trouble, and that of whatever `contents` comes from.
pub(super) fn visit(path: &str, contents: &mut dyn Read, search: &mut Search<'_>) -> Result<()> {
    if NOT_READ.iter().any(|end| path.to_ascii_lowercase().ends_with(end)) {
        search.flaw(path, "is a kind of archive that is not read (use .zip or .tar.gz)");
        return Ok(());
    }
    if search.usage.depth == DEEPEST {
        search
            .flaw(path, &format!("is beyond the limit of {DEEPEST} archives, one inside another"));
        return Ok(());
    }
    // A zip is read in two places at once, so it is copied to a file that keeps no name.
    let named = tempfile::NamedTempFile::new()?;
    let (reader, mut copy) = (BufReader::new(named.reopen()?), named.into_file());
    let room = MOST_BYTES.saturating_sub(search.usage.bytes);
    let size = io::copy(&mut contents.take(room + 1), &mut copy)?;
    copy.rewind()?;
    search.usage.depth += 1;
    let read = unpack(path, [reader, BufReader::new(copy)], size, search);
    search.usage.depth -= 1;
    match read {
        Err(error) if error.chain().any(is_the_machines) => return Err(error),
        Err(error) if error.is::<Flaw>() => search.flaw(path, &error.to_string()),
        Err(error) => search.flaw(path, &format!("cannot be unpacked ({error})")),
        Ok(()) => {}
    }
    Ok(())
}

fn is_the_machines(error: &(dyn std::error::Error + 'static)) -> bool {
    // A damaged zip can ask for a seek to before its start.
    error.downcast_ref::<io::Error>().is_some_and(|error| {
        error.raw_os_error().is_some() && error.kind() != ErrorKind::InvalidInput
    })
}

/// The format is told by the contents, as people rename archives.
fn unpack(path: &str, readers: [Reader; 2], size: u64, search: &mut Search<'_>) -> Result<()> {
    let [mut file, again] = readers;
    search.usage.spend(0, size)?;
    match file.fill_buf()? {
        [] => Err(Flaw("is empty".to_owned()).into()),
        [0x1f, 0x8b, ..] => untar(path, flate2::bufread::MultiGzDecoder::new(file), search),
        start if start.get(257..262) == Some(b"ustar") => untar(path, file, search),
        _ => unzip(path, file, again, search),
    }
}

/// Entries are taken one at a time, as an index of them all could be made to fill the memory.
fn unzip(path: &str, index: Reader, mut bodies: Reader, search: &mut Search<'_>) -> Result<()> {
    let mut zip = ZipIterable::try_new(index, Config::default())?;
    search.usage.spend(zip.len() as u64, 0)?;
    for entry in zip.files()? {
        let entry = entry?;
        let inner = tidy_path(&format!("{path}/{}", String::from_utf8_lossy(entry.name_raw())));
        if search.wants(&inner, Kind::of(entry.is_dir(), !entry.is_symlink())) {
            // The size that an entry claims only lets it be refused sooner.
            Usage { ..search.usage }.spend(0, entry.size())?;
            search.take(&inner, &mut entry.with_reader(&mut bodies, ZipReadOptions::new())?)?;
        }
    }
    Ok(())
}

fn untar(path: &str, stream: impl Read, search: &mut Search<'_>) -> Result<()> {
    let allowance = Cell::new(LONGEST_HEADER);
    let mut tar = tar::Archive::new(Metered { stream, allowance: &allowance });
    for entry in tar.entries()? {
        let mut entry = entry?;
        search.usage.spend(1, entry.size().saturating_add(LONGEST_HEADER - allowance.get()))?;
        allowance.set(entry.size());
        let inner = tidy_path(&format!("{path}/{}", String::from_utf8_lossy(&entry.path_bytes())));
        let kind = entry.header().entry_type();
        if search.wants(&inner, Kind::of(kind.is_dir(), kind.is_file())) {
            search.take(&inner, &mut entry)?;
        }
        io::copy(&mut entry, &mut io::sink())?;
        allowance.set(LONGEST_HEADER);
    }
    Ok(())
}

/// A stream that fails when more is read than was allowed.
struct Metered<'a, R> {
    stream: R,
    allowance: &'a Cell<u64>,
}

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.stream.read(buffer)?;
        let left = self.allowance.get().checked_sub(read as u64);
        self.allowance.set(left.ok_or_else(|| io::Error::other("a header is too long"))?);
        Ok(read)
    }
}
