//! Breaks text into lines.

use textwrap::core::Word;
use textwrap::wrap_algorithms::wrap_first_fit;

/// Breaks text between words into lines of at most `width`, and a longer word anywhere.
pub fn wrapped(text: &str, width: usize) -> Vec<String> {
    let words: Vec<_> = text.split_whitespace().collect();
    let options = textwrap::Options::new(width.max(1)).word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(&words.join(" "), options).into_iter().filter(|line| !line.is_empty()).map(String::from).collect()
}

/// Joins pieces, each of which ends in the spaces that follow it. One that does not fit begins a line at `indent`;
/// none is broken, so that a path or a command can be copied.
pub fn folded(pieces: &[String], indent: usize, columns: Option<usize>) -> String {
    let words: Vec<_> = pieces.iter().map(|piece| Word::from(piece)).collect();
    let columns = columns.map_or(f64::INFINITY, |columns| columns as f64);
    let lines = wrap_first_fit(&words, &[columns, columns - indent as f64]).into_iter();
    let lines = lines.map(|line| line.iter().flat_map(|word| [word.word, word.whitespace]).collect::<String>());
    lines.map(|line| line.trim_end().to_owned()).collect::<Vec<_>>().join(&format!("\n{:indent$}", "")) + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_screen_breaks_a_long_word_by_its_width_and_a_page_never() {
        assert_eq!(wrapped("on  the\nco-channel 無線無線無線", 7), ["on the", "co-chan", "nel", "無線無", "線無線"]);
        assert_eq!(folded(&["a ", "co-channel ", "b"].map(String::from), 2, Some(7)), "a\n  co-channel\n  b\n");
    }
}
