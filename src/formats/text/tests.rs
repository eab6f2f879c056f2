use proptest::prelude::*;

use super::*;
use crate::formats::tests::NAMES;
use crate::linalg::{Complex64, Matrix, gaussian};
use crate::testing::{cases, stream};

/// Each array with its first axis as the rows.
fn matrices(text: &str, options: TableOptions) -> Result<Vec<Matrix>> {
    let (node, _) = parse(&Arc::new(text.to_owned()), &options, NAMES)?;
    let matrix = |array: &Array| {
        let mut entries = Vec::new();
        array.scan(array.count(), |value| entries.push(value))?;
        Ok(Matrix::from_row_slice(array.shape[0], entries.len() / array.shape[0], &entries))
    };
    node.arrays().into_iter().map(matrix).collect()
}

fn read(text: &str, entries: Option<Entries>) -> Result<Matrix> {
    let mut found = matrices(text, TableOptions { entries, ..TableOptions::default() })?;
    assert_eq!(found.len(), 1, "{text}");
    Ok(found.remove(0))
}

fn expected() -> Matrix {
    let entries = [(1.5, 2.0), (-3.0, 0.25), (0.0, -1.0), (4.0, 5.0)];
    Matrix::from_row_slice(2, 2, &entries.map(|(re, im)| Complex64::new(re, im)))
}

#[test]
fn ordinary_forms_of_one_matrix() {
    for text in [
        "1.5+2i,-3+0.25i\n0-1i,4+5i",
        " (1.5+2j)  (-3+0.25j)\n (0+-1j)  (4+5j)\n",
        "1.5 + 2i   -3 + 0.25i\n0 - 1i   4 + 5i",
        "[[ 1.5+2.j -3. +0.25j]\n [ 0. -1.j 4. +5.j ]]",
        "sep=;\n1,5+2i;-3+0,25i;\n;;\n-1i;4+5i;",
        "1,5+2i -3+0,25i\n0-1i 4+5i",
        "\"1,5+2i\",\"-3+0,25i\"\n\"-1i\",\"4+5i\"",
        "Channel of user 3\n\ntx1\ttx2\n1.5+2i\t-3+0.25i # first\n% note\n-1i\t4+5i\nEnd of export",
        ",0,1\n0,(1.5+2j),(-3+0.25j)\n1,-1j,(4+5j)",
        "0,1\n(1.5+2j),(-3+0.25j)\n-1j,(4+5j)",
        "\"\",\"V1\",\"V2\"\n\"rx1\",1.5+2i,-3+0.25i\n\"rx2\",0-1i,4+5i",
        "re1,im1,re2,im2\n1.5,2,-3,0.25\n0,-1,4,5",
        "# h1_real h2_real h1_imag h2_imag\n1.5 -3 2 0.25\n0 4 -1 5",
        "Drop,7\nrx,Re(h1),Im(h1),Re(h2),Im(h2)\n1,1.5,2,-3,0.25\n2,0,-1,4,5",
        "(1.5,2),(-3,0.25)\n(0,-1),(4,5)",
        "( 1.5D0, 2.0) (-3.0, 0.25)\n( 0.0, -1.0) ( 4.0, 5.0)",
        "im2,re1,re2,im1\n0.25,1.5,-3,2\n5,0,4,-1",
        "index,a,b\n7,1.5+2i,-3+0.25i\n3,-1i,4+5i",
        "tx,rx,I,Q\n1,1,1.5,2\n2,2,4,5\n2,1,0,-1\n1,2,-3,0.25",
        "i,j,real,imag\n0,0,1.5,2\n0,1,-3,0.25\n1,0,0,-1\n1,1,4,5",
        "# rx 0\n1.5+2i -3+0.25i\n# rx 1\n-1i 4+5i",
        "# rx tx\n1.5+2i -3+0.25i\n\n-1i 4+5i",
    ] {
        assert_eq!(read(text, None).unwrap_or_else(|error| panic!("{text}: {error}")), expected(), "{text}");
    }
    assert_eq!(read("# <values>\n1,1.5,2,-3,0.25\n2,0,-1,4,5", Some(Entries::Pairs)).unwrap(), expected());
    assert_eq!(read("1.0e+00 1.5 2 -3 0.25\n2.0e+00 0 -1 4 5", Some(Entries::Pairs)).unwrap(), expected());
    assert_eq!(read("0,1,2,3\n1.5,-3,2,0.25\n0,4,-1,5", Some(Entries::Halves)).unwrap(), expected());
    assert_eq!(read("1,0,0\n2,0,0", Some(Entries::Pairs)).unwrap(), Matrix::zeros(2, 1));
    assert_eq!(read("1,0\n0,1", Some(Entries::Real)).unwrap(), Matrix::identity(2, 2));
}

