use std::io::Write;

use proptest::prelude::*;
use proptest::sample::Index;

use super::*;
use crate::linalg::{Complex64, Matrix, gaussian};
use crate::testing::{cases, stream};

pub const NAMES: IndexNames = IndexNames {
    is_index: |name| ["user", "rx", "tx"].contains(&name),
    may_differ: |group, other| (group, other) == ("user", "tx"),
    may_coincide: |_, _| false,
};

/// The start of every array that can be read, row by row. What cannot be read is an error.
fn read(bytes: &[u8]) -> Result<Vec<Vec<Complex64>>> {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(bytes).unwrap();
    let mut found = Vec::new();
    for variable in open(file.path(), &TableOptions::default(), NAMES)?.variables() {
        for array in variable.node.arrays() {
            let offsets = |(stride, &length): (usize, &usize)| (0..length.min(4)).map(|index| index * stride).collect();
            let offsets: Vec<Vec<usize>> = array.strides().into_iter().zip(&array.shape).take(6).map(offsets).collect();
            let mut entries = Vec::new();
            if array.count() > 0 {
                array.visit(&offsets, |_, _, value| {
                    entries.push(value);
                    Ok(())
                })?;
            }
            found.push(entries);
        }
        if let variables::Node::Unread(cause) = variable.node {
            return Err(bad!("{cause}"));
        }
    }
    Ok(found)
}

fn npy(descr: &str, fortran: bool, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!(
        "{{'descr': {descr}, 'fortran_order': {}, 'shape': ({shape}), }}\n",
        if fortran { "True" } else { "False" }
    );
    [b"\x93NUMPY\x01\x00".as_slice(), &(header.len() as u16).to_le_bytes(), header.as_bytes(), data].concat()
}

fn mat4(matrix: &Matrix, big_endian: bool) -> Vec<u8> {
    let words = [if big_endian { 1000 } else { 0 }, matrix.nrows() as u32, matrix.ncols() as u32, 1, 2];
    let parts = matrix.iter().map(|z| z.re).chain(matrix.iter().map(|z| z.im));
    let data = parts.flat_map(if big_endian { f64::to_be_bytes } else { f64::to_le_bytes });
    words
        .into_iter()
        .flat_map(if big_endian { u32::to_be_bytes } else { u32::to_le_bytes })
        .chain(*b"H\0")
        .chain(data)
        .collect()
}

/// A MAT file whose one variable is compressed.
fn compressed(element: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(element).unwrap();
    let packed = encoder.finish().unwrap();
    [
        save::mat("G", &[])[..mat5::HEADER_BYTES].to_vec(),
        [15, packed.len() as u32].map(u32::to_le_bytes).concat(),
        packed,
    ]
    .concat()
}

fn users() -> impl Strategy<Value = Vec<Matrix>> {
    (any::<u64>(), 1..5usize, prop::collection::vec(1..4usize, 1..13)).prop_map(|(seed, rows, antennas)| {
        let mut stream = stream(seed);
        antennas.into_iter().map(|size| gaussian(rows, size, &mut stream)).collect()
    })
}

fn safetensors(header: &str, data: &[u8]) -> Vec<u8> {
    [&(header.len() as u64).to_le_bytes(), header.as_bytes(), data].concat()
}

