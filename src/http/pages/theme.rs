//! The logo and the colours that the `[brand]` table asks for.

use askama::Template;
use axum::http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use axum::routing::get;
use bytes::Bytes;

use crate::http::edge::{Routes, Surface};
use crate::model::common::brand::Brand;
use crate::model::common::color::{Color, Palette};

const LOGO: &str = "/assets/brand-logo";
const STYLESHEET: &str = "/assets/brand.css";
/// An SVG that is opened by itself must not run scripts on the dashboard's origin.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

/// Stands in for a logo.
#[derive(Template)]
#[template(path = "initial.svg")]
struct Initial {
    letter: char,
    palette: Option<Palette>,
}

/// `None` where the product's own logo will do.
pub fn logo_path(brand: &Brand) -> Option<&'static str> {
    (brand.logo.is_some() || brand.is_renamed()).then_some(LOGO)
}

pub fn stylesheet_path(brand: &Brand) -> Option<&'static str> {
    brand.color.map(|_| STYLESHEET)
}

pub fn routes(brand: &Brand) -> Routes {
    let mut routes = Routes::default();

    if let Some(logo) = &brand.logo {
        routes = serve(routes, LOGO, logo.media_type, logo.content.clone());
    } else if brand.is_renamed() {
        let initial = Initial {
            letter: brand
                .name
                .chars()
                .find(|letter| letter.is_alphanumeric())
                .unwrap_or(' '),
            palette: brand.color.map(Color::palette),
        };
        routes = serve(routes, LOGO, "image/svg+xml", initial.to_string().into());
    }

    if let Some(color) = brand.color {
        let css = stylesheet(&color.palette());
        routes = serve(routes, STYLESHEET, "text/css; charset=utf-8", css.into());
    }

    routes
}

fn serve(routes: Routes, path: &str, media_type: &'static str, content: Bytes) -> Routes {
    let headers = [
        (CONTENT_TYPE, media_type),
        (CACHE_CONTROL, "public, max-age=300"),
        (CONTENT_SECURITY_POLICY, POLICY),
    ];

    routes.route(Surface::Pages, path, get(async move || (headers, content)))
}

fn stylesheet(palette: &Palette) -> String {
    let Palette {
        button,
        button_hover,
        button_text,
        light,
        dark,
    } = palette;

    format!(
        ":root {{
  --button: {button};
  --button-hover: {button_hover};
  --button-text: {button_text};
  --accent: light-dark({}, {});
  --accent-soft: light-dark({}, {});
}}
",
        light.text, dark.text, light.tint, dark.tint
    )
}
