//! HDF5, and MAT files of version 7.3, which are HDF5 with the axes reversed.

mod attributes;
mod chunks;
mod dataset;
mod datatype;
mod layout;
mod links;
mod packing;
mod volume;

use hdf5_reader::io::Cursor;
use hdf5_reader::messages;

pub use volume::{SIGNATURE, find_start};

use super::array::{Array, AxisName, byte_count};
use super::long::IndexNames;
use super::span::ByteSpan;
use super::variables::Node;
use crate::error::{Result, require};
use crate::limits::{FILE_ITEMS, NESTING};
use attributes::Attributes;
use dataset::Dataset;
use links::Object;
use packing::Packing;
use volume::Volume;

/// `start` is the place of the superblock.
pub fn open(file: &ByteSpan, start: u64, is_matlab: bool, index_names: IndexNames) -> Result<Vec<(String, Node)>> {
    Walk { is_matlab, index_names, enclosing: Vec::new() }.members(&Object::root(Volume::open(file, start)?))
}

#[derive(Clone)]
struct Walk {
    is_matlab: bool,
    index_names: IndexNames,
    enclosing: Vec<Object>,
}

impl Walk {
    fn within(&self, object: &Object) -> std::sync::Arc<Self> {
        let mut walk = self.clone();
        walk.enclosing.push(object.clone());
        walk.into()
    }

    fn members(&self, group: &Object) -> Result<Vec<(String, Node)>> {
        let walk = self.within(group);
        let mut members = Vec::new();
        // These two are MATLAB's own.
        for (name, link) in
            group.links()?.iter().filter(|(name, _)| !["#refs#", "#subsystem#"].contains(&name.as_str()))
        {
            let walk = walk.clone();
            let group = group.clone();
            let link = link.clone();
            members.push((name.clone(), Node::deferred(move || walk.node(&group.follow(&link)?))));
        }
        Ok(members)
    }

    fn node(&self, object: &Object) -> Result<Node> {
        require!(self.enclosing.len() <= NESTING, "groups and cells are nested deeper than the limit of {NESTING}");
        if self.enclosing.iter().any(|enclosing| enclosing.is(object)) {
            return Ok(Node::Other("a link to a group around it".to_owned()));
        }
        let header = object.volume.header(object.address)?;
        let attributes = Attributes::read(&object.volume, &header)?;
        for (applies, what) in [
            (attributes.has("MATLAB_sparse"), "sparse; save it with full()"),
            // Read as plain HDF5, its matrices would come out transposed.
            (attributes.has("OCTAVE_NEW_FORMAT"), "Octave's own HDF5; save it with `save -v7`"),
            (attributes.has("MATLAB_empty"), "empty"),
            (attributes.has("MATLAB_object_decode"), "a MATLAB object; save its numbers as an array"),
            (attributes.starts_with("MATLAB_class", "char"), "text"),
            (header.has(messages::MSG_DATATYPE) && !header.has(messages::MSG_DATASPACE), "a named type"),
        ] {
            if applies {
                return Ok(Node::Other(what.to_owned()));
            }
        }
        if !header.has(messages::MSG_DATASPACE) {
            return self.members(object).map(Node::Struct);
        }
        let Some(mut dataset) = Dataset::read(&object.volume, &header)? else {
            return Ok(Node::Other("empty".to_owned()));
        };
        if self.is_matlab {
            dataset.stored.shape.reverse();
            dataset.stored.column_major = true;
        }
        if self.is_matlab && dataset.has_references {
            return self.cells(object, &dataset);
        }
        let packing = Packing::read(&attributes, &dataset)?;
        let unit = ["units", "unit", "Units", "Unit", "UNITS"]
            .into_iter()
            .find_map(|name| attributes.text(name, &object.volume));
        let axis_names = self.axis_names(&attributes, &object.volume);
        let finish = |array: &Array| {
            let mut array = packing.unpack(array)?;
            array.unit = unit.clone().or(array.unit);
            array.moved_link = object.volume.moved_link.get().cloned();
            array.is_accessory |= attributes.starts_with("CLASS", "DIMENSION_SCALE");
            if array.axis_names.is_empty() && axis_names.len() == array.shape.len() {
                array.axis_names = axis_names.clone();
            }
            Ok(if self.is_matlab { array.in_matlab() } else { array })
        };
        dataset.stored.node(&dataset.element, self.index_names)?.map_arrays(&finish)
    }

    /// The labels of a dataset's axes, or else the names of its netCDF dimensions, if any of them has a meaning.
    fn axis_names(&self, attributes: &Attributes, volume: &Volume) -> Vec<AxisName> {
        let label = |text: &Vec<u8>| String::from_utf8_lossy(text).into_owned();
        let dimension = |reference: &Vec<u8>| {
            let address = Cursor::new(reference).read_offset(volume.offset_size).unwrap_or(u64::MAX);
            self.enclosing.iter().rev().find_map(|group| group.name_of(address)).unwrap_or_default()
        };
        // A dimension is often named for its length, as `n_tx` and `Nt` are.
        let heading = |name: &String| {
            let name = match name.to_lowercase().as_str() {
                "nr" => "rx".to_owned(),
                "nt" => "tx".to_owned(),
                name => name.to_owned(),
            };
            let mut stems = ["num", "n"].iter().filter_map(|prefix| name.strip_prefix(prefix));
            stems.find(|stem| (self.index_names.is_index)(stem)).map_or(name.clone(), |stem| stem.replace('_', ""))
        };
        let labels: Vec<String> = attributes.by_axis("DIMENSION_LABELS", volume).iter().map(label).collect();
        let dimensions: Vec<String> = attributes.by_axis("DIMENSION_LIST", volume).iter().map(dimension).collect();
        for names in [labels, dimensions] {
            let headings: Vec<String> = names.iter().map(heading).collect();
            if headings.iter().any(|heading| (self.index_names.is_index)(heading)) {
                return headings.into_iter().map(AxisName::Index).collect();
            }
        }
        Vec::new()
    }

    fn cells(&self, object: &Object, references: &Dataset) -> Result<Node> {
        let shape = &references.stored.shape;
        let count = byte_count(shape, 1) as usize;
        require!(count <= FILE_ITEMS, "there are {count} cells; the limit is {FILE_ITEMS}");
        let mut addresses = vec![u64::MAX; count];
        references.stored.store.fetch(&(0..count).collect::<Vec<_>>(), &mut |position, bytes| {
            addresses[position] = Cursor::new(bytes).read_offset(object.volume.offset_size).unwrap_or(u64::MAX);
        })?;
        let walk = self.within(object);
        let item = |address: u64| {
            let walk = walk.clone();
            let item = Object { address, ..object.clone() };
            Node::deferred(move || walk.node(&item))
        };
        Ok(Node::cells(shape, addresses.into_iter().map(item).collect()))
    }
}
