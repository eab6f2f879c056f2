//! Users' text as LaTeX that prints it, and can do nothing else. The result is ASCII, and needs no package.

/// From α, and from Α. A capital that looks like a Latin letter is that letter.
const SMALL_GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi o pi rho \
                           varsigma sigma tau upsilon varphi chi psi omega";
const CAPITAL_GREEK: &str =
    "A B Gamma Delta E Z H Theta I K Lambda M N Xi O Pi P Sigma Sigma T Upsilon Phi X Psi Omega";

/// The command of each accent, with the accented letters and their bases.
const ACCENTS: [(&str, &str, &str); 9] = [
    ("`", "àèìòùÀÈÌÒÙ", "aeiouAEIOU"),
    ("'", "áéíóúýćńśźÁÉÍÓÚÝĆŃŚŹ", "aeiouycnszAEIOUYCNSZ"),
    ("^", "âêîôûÂÊÎÔÛ", "aeiouAEIOU"),
    ("\"", "äëïöüÿÄËÏÖÜ", "aeiouyAEIOU"),
    ("~", "ãñõÃÑÕ", "anoANO"),
    ("c", "çşÇŞ", "csCS"),
    ("v", "čěňřšžČĚŇŘŠŽ", "cenrszCENRSZ"),
    ("r", "åůÅŮ", "auAU"),
    ("u", "ăğĂĞ", "agAG"),
];

pub fn text(text: &str) -> String {
    // Fonts join two hyphens or quotes into one sign.
    text.chars().map(character).collect::<String>().replace("--", "-{}-").replace("--", "-{}-").replace("''", "'{}'")
}

/// The same for a narrow box, with places at which a long word can break.
pub fn breakable_text(words: &str) -> String {
    const LONGEST_PIECE: usize = 12;
    let breakable = |word: &str| {
        let characters: Vec<char> = word.chars().collect();
        let pieces = characters.chunks(LONGEST_PIECE).map(|piece| text(&String::from_iter(piece)));
        pieces.collect::<Vec<_>>().join("\\allowbreak{}")
    };
    words.split(' ').map(breakable).collect::<Vec<_>>().join(" ")
}

/// One of our own numbers or intervals, such as `-1.2e-5` or `< 1e-9`.
pub fn number(digits: &str) -> String {
    if !digits.contains(|character: char| character.is_ascii_digit()) {
        return text(digits);
    }
    let in_tex = |word: &str| match word.split_once('e') {
        Some((mantissa, rest)) => {
            let (exponent, after) = rest.split_at(rest.find([',', ']']).unwrap_or(rest.len()));
            if mantissa == "1" {
                format!("10^{{{exponent}}}{after}")
            } else {
                format!("{mantissa}{{\\cdot}}10^{{{exponent}}}{after}")
            }
        }
        None => word.to_owned(),
    };
    let math: Vec<String> = digits.split(' ').map(in_tex).collect();
    format!("${}$", math.join(" ").replace("< ", "{<}"))
}

fn character(character: char) -> String {
    match character {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{character}"),
        // At the start of a row these would be taken as an argument of the line break before it.
        '[' | ']' | '*' => format!("{{{character}}}"),
        _ if character.is_control() || character.is_whitespace() => " ".to_owned(),
        _ => symbol(character)
            .map(str::to_owned)
            .or_else(|| greek(character))
            .or_else(|| accented(character))
            .unwrap_or_else(|| {
                // pdfLaTeX stops at a character that its fonts lack, so the code point stands in.
                if character.is_ascii() {
                    character.to_string()
                } else {
                    format!("{{[}}U+{:04X}{{]}}", u32::from(character))
                }
            }),
    }
}

