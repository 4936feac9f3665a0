//! The parts that every page has. Each is a template of its own, since an included or inherited one
//! would be compiled again into each page.

use askama::Template;
use askama::filters::HtmlSafe;

use super::page::Page;

/// Declares each part, and the method of [`Page`] by which a layout shows it.
macro_rules! parts {
    ($($method:ident: $part:ident from $path:literal,)+) => {$(
        #[derive(Template)]
        #[template(path = $path)]
        pub struct $part<'a> {
            page: &'a Page,
        }

        // Its own template has escaped what it shows.
        impl HtmlSafe for $part<'_> {}

        impl Page {
            pub fn $method(&self) -> $part<'_> {
                $part { page: self }
            }
        }
    )+};
}

parts! {
    head: Head from "layout/head.html",
    home_link: HomeLink from "layout/brand.html",
    sidebar: Sidebar from "layout/sidebar.html",
    alerts: Alerts from "layout/alerts.html",
    links: Links from "layout/links.html",
    footer: Footer from "layout/footer.html",
}