/// The users in every binary format that we can write, with how many of them each file has.
fn files(users: &[Matrix]) -> Vec<(Vec<u8>, usize)> {
    let mat = save::mat("G", &save::Stack::of_gains(users));
    let parts = |matrix: &Matrix| matrix.iter().flat_map(|z| [z.re, z.im]).collect::<Vec<_>>();
    let by_rows: Vec<u8> = parts(&users[0].transpose()).into_iter().flat_map(f64::to_le_bytes).collect();
    let by_columns: Vec<u8> = parts(&users[0]).into_iter().flat_map(f64::to_be_bytes).collect();
    let shape = format!("{}, {}", users[0].nrows(), users[0].ncols());
    let tensor = format!(r#"{{"H": {{"dtype": "C128", "shape": [{shape}], "data_offsets": [0, {}]}}}}"#, by_rows.len());
    vec![
        (save::npz(&save::Stack::of_gains(users)), users.len()),
        (compressed(&mat[mat5::HEADER_BYTES..]), users.len()),
        (mat, users.len()),
        (mat4(&users[0], false), 1),
        (mat4(&users[0], true), 1),
        (npy("'<c16'", false, &shape, &by_rows), 1),
        (npy("[('I', '>f8'), ('Q', '>f8')]", true, &shape, &by_columns), 1),
        (safetensors(&tensor, &by_rows), 1),
    ]
}

proptest! {
    #![proptest_config(cases(60))]
    #[test]
    fn round_trips_are_exact(users in users()) {
        let expected: Vec<Vec<Complex64>> = users.iter().map(|user| user.transpose().as_slice().to_vec()).collect();
        for (bytes, count) in files(&users) {
            prop_assert_eq!(&read(&bytes).unwrap()[..], &expected[..count]);
        }
    }

    #[test]
    fn a_truncated_file_is_refused(users in users(), cut: Index) {
        for (format, (bytes, _)) in files(&users).into_iter().enumerate() {
            let kept = 20 + cut.index(bytes.len() - 20 - save::MARK.len());
            let is_only_a_header = kept == mat5::HEADER_BYTES && bytes.starts_with(b"MATLAB");
            prop_assert!(
                is_only_a_header || matches!(read(&bytes[..kept]), Err(crate::Error::Input(_))),
                "{format} cut at {kept}"
            );
        }
    }
}

/// Ours, and those that other programs wrote.
fn samples() -> Vec<Vec<u8>> {
    let fixtures = glob::glob(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/c*/**/*.*")).unwrap();
    let fixtures = fixtures.map(|path| std::fs::read(path.unwrap()).unwrap()).filter(|bytes| bytes.len() < 100_000);
    files(&[gaussian(3, 2, &mut stream(0))]).into_iter().map(|(bytes, _)| bytes).chain(fixtures).collect()
}

/// `MXL_MUTATIONS=100000 cargo test damaged` searches for longer.
#[test]
fn a_damaged_file_gives_arrays_or_an_error() {
    let count = std::env::var("MXL_MUTATIONS").map_or(150, |count| count.parse().unwrap());
    let byte = prop_oneof![any::<u8>(), Just(0), Just(1), Just(255)];
    let changes = prop::collection::vec((any::<Index>(), 0..3usize, byte), 1..5);
    let samples = samples();
    assert!(samples.iter().filter(|bytes| bytes.starts_with(hdf5::SIGNATURE)).count() > 10);
    // Most of an HDF5 file is padding.
    let places = |bytes: &Vec<u8>| (0..bytes.len()).filter(|&place| bytes[place] != 0).collect::<Vec<_>>();
    let places: Vec<Vec<usize>> = samples.iter().map(places).collect();
    proptest!(cases(count), |(changes in changes)| {
        for (bytes, places) in samples.iter().zip(&places) {
            let mut bytes = bytes.clone();
            for (place, shift, byte) in &changes {
                let place = (place.get(places) + shift) % bytes.len();
                bytes[place] = *byte;
            }
            prop_assert!(matches!(read(&bytes), Ok(_) | Err(crate::Error::Input(_))));
        }
    });
}

#[test]
fn hostile_headers_are_refused() {
    let message = |bytes: &[u8]| read(bytes).unwrap_err().to_string();
    assert!(message(&npy("'<c16'", false, "99999999999, 99999999999", &[0; 16])).contains("truncated"));
    assert!(message(&npy("[('a', '|O')]", false, "2,", b"\x80\x04")).contains("pickled"));
    assert!(message(&npy(&"[".repeat(9999), false, "2,", b"")).contains("damaged"));
    assert!(message(&compressed(&[14, u32::MAX].map(u32::to_le_bytes).concat())).contains("truncated"));
    let nested = (0..100).fold(Vec::new(), |inner, _| save::array(mat5::CELL_CLASS, &[1, 1], "c", inner));
    assert!(message(&compressed(&nested)).contains("nested deeper"));
    assert!(
        message(&compressed(&save::array(mat5::CELL_CLASS, &[1 << 30, 1 << 30], "c", Vec::new())))
            .contains("truncated")
    );
}

#[test]
fn nothing_after_an_array_is_dropped() {
    let one = npy("'<f8'", false, "1,", &2f64.to_le_bytes());
    assert_eq!(read(&[&one[..], &one].concat()).unwrap().len(), 2);
    assert!(read(&[&one[..], &3f64.to_le_bytes()].concat()).unwrap_err().to_string().contains("8 bytes follow"));
}

#[test]
fn narrow_floats_have_their_values() {
    let tensor = |kind: &str| format!(r#"{{"x": {{"dtype": "{kind}", "shape": [1], "data_offsets": [0, 2]}}}}"#);
    assert_eq!(read(&safetensors(&tensor("BF16"), &[0x20, 0xc0])).unwrap(), [[Complex64::from(-2.5)]]);
    assert_eq!(read(&safetensors(&tensor("F16"), &[0x00, 0xc1])).unwrap(), [[Complex64::from(-2.5)]]);
}

#[test]
fn other_formats_are_named() {
    for (bytes, name) in [
        (&b"! measured\n# GHz S MA R 50\n1.0 0.5 10\n2.0 0.4 20\n"[..], "Touchstone"),
        (b"%%MatrixMarket matrix coordinate real general\n2 2 1\n1 1 0.5\n", "Matrix Market"),
        (b"../../.git/annex/objects/a/b/SHA256E-s12--ab.npy", "git-annex"),
        (b"<!DOCTYPE html>\n<p>404</p>\n1 2 3", "web page"),
        (b"{\"H\": [\n1,\n2]}", "JSON"),
        (b"\x1f\x8b\x08\x00", "gzip"),
    ] {
        assert!(read(bytes).unwrap_err().to_string().contains(name), "{name}");
    }
}
