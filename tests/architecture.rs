//! The direction of imports, as docs/architecture.md states it.

use std::path::Path;

use syn::visit::Visit;

/// Highest first. A floor may import only those after it; `cli` starts the server, so it stands
/// above `http`.
const FLOORS: [&str; 6] = ["cli", "http", "service", "store", "runtime", "model"];

/// Highest first. Within `http`, a part may import only the lines after its own.
const HTTP_FLOORS: [&[&str]; 4] = [
    &["server"],
    &["admin", "api", "dashboard", "gateway", "oauth"],
    &["pages", "rest"],
    &["edge"],
];

/// Highest first. Within `service`, a group may import only those after it.
const GROUPS: [&str; 7] = [
    "metering", "webhooks", "oauth", "identity", "access", "billing", "common",
];

/// One path that a module names, in a `use` or anywhere else, from the crate's root.
#[derive(Debug)]
struct Import {
    module: Vec<String>,
    path: Vec<String>,
}

fn rank(order: &[&str], name: Option<&String>) -> Option<usize> {
    order
        .iter()
        .position(|known| Some(*known) == name.map(String::as_str))
}

fn floor(path: &[String]) -> Option<usize> {
    rank(&FLOORS, path.first())
}

fn group(path: &[String]) -> Option<usize> {
    rank(&GROUPS, path.get(1))
}

fn is_on(path: &[String], floor: &str) -> bool {
    path.first().is_some_and(|first| first == floor)
}

impl Import {
    fn climbs_a_floor(&self) -> bool {
        floor(&self.module)
            .zip(floor(&self.path))
            .is_some_and(|(from, to)| to < from)
    }

    /// What the list does not name counts as the top, so a new part cannot be imported until it is listed.
    fn crosses_http(&self) -> bool {
        if !is_on(&self.module, "http") || !is_on(&self.path, "http") {
            return false;
        }
        let Some(from) = self.module.get(1) else {
            return false;
        };
        let floor_of = |part: &String| {
            HTTP_FLOORS
                .iter()
                .position(|parts| parts.contains(&part.as_str()))
        };

        self.path
            .get(1)
            .is_none_or(|to| to != from && floor_of(to) <= floor_of(from))
    }

    /// The top of `service` is above all groups, apart from `Hub`, which each of them is handed.
    fn climbs_a_group(&self) -> bool {
        let Some(from) = group(&self.module) else {
            return false;
        };
        if !is_on(&self.module, "service") || !is_on(&self.path, "service") {
            return false;
        }

        match group(&self.path) {
            Some(to) => to < from,
            None => self.path.get(1).is_none_or(|name| name != "Hub"),
        }
    }

    /// On any floor, no other group imports meter data. `http` has no groups, so its surfaces are
    /// named.
    fn brings_in_meter_data(&self) -> bool {
        let from = self.module.get(1).map_or("", String::as_str);
        let must_not = from != "metering" && (GROUPS.contains(&from) || from == "gateway");

        must_not && self.path.get(1).is_some_and(|name| name == "metering")
    }
}

/// Gathers the paths of one file.
struct Paths<'a> {
    module: Vec<String>,
    found: &'a mut Vec<Import>,
}

impl Paths<'_> {
    fn add(&mut self, segments: &[String]) {
        let mut path = self.module.clone();
        match segments.first().map(String::as_str) {
            Some("crate") => path.clear(),
            Some("self" | "super") => {}
            _ => return,
        }

        for segment in segments {
            match segment.as_str() {
                "crate" | "self" => {}
                "super" => drop(path.pop()),
                name => path.push(name.to_owned()),
            }
        }

        self.found.push(Import {
            module: self.module.clone(),
            path,
        });
    }

    fn add_tree(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let extended = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();

        match tree {
            syn::UseTree::Path(step) => self.add_tree(&extended(&step.ident), &step.tree),
            syn::UseTree::Name(leaf) => self.add(&extended(&leaf.ident)),
            syn::UseTree::Rename(leaf) => self.add(&extended(&leaf.ident)),
            syn::UseTree::Glob(_) => self.add(prefix),
            syn::UseTree::Group(group) => {
                for item in &group.items {
                    self.add_tree(prefix, item);
                }
            }
        }
    }
}

