//! MATLAB's version 7.3, which is HDF5: structs are groups, and cells refer to objects in the group `#refs#`.

use std::collections::HashMap;

use hdf5_reader::group::Group;
use hdf5_reader::{Attribute, ByteOrder, Dataset, Datatype, Hdf5File, OpenOptions};

use super::{DEEPEST, WITHOUT_SAMPLES};
use crate::catalogue::{Catalogue, MOST_COLUMNS, MOST_NUMBERS, SHORTEST_SIGNAL};
use crate::extent::Extent;
use crate::number_format::{Number, NumberFormat, read_fields};

/// A file may refer to one object many times, or to itself.
const MOST_VISITS: usize = 4 * MOST_COLUMNS;

fn broken(error: hdf5_reader::error::Error) -> String {
    format!("is no readable v7.3 or HDF5 file ({}); copy or save it again", error.to_string().escape_debug())
}

enum Object {
    Group(Group),
    Dataset(Box<Dataset>),
}

fn children(group: &Group) -> Result<Vec<(String, u64, Object)>, String> {
    let (groups, datasets) = group.members().map_err(broken)?;
    let groups = groups.into_iter().map(|own| (own.name().to_owned(), own.address(), Object::Group(own)));
    Ok(groups
        .chain(datasets.into_iter().map(|own| (own.name().to_owned(), own.address(), Object::Dataset(Box::new(own)))))
        .collect())
}

fn format_of(datatype: &Datatype) -> Option<NumberFormat> {
    let (number, size, order) = match *datatype {
        Datatype::FloatingPoint { size, byte_order } => (Number::Float, size, byte_order),
        Datatype::FixedPoint { size, signed, byte_order } => {
            (if signed { Number::Signed } else { Number::Unsigned }, size, byte_order)
        }
        _ => return None,
    };
    Some(NumberFormat { number, bytes: size.into(), big_endian: order == ByteOrder::BigEndian })
        .filter(|format| format.is_supported())
}

/// An element's size, and where its real and any imaginary part lie in it. h5py calls those `r` and `i`.
fn parts_of(datatype: &Datatype) -> Option<(usize, Vec<(usize, NumberFormat)>)> {
    let Datatype::Compound { size, fields } = datatype else {
        return format_of(datatype).map(|format| (format.bytes, vec![(0, format)]));
    };
    let part = |name: &str| {
        let field = fields.iter().find(|field| field.name.eq_ignore_ascii_case(name))?;
        Some((field.byte_offset as usize, format_of(&field.datatype)?))
            .filter(|(offset, format)| offset + format.bytes <= *size as usize)
    };
    let both = |[re, im]: [&str; 2]| Some((*size as usize, vec![part(re)?, part(im)?]));
    [["real", "imag"], ["r", "i"], ["i", "q"]].into_iter().find_map(both).filter(|_| fields.len() == 2 && *size <= 16)
}

struct Walker {
    catalogue: Catalogue,
    visits: usize,
}

impl Walker {
    fn visit(
        &mut self,
        name: &str,
        object: &Object,
        referred: &HashMap<u64, Object>,
        depth: usize,
    ) -> Result<(), String> {
        self.visits += 1;
        let attributes = match object {
            Object::Group(group) => group.attributes().map_err(broken)?,
            Object::Dataset(dataset) => dataset.attributes(),
        };
        let attribute = |name: &str| attributes.iter().find(|attribute| attribute.name == name);
        let class =
            attribute("MATLAB_class").and_then(|class: &Attribute| class.read_string().ok()).unwrap_or_default();
        match object {
            _ if self.visits > MOST_VISITS || depth > DEEPEST => {
                self.catalogue.skip(name, "beyond the limit of variables or of their nesting", true)
            }
            _ if attribute("MATLAB_empty").is_some() || WITHOUT_SAMPLES.contains(&class.as_str()) => {
                self.catalogue.skip(name, "no array of numbers", false)
            }
            _ if attribute("MATLAB_sparse").or(attribute("MATLAB_object_decode")).is_some() => {
                self.catalogue.skip(name, "sparse or an object", true)
            }
            Object::Group(group) => {
                for (field, _, child) in children(group)? {
                    self.visit(&format!("{name:.128}.{field}"), &child, referred, depth + 1)?;
                }
            }
            Object::Dataset(dataset) if matches!(dataset.dtype(), Datatype::Reference { size: 8, .. }) => {
                for (&address, number) in
                    dataset.read_raw_bytes().map_err(broken)?.as_chunks().0.iter().take(MOST_VISITS).zip(1..)
                {
                    let (name, child) =
                        (format!("{name:.128}{{{number}}}"), referred.get(&u64::from_le_bytes(address)));
                    match child.filter(|_| self.visits <= MOST_VISITS) {
                        Some(child) => self.visit(&name, child, referred, depth + 1)?,
                        None => self.catalogue.skip(&name, "a reference that cannot be followed", true),
                    }
                }
            }
            Object::Dataset(dataset) => self.load(name, dataset)?,
        }
        Ok(())
    }

    fn load(&mut self, name: &str, dataset: &Dataset) -> Result<(), String> {
        // HDF5 has the last index running fastest.
        let shape: Vec<usize> = dataset.shape().iter().rev().map(|&side| side as usize).collect();
        let count = shape.iter().fold(1usize, |count, &side| count.saturating_mul(side));
        let Some((size, parts)) = parts_of(dataset.dtype()) else {
            self.catalogue.skip(name, "of another type", count >= SHORTEST_SIGNAL);
            return Ok(());
        };
        if self.catalogue.has_room(name, count.saturating_mul(parts.len())) {
            let bytes = if count == 0 { Vec::new() } else { dataset.read_raw_bytes().map_err(broken)? };
            let mut lists = read_fields(&mut &bytes[..], count, size, &parts)?.into_iter();
            drop(bytes);
            self.catalogue.add_array(name, &shape, lists.next().unwrap_or_default(), lists.next());
        }
        Ok(())
    }
}

pub(super) fn read(file: &Extent) -> Result<Catalogue, String> {
    let options = OpenOptions::default()
        .with_chunk_cache_bytes(0)
        .with_max_read_bytes(8 * MOST_NUMBERS)
        .with_max_chunk_bytes(1 << 28);
    let root = Hdf5File::open_with_options(&file.path, options).and_then(|file| file.root_group()).map_err(broken)?;
    let (variables, mut referred) = (children(&root)?, HashMap::new());
    for (name, _, object) in &variables {
        if let ("#refs#", Object::Group(group)) = (name.as_str(), object) {
            referred.extend(children(group)?.into_iter().map(|(_, address, object)| (address, object)));
        }
    }
    let mut walker = Walker { catalogue: Catalogue::default(), visits: 0 };
    for (name, _, object) in variables.iter().filter(|variable| !variable.0.starts_with('#')) {
        walker.visit(name, object, &referred, 0)?;
    }
    Ok(walker.catalogue)
}
