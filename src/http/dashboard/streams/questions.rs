//! What the upload page asks where a file can be read in more than one way.

use serde::Deserialize;

use crate::http::pages::form::{Choices, Text};
use crate::http::pages::page::Page;
use crate::model::common::problem::Problem;
use crate::model::metering::import::{self, DateOrder, DecimalMark, Options, TimeMarks};

/// Those that utilities' exports come in.
pub const ENCODINGS: [&str; 7] = [
    "UTF-8",
    "windows-1251",
    "windows-1252",
    "windows-1250",
    "KOI8-R",
    "IBM866",
    "UTF-16LE",
];

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Answers {
    pub encoding: Text,
    sheet: Text,
    time_column: Text,
    date_order: Text,
    decimal: Text,
    pub time_marks: Text,
    /// `PARAMETER:CHOICE` for each choice of the earlier questions, so that an answer can be changed.
    offered: Choices,
}

pub struct Question {
    pub param: &'static str,
    /// What in the file raised it. Only the question that is still open has this.
    pub cause: Option<String>,
    pub choices: Vec<Choice>,
}

pub struct Choice {
    pub value: String,
    pub label: String,
    pub is_chosen: bool,
}

impl Answers {
    pub fn options(&self) -> Options {
        let named = |answer: &Text| answer.filled().map(|_| answer.to_string());

        Options {
            encoding: named(&self.encoding),
            sheet: named(&self.sheet),
            time_column: named(&self.time_column),
            date_order: DateOrder::parse(&self.date_order),
            decimal: match &*self.decimal {
                "comma" => Some(DecimalMark::Comma),
                "point" => Some(DecimalMark::Point),
                _ => None,
            },
            time_marks: match &*self.time_marks {
                "start" => Some(TimeMarks::Start),
                "end" => Some(TimeMarks::End),
                _ => None,
            },
            ..Options::default()
        }
    }

    /// Those that were answered, and the one that `refusal` asks, if it does.
    pub fn questions(&self, page: &Page, refusal: Option<&Problem>) -> Vec<Question> {
        let answers = [
            ("sheet", &self.sheet),
            ("time_column", &self.time_column),
            ("date_order", &self.date_order),
            ("decimal", &self.decimal),
            ("time_marks", &self.time_marks),
        ];

        let question = |(param, answer): (&'static str, &Text)| {
            let open = refusal
                .filter(|it| it.param.as_deref() == Some(param) && !import::answers(it).is_empty());
            let values = match open {
                Some(problem) => import::answers(problem),
                None => self.offered_for(param),
            };
            let choice = |value: &str| Choice {
                value: value.to_owned(),
                label: match param {
                    "date_order" | "decimal" | "time_marks"
                        if page.language.has(&format!("answer-{value}")) =>
                    {
                        page.named("answer", value)
                    }
                    _ => value.to_owned(),
                },
                is_chosen: open.is_none() && value == &**answer,
            };

            (!values.is_empty()).then(|| Question {
                param,
                cause: open.map(|problem| problem.text.for_page().render(page.language)),
                choices: values.into_iter().map(choice).collect(),
            })
        };
        answers.into_iter().filter_map(question).collect()
    }

    fn offered_for(&self, param: &str) -> Vec<&str> {
        let offered = self.offered.0.iter();
        offered
            .filter_map(|entry| entry.strip_prefix(param)?.strip_prefix(':'))
            .collect()
    }
}
