//! Uploading a utility's export: a preview first, and then the import.
//!
//! Nothing is kept between the two. The page's script sends the file each time, and puts the
//! answer's parts into the page.

use askama::Template;
use axum::extract::Path;
use axum::response::Response;
use bytes::Bytes;
use serde::Deserialize;
use serde_json::json;

use super::column_choices::{self, ColumnChoice, ColumnFields};
use super::questions::{Answers, ENCODINGS, Question};
use super::readings::MAX_COLUMNS;
use super::wording::Wording;
use super::{find, page_of, pass};
use crate::http::edge::json::json_response;
use crate::http::pages::attachment::Attachment;
use crate::http::pages::form::{Checkbox, Form};
use crate::http::pages::member::{AtLeast, Developer, Member};
use crate::http::pages::page::Page;
use crate::model::common::language::Text;
use crate::model::common::problem::{Problem, Result};
use crate::model::metering::import::{MAX_FILE_BYTES, Options, Outcome, Understood, WarningCode};
use crate::model::metering::stream::{FieldKind, Stream};
use crate::service::access::idempotency::Idempotency;
use crate::service::metering::imports::{self, Answer};

#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Decision {
    /// Without it, the answer is a preview.
    import: Checkbox,
    replace: Checkbox,
}

#[derive(Template)]
#[template(path = "stream/upload.html")]
struct UploadPage<'a> {
    page: &'a Page,
    stream: Stream,
}

/// As much as could be made of a file.
#[derive(Default)]
struct Preview {
    understood: Option<Understood>,
    columns: Vec<ColumnChoice>,
    warnings: Vec<Text>,
    outcome: Option<Box<Outcome>>,
}

#[derive(Template)]
#[template(path = "stream/preview.html")]
struct PreviewParts<'a> {
    page: &'a Page,
    wording: &'a Wording<'a>,
    answers: &'a Answers,
    questions: Vec<Question>,
    preview: Preview,
}

impl PreviewParts<'_> {
    /// Unless it is a question, which stands with its choices.
    fn refusal(&self) -> Option<String> {
        let is_question = self.questions.iter().any(|it| it.cause.is_some());
        if is_question {
            return None;
        }

        let problem = self.page.error.as_ref()?;
        Some(problem.text.for_page().render(self.page.language))
    }

    fn found_encoding(&self) -> Option<&'static str> {
        if !self.answers.encoding.is_empty() {
            return None;
        }

        self.preview.understood.as_ref()?.encoding
    }

    /// A workbook has no encoding to choose.
    fn may_be_text(&self) -> bool {
        self.preview
            .understood
            .as_ref()
            .is_none_or(|understood| understood.encoding.is_some())
    }

    /// A counter is read at one instant, so its rows have no start or end.
    fn may_have_intervals(&self) -> bool {
        if self
            .questions
            .iter()
            .any(|question| question.param == "time_marks")
        {
            return false;
        }

        let mut kinds = self.preview.columns.iter().filter_map(|column| column.kind);
        self.refusal().is_some()
            || !self.answers.time_marks.is_empty()
            || kinds.any(|kind| kind != FieldKind::Counter)
    }
}

#[derive(Template)]
#[template(path = "stream/imported.html")]
struct ImportedParts<'a> {
    page: &'a Page,
    outcome: Box<Outcome>,
    link: String,
}

pub async fn form(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let stream = find(&member, &id).await?;

    let page = &member.page();
    page.show(&UploadPage { page, stream })
}

pub async fn receive(
    member: AtLeast<Developer>,
    Path(id): Path<String>,
    Form(answers): Form<Answers>,
    Form(columns): Form<ColumnFields>,
    Form(decision): Form<Decision>,
    Attachment(file): Attachment,
) -> Result<Response> {
    let stream = &find(&member, &id).await?;
    let options = answers.options();

    if decision.import.is_checked {
        let options = Options {
            replace: decision.replace.is_checked,
            ..options
        };
        return import(&member, stream, options, &columns.choices(), file).await;
    }

    let mut preview = Preview::default();
    let page = &match preview.fill(&member, stream, options, &columns, file).await {
        Ok(()) => member.page(),
        Err(problem) => member.page_with(problem)?,
    };

    page.show(&PreviewParts {
        page,
        wording: &Wording::new(page, stream)?,
        answers: &answers,
        questions: answers.questions(page, page.error.as_ref()),
        preview,
    })
}

impl Preview {
    /// It reads the file once to find its columns, and again as those that were chosen would be imported.
    async fn fill(
        &mut self,
        member: &Member,
        stream: &Stream,
        options: Options,
        chosen: &ColumnFields,
        file: Bytes,
    ) -> Result<()> {
        let (understood, warnings) =
            imports::look_at(&member.hub, stream, &options, file.clone()).await?;
        self.columns = chosen.completed(&understood.columns, stream);

        let left_out = warnings
            .0
            .into_iter()
            .filter(|it| it.code == WarningCode::SkippedColumn);
        self.warnings.extend(left_out.map(|warning| warning.text));
        self.warnings
            .extend(column_choices::doubts(&self.columns, &understood, stream));
        self.understood = Some(understood);

        let options = Options {
            columns: column_choices::picks(&self.columns)?,
            dry_run: true,
            replace: true,
            ..options
        };
        let as_declared = stream
            .clone()
            .changed(column_choices::declaration(&self.columns, stream)?)?;
        let outcome = run(member, as_declared, options, file).await?;

        self.warnings.extend(
            outcome
                .warnings
                .0
                .iter()
                .map(|warning| warning.text.clone()),
        );
        self.outcome = Some(outcome);
        Ok(())
    }
}

async fn run(
    member: &Member,
    stream: Stream,
    options: Options,
    file: Bytes,
) -> Result<Box<Outcome>> {
    let request = imports::Request {
        pass: pass(member),
        stream,
        options,
        idempotency: Idempotency::default(),
        language: member.language,
    };

    match imports::run(&member.hub, request, file).await? {
        Answer::Done(outcome) => Ok(outcome),
        Answer::Earlier(_) => Err(Problem::internal("an import without a key was replayed")),
    }
}

async fn import(
    member: &Member,
    stream: &Stream,
    options: Options,
    columns: &[ColumnChoice],
    file: Bytes,
) -> Result<Response> {
    let options = Options {
        columns: column_choices::picks(columns)?,
        ..options
    };

    // First, since the import goes on even if the browser does not wait for it.
    let declaration = column_choices::declaration(columns, stream)?;
    let declares_more = declaration
        .fields
        .as_ref()
        .is_some_and(|fields| fields.len() > stream.fields.len());
    let stream = if declares_more {
        super::update(member, stream.id, declaration).await?
    } else {
        stream.clone()
    };

    let outcome = run(member, stream.clone(), options, file)
        .await
        .map_err(|mut problem| {
            problem.text = problem.text.for_page();
            problem
        })?;

    let page = &member.page();
    page.show(&ImportedParts {
        page,
        link: page_of(stream.id),
        outcome,
    })
}

/// How far a large import has come, from 0 to 1. It is null before and after.
pub async fn progress(member: AtLeast<Developer>, Path(id): Path<String>) -> Result<Response> {
    let stream = find(&member, &id).await?;
    let done = imports::progress(&member.hub, stream.id).await?;

    Ok(json_response(&json!({ "done": done })))
}
