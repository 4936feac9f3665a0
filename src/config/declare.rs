//! The macro behind the one list of settings.

/// One setting, which is at once a flag, an environment variable and a key in the settings file.
pub struct Setting {
    pub name: &'static str,
    pub default: Option<&'static str>,
    pub help: &'static str,
}

/// Declares `Config`, the function that reads it, and `SETTINGS`.
///
/// A setting's doc comment is its line in `--help`. `#[default]` is the text that stands when none is
/// given, and `#[file]` adds a setting that names a file with its value. Its expression reads `value`,
/// and may use the settings above it. The fields under `derived` have no flag.
macro_rules! settings {
    (
        |$value:ident, $sources:ident|
        $(
            #[doc = $help:literal]
            $(#[default = $default:literal])?
            $(#[file = $file_help:literal])?
            $name:ident: $type:ty = $read:expr;
        )+
        derived {
            $($(#[$meta:meta])* $field:ident: $field_type:ty = $derive:expr;)+
        }
    ) => {
        /// The checked settings.
        #[derive(Clone, Debug)]
        pub struct Config {
            $(pub $name: $type,)+
            $($(#[$meta])* pub $field: $field_type,)+
        }

        /// A name that is not here is refused, so that a misspelt setting does not go unnoticed.
        pub const SETTINGS: &[Setting] = &[
            Setting { name: "config", default: None, help: "TOML file with more settings" },
            $(
                Setting {
                    name: stringify!($name),
                    default: settings!(@option $($default)?),
                    help: $help.trim_ascii(),
                },
                $(Setting { name: concat!(stringify!($name), "_file"), default: None, help: $file_help },)?
            )+
        ];

        pub(super) fn read($sources: &Sources) -> Result<Config, ConfigError> {
            $(
                let $value = $sources.value(stringify!($name));
                let $name: $type = $read;
            )+
            $(let $field: $field_type = $derive;)+

            Ok(Config { $($name,)+ $($field,)+ })
        }
    };
    (@option) => { None };
    (@option $default:literal) => { Some($default) };
}
