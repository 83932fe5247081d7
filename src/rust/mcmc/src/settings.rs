//! The form of a table of tuning constants.

/// Declares `Settings` and `SETTINGS` together, so that a value stands beside its reason.
macro_rules! settings {
    ($(
        $(#[$about:meta])*
        $group:ident: $Group:ident { $($(#[$why:meta])+ $name:ident: $type:ty = $value:expr,)* }
    )*) => {
        pub struct Settings { $($(#[$about])* pub $group: $Group,)* }
        $(pub struct $Group { $($(#[$why])+ pub $name: $type,)* })*
        pub const SETTINGS: Settings = Settings { $($group: $Group { $($name: $value,)* },)* };
    };
}
pub(crate) use settings;
