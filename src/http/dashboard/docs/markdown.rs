//! Our own Markdown as a part of the page.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd, html};

/// A guide, or the reference.
pub struct Chapter {
    /// Its own first, and then its sections'.
    pub headings: Vec<Heading>,
    pub html: String,
}

pub struct Heading {
    pub id: String,
    pub text: String,
}

/// `name` is its id on the page, and `others` are those of the chapters that a link can lead to.
pub fn chapter(name: &str, markdown: &str, others: &[&str]) -> Chapter {
    let mut events = with_own_links(Parser::new_ext(markdown, Options::ENABLE_TABLES), others);
    let mut headings = Vec::new();

    for index in 0..events.len() {
        let (before, after) = events.split_at_mut(index + 1);
        if let Event::Start(Tag::Heading {
            level: HeadingLevel::H1 | HeadingLevel::H2,
            id,
            ..
        }) = &mut before[index]
        {
            // By number, so that an address is the same in both languages.
            let anchor = match headings.len() {
                0 => name.to_owned(),
                number => format!("{name}-{number}"),
            };
            *id = Some(anchor.clone().into());
            headings.push(Heading {
                id: anchor,
                text: heading_text(after),
            });
        }
    }

    let mut page = String::new();
    html::push_html(&mut page, events.into_iter());
    Chapter {
        headings,
        html: page,
    }
}

fn heading_text(events: &[Event]) -> String {
    let inside = events
        .iter()
        .take_while(|event| !matches!(event, Event::End(TagEnd::Heading(_))));

    inside
        .filter_map(|event| match event {
            Event::Text(text) | Event::Code(text) => Some(text.as_ref()),
            _ => None,
        })
        .collect()
}

/// The files link to other files. A link to one that the hub does not serve becomes plain text.
fn with_own_links<'a>(events: Parser<'a>, chapters: &[&str]) -> Vec<Event<'a>> {
    let mut kept = Vec::new();
    let mut is_in_dropped_link = false;

    for mut event in events {
        match &mut event {
            Event::Start(Tag::Link { dest_url, .. }) => {
                let Some(address) = served_at(dest_url, chapters) else {
                    is_in_dropped_link = true;
                    continue;
                };
                *dest_url = address.into();
            }
            Event::End(TagEnd::Link) if std::mem::take(&mut is_in_dropped_link) => continue,
            _ => {}
        }
        kept.push(event);
    }

    kept
}

fn served_at(file: &str, chapters: &[&str]) -> Option<String> {
    if file.ends_with("openapi.json") {
        return Some("/openapi.json".to_owned());
    }

    let (name, _) = file.split_once(".md")?;
    chapters.contains(&name).then(|| format!("#{name}"))
}

/// One line with code in it, and no paragraph around it.
pub fn inline(markdown: &str) -> String {
    let is_paragraph = |event: &Event| {
        matches!(
            event,
            Event::Start(Tag::Paragraph) | Event::End(TagEnd::Paragraph)
        )
    };

    let mut text = String::new();
    html::push_html(
        &mut text,
        Parser::new(markdown).filter(|event| !is_paragraph(event)),
    );
    text
}
