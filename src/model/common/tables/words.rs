//! Lists of words, and the names of the months.

/// Lower-case words with spaces between. One that ends in `*` also stands for longer words.
#[derive(Clone, Copy)]
pub struct Words(pub &'static str);

impl Words {
    pub fn has(self, word: &str) -> bool {
        self.0
            .split(' ')
            .any(|known| match known.strip_suffix('*') {
                Some(start) => word.starts_with(start),
                None => word == known,
            })
    }

    pub fn are_in(self, text: &str) -> bool {
        words_of(text).iter().any(|word| self.has(word))
    }

    pub fn are_all_of(self, text: &str) -> bool {
        self.has(&text.to_lowercase())
    }

    pub fn begin(self, text: &str) -> bool {
        words_of(text).first().is_some_and(|word| self.has(word))
    }
}

/// In lower case. `StartTime` and `start_time` are two words each.
fn words_of(text: &str) -> Vec<String> {
    /// Keeps a long cell from taking long.
    const MAX_LETTERS: usize = 200;

    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in text.chars().take(MAX_LETTERS) {
        if letter.is_ascii_uppercase() && previous.is_ascii_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
        previous = letter;
    }

    let is_between = |letter: char| !letter.is_alphanumeric() && !matches!(letter, '№' | '#');
    let words = spaced.split(is_between).filter(|word| !word.is_empty());
    words.map(str::to_owned).collect()
}

const MONTHS: [Words; 12] = [
    Words("jan* jän* янв*"),
    Words("feb* fév* fev* фев*"),
    Words("mar march mars mär* mrz мар*"),
    Words("apr* avr* апр*"),
    Words("may mai май мая"),
    Words("jun june juni juin июн*"),
    Words("jul* juil* июл*"),
    Words("aug* aoû* aou* авг*"),
    Words("sep* сен*"),
    Words("oct* okt* окт*"),
    Words("nov* ноя*"),
    Words("dec december déc* dez* дек*"),
];

/// From 1.
pub fn month(word: &str) -> Option<i8> {
    let word = word.to_lowercase();
    (1..)
        .zip(MONTHS)
        .find(|(_, names)| names.has(&word))
        .map(|(number, _)| number)
}