#[test]
fn doubt_and_damage_are_errors_with_a_place() {
    for (text, message) in [
        ("1.5,2\n3,4.5", "entries: pairs"),
        ("1,5,7\n2,6,8", "row_numbers"),
        ("0,1,2\n4,4,4\n7,7,7", "header"),
        ("1.5,x,3\n4,5,6", "line 1, column 2: found `x`"),
        ("#N/A,2.5,3\n4,5,6", "line 1, column 1"),
        ("1.5,2,3\n4,,6", "line 2, column 2"),
        ("1.5,2,3\nNA,NA,NA", "line 2, column 1"),
        ("1.5,2,3\n4,NaN,6", "line 2, column 2: found `NaN`"),
        ("1.5,2,3\n4,5", "line 2: the table is ragged"),
        ("1.5,2,3\nuser 2\n4,5,6", "line 2"),
        ("1,5;2.5;3\n4;5;6", "decimal comma"),
        ("(0.5),(2.5),(3)\n4,5,6", "line 1, column 1: found `(0.5)`"),
        ("re1,im1,re2,im2\n1.5,2,3,\n4,5,6,", "column 4, `im2`, has no values"),
        ("1.0,0.5,2\n2.0,0.5,3\n3.0,0.5,4", "row_numbers"),
        ("0,0,0.5\n0,1,0.25\n1,0,1.5\n1,1,2.5", "look like indices"),
        ("0,0,12,-3,7\n0,1,-4,5,7\n1,0,-8,6,7\n1,1,9,2,7", "look like indices"),
        ("0,1j,2j\n1,3j,4j\n0,5j,6j\n1,7j,8j", "look like indices"),
        ("rx0,1j\nrx1,2j\nrx0,3j\nrx1,4j", "is repeated"),
        ("re,1,2,3\nim,4,5,6", "a part or a summary"),
        ("h=0.5 1j\nh=0.7 2j", "ends in a number"),
        ("1j\n2j\n\n3j\n4j", "--blocks"),
        ("# slice\n1j\n# slice\n3j\n4j", "--blocks"),
        ("[[1, 2, 3], [4, 5, 6], [7, 8, 9]]", "printed list"),
        ("[[1j 2j\n  3j 4j]\n [5j 6j\n  7j 8j]]", "printed list"),
        ("[\n [\n  1,\n  2\n ],\n [\n  3,\n  4\n ]\n]", "printed list"),
        ("rx,tx,re,im\n0,0,1,2\n0,1,1,2\n1,1,1,2", "no line for rx = 1, tx = 0"),
        ("rx,re,im\n0,1,2\n1,1,2\n0,3,4", "line 4: an earlier line has the same indices"),
        ("rx,tx,gain_db,h\n0,0,-80,1", "gain_db"),
        ("re,im,snr\n1,2,0.5\n3,4,0.7", "neither an index"),
        ("# user 0\n1j\n# user 1\n1j\n# user 0\n2j\n# user 1\n2j", "--blocks"),
        ("# user 0 real\n1\n# user 0 imag\n2\n# user 1 real\n3\n# user 1 imag\n4", "--blocks"),
        ("# run 0\n# user 0\n1j\n# user 1\n1j\n# run 1\n# user 2\n2j", "--blocks"),
        ("# user 1\n2j\n# user 0\n1j", "--blocks"),
        ("2 2\n(1,0) (0,1)\n(0,1) (1,0)", "--header"),
        ("tx0,tx1,rnti\n1j,2j,10\n3j,4j,10", "`rnti` is not named like an entry"),
        ("just words", "no row of numbers"),
    ] {
        let error = read(text, None).expect_err(text).to_string();
        assert!(error.contains(message), "{text}: {error}");
    }
    let lost_column = read("1,0.5\n2,1.5\n3,2.5", Some(Entries::Pairs));
    assert!(lost_column.unwrap_err().to_string().contains("row_numbers"));
    assert!(
        read("re,re,im,im\n1.5,2,3,4", Some(Entries::Pairs)).unwrap_err().to_string().contains("header says halves")
    );
}

#[test]
fn blocks_are_split_where_comments_count_them_or_on_request() {
    let users = [expected(), expected().rows(1, 1).into_owned()];
    let counted = "# user 1\n1,1.5+2i,-3+0.25i\n2,-1i,4+5i\n# user 2\n1,-1i,4+5i";
    assert_eq!(matrices(counted, TableOptions::default()).unwrap(), users);
    let bare = "1.5+2i,-3+0.25i\n-1i,4+5i\n\n-1i,4+5i";
    assert_eq!(
        matrices(bare, TableOptions { blocks: Some(TextBlocks::Split), ..TableOptions::default() }).unwrap(),
        users
    );
    assert_eq!(read(bare, None).unwrap().nrows(), 3);
}

proptest! {
    #![proptest_config(cases(1000))]
    #[test]
    fn written_tables_read_back_exactly(
        seed: u64,
        rows in 1..150usize,
        columns in 1..5usize,
        delimiter in prop::sample::select(vec![",", ";", "\t", " "]),
        decimal_comma: bool,
        pairs: bool,
    ) {
        let matrix = gaussian(rows, columns, &mut stream(seed));
        let cell = |z: &Complex64| {
            let parts = if pairs {
                vec![format!("{:e}", z.re), format!("{:e}", z.im)]
            } else {
                vec![format!("{:e}{:+e}j", z.re, z.im)]
            };
            parts.into_iter().map(|part| if decimal_comma && delimiter != "," { part.replace('.', ",") } else { part })
        };
        let text: String =
            matrix.row_iter().map(|row| row.iter().flat_map(cell).collect::<Vec<_>>().join(delimiter) + "\n").collect();
        prop_assert_eq!(read(&text, pairs.then_some(Entries::Pairs)).unwrap(), matrix);
    }

    #[test]
    fn any_text_gives_matrices_or_an_error(
        start in prop::sample::select(vec!["", "user,rx,tx,re,im\n", "rx,a\n", "# user 0\n", ",0,1\n", "amp,phase\n"]),
        text in "[0-9.,;+ijeé()\\[\\]\"#\t \n-]{0,60}|([0-2][,,,\n]){0,30}",
        header: Option<bool>,
        row_numbers: Option<bool>,
    ) {
        let options = TableOptions { header, row_numbers, ..TableOptions::default() };
        for matrix in matrices(&format!("{start}{text}"), options).unwrap_or_default() {
            prop_assert!(!matrix.is_empty() && matrix.iter().all(|entry| entry.is_finite()));
        }
    }
}