fn symbol(character: char) -> Option<&'static str> {
    Some(match character {
        '\\' => r"\textbackslash{}",
        '~' => r"\textasciitilde{}",
        '^' => r"\textasciicircum{}",
        '<' => r"\textless{}",
        '>' => r"\textgreater{}",
        '|' => r"\textbar{}",
        '"' => r"\texttt{\char34}",
        '`' => r"\textasciigrave{}",
        '‘' => r"\textquoteleft{}",
        '’' => r"\textquoteright{}",
        '“' => r"\textquotedblleft{}",
        '”' => r"\textquotedblright{}",
        '–' => r"\textendash{}",
        '—' => r"\textemdash{}",
        '…' => r"\dots{}",
        'ß' => r"\ss{}",
        'ø' => r"\o{}",
        'Ø' => r"\O{}",
        'æ' => r"\ae{}",
        'ł' => r"\l{}",
        'Ł' => r"\L{}",
        '−' => r"\ensuremath{-}",
        '×' => r"\ensuremath{\times}",
        '·' => r"\ensuremath{\cdot}",
        '±' => r"\ensuremath{\pm}",
        '≤' => r"\ensuremath{\leq}",
        '≥' => r"\ensuremath{\geq}",
        '≈' => r"\ensuremath{\approx}",
        '≠' => r"\ensuremath{\neq}",
        '∞' => r"\ensuremath{\infty}",
        '√' => r"\ensuremath{\surd}",
        '→' => r"\ensuremath{\rightarrow}",
        '†' => r"\ensuremath{\dagger}",
        '°' => r"\ensuremath{^\circ}",
        '²' => r"\textsuperscript{2}",
        '³' => r"\textsuperscript{3}",
        '₀' => r"\textsubscript{0}",
        '₁' => r"\textsubscript{1}",
        '₂' => r"\textsubscript{2}",
        // The micro sign, the ohm sign, the increment and the variants are not among the Greek letters.
        '\u{b5}' => r"\ensuremath{\mu}",
        '\u{2126}' => r"\ensuremath{\Omega}",
        '\u{2206}' => r"\ensuremath{\Delta}",
        'ϵ' => r"\ensuremath{\epsilon}",
        'ϕ' => r"\ensuremath{\phi}",
        'ϑ' => r"\ensuremath{\vartheta}",
        _ => return None,
    })
}

fn greek(character: char) -> Option<String> {
    let named = |first: char, names: &'static str| {
        names.split(' ').nth(u32::from(character).checked_sub(first.into())? as usize)
    };
    let name = named('α', SMALL_GREEK).or_else(|| named('Α', CAPITAL_GREEK))?;
    Some(if name.len() == 1 { name.to_owned() } else { format!("\\ensuremath{{\\{name}}}") })
}

fn accented(character: char) -> Option<String> {
    ACCENTS.iter().find_map(|(accent, letters, bases)| {
        let (_, base) = letters.chars().zip(bases.chars()).find(|(letter, _)| *letter == character)?;
        Some(format!("\\{accent}{{{base}}}"))
    })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::cases;

    #[test]
    fn commands_stay_text_and_letters_keep_their_shapes() {
        assert_eq!(text(r"a_b & 5% \input{x}"), r"a\_b \& 5\% \textbackslash{}input\{x\}");
        assert_eq!(
            text("γωΔΩé中"),
            r"\ensuremath{\gamma}\ensuremath{\omega}\ensuremath{\Delta}\ensuremath{\Omega}\'{e}{[}U+4E2D{]}"
        );
        assert_eq!(["-1.20e-5", "< 1e-9", "0.5"].map(number), [r"$-1.20{\cdot}10^{-5}$", "${<}10^{-9}$", "$0.5$"]);
        assert_eq!(number("[1.2e-5, 3.0e-4]"), r"$[1.2{\cdot}10^{-5}, 3.0{\cdot}10^{-4}]$");
    }

    proptest! {
        #![proptest_config(cases(300))]
        #[test]
        fn any_text_gives_ascii_with_balanced_braces_and_no_bare_special(
            raw in prop::collection::vec(any::<char>(), 0..20),
        ) {
            let escaped = text(&String::from_iter(raw));
            prop_assert!(escaped.is_ascii() && !escaped.contains("^^"));
            let mut depth = 0;
            let mut characters = escaped.chars();
            while let Some(character) = characters.next() {
                match character {
                    '\\' => drop(characters.next()),
                    '{' => depth += 1,
                    '}' => depth -= 1,
                    other => prop_assert!(!"&%$#_~\n".contains(other)),
                }
                prop_assert!(depth >= 0);
            }
            prop_assert_eq!(depth, 0);
        }
    }
}