impl Visit<'_> for Paths<'_> {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.add_tree(&[], &item.tree);
    }

    fn visit_path(&mut self, path: &syn::Path) {
        let segments: Vec<String> = path
            .segments
            .iter()
            .map(|segment| segment.ident.to_string())
            .collect();
        // A lone `self` is a receiver, not a module.
        if segments.len() > 1 {
            self.add(&segments);
        }
        syn::visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        self.module.push(item.ident.to_string());
        syn::visit::visit_item_mod(self, item);
        self.module.pop();
    }

    /// `pub(super)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    /// `hub.metering` reaches that group's state with no import, so it counts as one.
    fn visit_expr_field(&mut self, field: &syn::ExprField) {
        if let syn::Member::Named(name) = &field.member
            && GROUPS.iter().any(|group| name == group)
            && is_on(&self.module, "service")
            && !matches!(&*field.base, syn::Expr::Path(base) if base.path.is_ident("self"))
        {
            self.add(&["crate".into(), "service".into(), name.to_string()]);
        }
        syn::visit::visit_expr_field(self, field);
    }
}

fn parse(module: Vec<String>, source: &str, found: &mut Vec<Import>) {
    Paths { module, found }.visit_file(&syn::parse_file(source).unwrap());
}

fn gather(folder: &Path, module: &[String], found: &mut Vec<Import>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_string_lossy().into_owned();
        let inner = if name == "mod" {
            module.to_vec()
        } else {
            [module, &[name]].concat()
        };

        if path.is_dir() {
            gather(&path, &inner, found);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            parse(inner, &std::fs::read_to_string(path).unwrap(), found);
        }
    }
}

fn source_folder() -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn imports() -> Vec<Import> {
    let mut found = Vec::new();
    gather(&source_folder(), &[], &mut found);

    assert!(found.len() > 1000, "the sources were not read");
    found
}

fn assert_none(breaks_rule: impl Fn(&Import) -> bool) {
    let describe = |import: &Import| {
        format!(
            "{} imports {}",
            import.module.join("::"),
            import.path.join("::")
        )
    };
    let offenders: Vec<String> = imports()
        .iter()
        .filter(|import| breaks_rule(import))
        .map(describe)
        .collect();

    assert!(offenders.is_empty(), "{}", offenders.join("\n"));
}

#[test]
fn floors_import_downward() {
    assert_none(Import::climbs_a_floor);
}

#[test]
fn no_surface_imports_another_and_the_edge_imports_none() {
    assert_none(Import::crosses_http);
}

#[test]
fn an_import_across_http_is_noticed() {
    for (part, source, crosses) in [
        ("gateway", "use crate::http::dashboard::keys;", true),
        ("admin", "use super::api::guard;", true),
        ("edge", "use crate::http::pages::page;", true),
        ("rest", "use crate::http::pages::form;", true),
        ("pages", "use crate::http::Server;", true),
        ("api", "use crate::http::rest::reply;", false),
    ] {
        let mut found = Vec::new();
        parse(vec!["http".into(), part.into()], source, &mut found);

        assert_eq!(found[0].crosses_http(), crosses, "{part}: {source}");
    }
}

#[test]
fn service_groups_import_downward() {
    assert_none(Import::climbs_a_group);
}

#[test]
fn only_metering_knows_meter_data() {
    assert_none(Import::brings_in_meter_data);
}

#[test]
fn an_upward_import_is_noticed_however_it_is_written() {
    for source in [
        "use crate::service::metering::streams;",
        "use crate::service::{Hub, metering::streams as hidden};",
        "use super::super::metering::*;",
        "fn call() { crate::service::metering::streams::list(); }",
        "fn state(hub: &Hub) { hub.metering.open_feeds(); }",
    ] {
        let mut found = Vec::new();
        parse(
            ["service", "access", "keys"].map(String::from).to_vec(),
            source,
            &mut found,
        );

        assert!(found.iter().any(Import::climbs_a_group), "{source}");
        assert!(found.iter().any(Import::brings_in_meter_data), "{source}");
    }
}
