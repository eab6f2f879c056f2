use std::io::Write;

use proptest::prelude::*;

use super::axes::{FileAxis, Role};
use super::gather::{Gathering, Place};
use super::picks::{Picker, Request};
use super::*;
use crate::channel::supplied::Reader;
use crate::formats::array::Array;
use crate::formats::save;
use crate::formats::variables::Node;
use crate::linalg::{Complex64, Matrix};
use crate::seed::Seed;
use crate::testing::cases;

const ROLES: [Role; 5] = [Role::Run, Role::User, Role::Rx, Role::Tx, Role::Sum];

/// Every entry in turn, added to where its indices say: the plain twin of [`Gathering`].
fn plainly(array: &Array, axes: &[FileAxis], users: &[usize]) -> Vec<Matrix> {
    let own = |role: Role| (0..axes.len()).filter(move |&position| axes[position] == FileAxis::Of(role));
    let length = |role: Role| own(role).map(|position| array.shape[position]).product();
    let mut gains = vec![Matrix::zeros(length(Role::Rx), length(Role::Tx)); length(Role::User)];
    for place in 0..array.count() {
        let index = array.index_of(place);
        let merged =
            |role: Role| own(role).fold(0, |merged, position| merged * array.shape[position] + index[position]);
        if merged(Role::Run) == 0
            && axes.iter().zip(&index).all(|(axis, index)| !matches!(axis, FileAxis::At(fixed) if fixed != index))
        {
            gains[merged(Role::User)][(merged(Role::Rx), merged(Role::Tx))] += place as f64;
        }
    }
    users.iter().map(|&user| gains[user].clone()).collect()
}

proptest! {
    #![proptest_config(cases(500))]
    #[test]
    fn gathering_agrees_with_its_plain_twin(
        layout in prop::collection::vec((1..4usize, 0..6usize), 0..5), column_major: bool, first: prop::sample::Index,
    ) {
        let axis = |&(length, role): &(usize, usize)| {
            ROLES.get(role).map_or(FileAxis::At(length - 1), |&role| FileAxis::Of(role))
        };
        let axes: Vec<FileAxis> = layout.iter().map(axis).chain([FileAxis::Of(Role::User)]).collect();
        let shape: Vec<usize> = layout.iter().map(|(length, _)| *length).chain([2]).collect();
        let entries: Vec<Complex64> = (0..shape.iter().product()).map(|place: usize| (place as f64).into()).collect();
        let array = Array { column_major, ..Array::new(shape.clone(), String::new(), false, entries) };
        let count: usize = shape
            .iter()
            .zip(&axes)
            .filter(|(_, axis)| **axis == FileAxis::Of(Role::User))
            .map(|(length, _)| length)
            .product();
        let users = vec![first.index(count), (first.index(count) + count / 2) % count];

        let select = ByAxis([("user".to_owned(), Subset::List(users.clone()))].into());
        let picker = Picker::new(&select, &ByAxis::default()).unwrap();
        let request = Request { runs: 0..1, frames: 0..1, seed: Seed::default() };
        let mut gathering = Gathering::new(&picker, &request);
        gathering.add(&Node::Array(array.clone()), &axes, Place::default(), "").unwrap();
        prop_assert_eq!(gathering.finish().unwrap().remove(0), plainly(&array, &axes, &users));
    }
}

fn selection(file: &Path, keys: &str) -> Selection {
    let mut value = crate::input::yaml::parse(keys).unwrap();
    value["path"] = file.to_str().into();
    serde_json::from_value(value).unwrap()
}

#[test]
fn faults_are_placed() {
    let mut users = vec![Matrix::zeros(3, 2); 2];
    users[1][(2, 1)].im = f64::NAN;
    let message = |users: &[Matrix], axes: &str| {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&save::mat("G", &save::Stack::of_gains(users))).unwrap();
        Reader::new(Path::new(""))
            .read(&selection(file.path(), &format!("axes: [{axes}]")), 0, 0..1)
            .unwrap_err()
            .to_string()
    };
    assert!(
        message(&users, "user,rx,tx").contains("G, cell [1] (3 × 2): the entry at [2, 1], counting from 0, is missing")
    );
    assert!(message(&users, "2,rx,tx").contains("G: the index 2 is out of range; allowed are 0 to 1"));
    assert!(message(&users, "0,rx").contains("it has 2 axes, and `axes` names 1"));
    users[1] = Matrix::zeros(4, 2);
    assert!(
        message(&users, "user,rx,tx").contains("cell [1] (4 × 2): it has 4 receive antennas and the first user has 3")
    );
    assert!(message(&[Matrix::zeros(3, 1), Matrix::zeros(3, 1)], "0,user,rx").contains("name all 4 axes"));
}

#[test]
fn a_file_is_read_once_for_all_powers() {
    let mut file = tempfile::NamedTempFile::new().unwrap();
    file.write_all(&save::npz(&save::Stack::of_gains(&[Matrix::identity(2, 2)]))).unwrap();
    let path = file.path().to_owned();
    let mut reader = Reader::new(Path::new(""));
    let first = reader.read(&selection(&path, "snr_db: 0"), 0, 0..1).unwrap();
    drop(file);
    assert!(std::sync::Arc::ptr_eq(&first, &reader.read(&selection(&path, "snr_db: 10"), 0, 0..1).unwrap()));
    assert!(reader.read(&selection(&path, "axes: [tx, rx]"), 0, 0..1).is_err());
}
