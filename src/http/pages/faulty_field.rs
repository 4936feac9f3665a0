//! Marking and focusing the field that a refused form's error is about.
//!
//! It is done on the finished page, so that no form can forget it and no script is needed. Users'
//! text is escaped by then, so each `<` starts one of our own tags.

const MARKS: &str = r#" aria-invalid="true" aria-describedby="form-error" autofocus"#;

/// Unchanged if the page has no such field.
pub fn mark(html: String, name: &str) -> String {
    let attribute = format!(r#" name="{name}""#);
    let is_the_field = |tag: &str| {
        let is_control = ["input ", "textarea ", "select "]
            .iter()
            .any(|kind| tag.starts_with(kind));
        is_control && tag.contains(&attribute) && !tag.contains(r#" type="hidden""#)
    };

    // The first field that asks for the focus would get it.
    let mut marked = html.replace(" autofocus>", ">");
    let end_of_tag = marked.match_indices('<').find_map(|(start, _)| {
        let (tag, _) = marked[start + 1..].split_once('>')?;
        is_the_field(tag).then_some(start + 1 + tag.len())
    });

    match end_of_tag {
        Some(end) => {
            marked.insert_str(end, MARKS);
            marked
        }
        None => html,
    }
}
