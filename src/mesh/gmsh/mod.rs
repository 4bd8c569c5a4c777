//! The gmsh reader: MSH 4.1 and 2.2, ASCII and binary, plain or gzipped.

mod build;
mod contents;
mod cursor;
mod v2;
mod v4;

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

pub(crate) use contents::MeshFile;
use cursor::Cursor;

use crate::error::{Error, Result};
use crate::text;

/// Meshes shrink by a factor of 3 to 15.
const MOST_UNPACKED: usize = 200;
const SAVE_AS: &str = "save the mesh from gmsh as MSH 4.1 or 2.2 (gmsh -3 -format msh41)";

/// Reads a file as it stands; `MeshFile::into_mesh` checks and orders it.
pub(crate) fn read(bytes: &[u8], path: &Path) -> Result<MeshFile> {
    let mut bytes = Cow::Borrowed(bytes);
    if bytes.starts_with(&[0x1f, 0x8b]) {
        let (mut plain, most) = (Vec::new(), (1 << 20) + MOST_UNPACKED * bytes.len());
        let failed = |cause: &dyn std::fmt::Display| {
            Error::input(format!("cannot unpack {}: {cause}", path.display()))
        };
        let unpacked =
            flate2::read::MultiGzDecoder::new(&bytes[..]).take(most as u64).read_to_end(&mut plain);
        if unpacked.map_err(|cause| failed(&cause).help("copy or compress the file again"))? == most {
            return Err(failed(&format!("it grows to over {MOST_UNPACKED} times its size"))
                .help("if it is a mesh, unpack it yourself"));
        }
        bytes = plain.into();
    }
    if encoding_rs::Encoding::for_bom(&bytes).is_some() || bytes.iter().take(2).any(|&b| b == 0) {
        bytes = text::decode(&bytes).into_bytes().into();
    }
    parse(&bytes, path)
}

fn parse(bytes: &[u8], path: &Path) -> Result<MeshFile> {
    let mut cursor = Cursor::new(bytes, path);
    let mut file = MeshFile::new(path);
    let mut entities = v4::Entities::default();
    let mut version = None;
    while let Some(section) = cursor.section() {
        match (section.as_str(), version) {
            ("$MeshFormat", _) => version = Some(format(&mut cursor)?),
            ("$Comments", None) => cursor.skip_section()?,
            (_, None) => {
                return Err(cursor
                    .error("this is not a gmsh mesh: it does not start with $MeshFormat")
                    .help(SAVE_AS));
            }
            ("$PhysicalNames", _) => names(&mut cursor, &mut file)?,
            ("$Entities", Some(4)) => entities.read(&mut cursor, false)?,
            ("$PartitionedEntities", Some(4)) => entities.read(&mut cursor, true)?,
            ("$Nodes", Some(4)) => v4::nodes(&mut cursor, &mut file)?,
            ("$Elements", Some(4)) => v4::elements(&mut cursor, &entities, &mut file)?,
            ("$Nodes", _) => v2::nodes(&mut cursor, &mut file, false)?,
            ("$ParametricNodes", _) => v2::nodes(&mut cursor, &mut file, true)?,
            ("$Elements", _) => v2::elements(&mut cursor, &mut file)?,
            _ if section.starts_with('$') => cursor.skip_section()?,
            _ => return Err(cursor.error("expected a section such as $Nodes here").help(SAVE_AS)),
        }
        cursor.end_section()?;
    }
    Ok(file)
}

/// Returns the major version, and tells the cursor how numbers are stored.
fn format(cursor: &mut Cursor) -> Result<u8> {
    let version = match cursor.text_float()? {
        4.1 => 4,
        2.0..3.0 => 2,
        other => return Err(cursor.error(format!("MSH version {other} is not supported")).help(SAVE_AS)),
    };
    let (binary, size) = (cursor.text_integer()?, cursor.text_integer()?);
    if binary != 0 {
        cursor.start_binary(size)?;
    }
    Ok(version)
}

fn names(cursor: &mut Cursor, file: &mut MeshFile) -> Result<()> {
    for _ in 0..cursor.text_integer()? {
        let (dimension, number) = (cursor.text_integer()?, cursor.text_integer()?);
        let line = text::decode(cursor.rest_of_line());
        let name = line.trim().trim_matches('"').trim();
        if !name.is_empty() {
            file.names.insert((cursor.dimension(dimension)?, number.abs()), name.to_owned());
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
