//! Shades of a brand's colour on which, and in which, text stays readable.

use std::fmt;

use data_encoding::HEXLOWER_PERMISSIVE;

/// WCAG 2 asks this of ordinary text.
const READABLE_CONTRAST: f64 = 4.5;

const WHITE: Color = Color([255; 3]);
const BLACK: Color = Color([0; 3]);
/// Of the backgrounds in `base.css`, the darkest of the light theme and the lightest of the dark.
const LIGHT_BACKGROUND: Color = Color([0xf3, 0xf4, 0xf8]);
const DARK_BACKGROUND: Color = Color([0x17, 0x1a, 0x23]);

/// In sRGB.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Color([u8; 3]);

/// What the pages need of a brand's colour.
pub struct Palette {
    pub button: Color,
    pub button_hover: Color,
    pub button_text: Color,
    pub light: Accent,
    pub dark: Accent,
}

/// For one theme: the colour of links, and the tint behind what is selected.
pub struct Accent {
    pub text: Color,
    pub tint: Color,
}

impl Color {
    /// `#rgb` or `#rrggbb`.
    pub fn parse(text: &str) -> Option<Self> {
        let digits = text.trim().strip_prefix('#')?.as_bytes();
        let digits = match digits {
            [red, green, blue] => &[*red, *red, *green, *green, *blue, *blue],
            digits => digits,
        };

        let channels = HEXLOWER_PERMISSIVE.decode(digits).ok()?;
        channels.try_into().ok().map(Self)
    }

    /// WCAG 2's relative luminance.
    fn luminance(self) -> f64 {
        let [red, green, blue] = self.0.map(|channel| {
            let value = f64::from(channel) / 255.0;
            if value <= 0.04045 {
                value / 12.92
            } else {
                ((value + 0.055) / 1.055).powf(2.4)
            }
        });

        0.2126 * red + 0.7152 * green + 0.0722 * blue
    }

    fn contrast(self, other: Self) -> f64 {
        let own = self.luminance() + 0.05;
        let other = other.luminance() + 0.05;
        own.max(other) / own.min(other)
    }

    fn towards(self, other: Self, percent: u16) -> Self {
        Self(std::array::from_fn(|index| {
            let own = u16::from(self.0[index]) * (100 - percent);
            let added = u16::from(other.0[index]) * percent;
            u8::try_from((own + added) / 100).unwrap_or(u8::MAX)
        }))
    }

    /// Moves towards `ink` no further than it takes to be readable on both backgrounds.
    fn accent(self, background: Self, ink: Self) -> Accent {
        let tint = background.towards(self, 12);
        let is_readable =
            |text: &Self| text.contrast(background).min(text.contrast(tint)) >= READABLE_CONTRAST;

        let mut shades = (0..100).map(|percent| self.towards(ink, percent));
        Accent {
            text: shades.find(is_readable).unwrap_or(ink),
            tint,
        }
    }

    pub fn palette(self) -> Palette {
        // Where white is not readable on a colour, black is.
        let (button_text, away_from_text) = if self.contrast(WHITE) >= READABLE_CONTRAST {
            (WHITE, BLACK)
        } else {
            (BLACK, WHITE)
        };

        Palette {
            button: self,
            button_hover: self.towards(away_from_text, 15),
            button_text,
            light: self.accent(LIGHT_BACKGROUND, BLACK),
            dark: self.accent(DARK_BACKGROUND, WHITE),
        }
    }
}

impl fmt::Display for Color {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "#{}", HEXLOWER_PERMISSIVE.encode(&self.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contrast_is_wcags() {
        let grey = Color::parse("#777").unwrap();

        assert!((BLACK.contrast(WHITE) - 21.0).abs() < 1e-9);
        assert!((grey.contrast(WHITE) - 4.478).abs() < 1e-3);
    }

    #[test]
    fn text_is_readable_across_the_colour_cube() {
        for index in 0..4096_u16 {
            let color = Color::parse(&format!("#{index:03x}")).unwrap();
            let palette = color.palette();

            for (text, background) in [
                (palette.button_text, palette.button),
                (palette.button_text, palette.button_hover),
                (palette.light.text, WHITE),
                (palette.light.text, LIGHT_BACKGROUND),
                (palette.light.text, palette.light.tint),
                (palette.dark.text, DARK_BACKGROUND),
                (palette.dark.text, palette.dark.tint),
            ] {
                assert!(
                    text.contrast(background) >= 4.5,
                    "{color}: {text} on {background}"
                );
            }
        }
    }
}
