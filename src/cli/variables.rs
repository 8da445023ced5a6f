//! Secrets from environment variables and `.env` files.

use std::path::{Path, PathBuf};

use super::source::Unreadable;
use super::{Failure, terminal};
use crate::catalog::sets::SetOptions;
use crate::lists::env;
use crate::{Fold, Pattern, Unit};

/// The shortest value that a name with `*` picks up. A shorter one, such as `1` or `true`, is taken
/// only from a variable that is named in full.
const SHORTEST_GUESSED: usize = 6;

#[derive(clap::Args)]
pub(super) struct Variables {
    /// A variable whose value is a secret, or several, as in '*_TOKEN'; repeat the flag for more.
    /// Implies --secret --encodings --fold escapes
    #[arg(long = "env", value_name = "NAME", help_heading = "Patterns")]
    names: Vec<String>,

    /// A .env file whose values are secrets. Implies what --env does
    #[arg(long = "env-file", value_name = "FILE", help_heading = "Patterns")]
    pub(super) env_files: Vec<PathBuf>,
}

impl Variables {
    pub(super) fn is_empty(&self) -> bool {
        self.names.is_empty() && self.env_files.is_empty()
    }

    /// `options`, and those that its flags imply.
    pub(super) fn imply(&self, mut options: SetOptions) -> SetOptions {
        if !self.is_empty() {
            (options.secret, options.matching.encodings) = (true, true);
            options.matching.fold = options.matching.fold.iter().chain([Fold::Escapes]).collect();
        }
        options
    }

    /// Calls `add` with each value, whose id is the name of its variable.
    pub(super) fn read(
        &self,
        read_file: impl Fn(&Path) -> Result<String, Failure>,
        mut add: impl FnMut(Pattern) -> Result<(), String>,
    ) -> Result<(), Failure> {
        let mut add = |secret: Pattern, is_named: bool| -> Result<(), Failure> {
            let name = secret.id.unwrap_or_default();
            if secret.text.trim_ascii().is_empty() {
                terminal::warn(format_args!("{name} is empty, so nothing is masked for it"));
            } else if is_named || Unit::Char.measure(secret.text) >= SHORTEST_GUESSED {
                add(secret)?;
            } else {
                terminal::warn(format_args!(
                    "{name} is not masked, since it has under {SHORTEST_GUESSED} symbols: to mask it, \
                     name it with --env"
                ));
            }
            Ok(())
        };
        let mut variables: Vec<_> = std::env::vars_os()
            .map(|(name, value)| (name.to_string_lossy().into_owned(), value))
            .collect();
        variables.sort();
        for wanted in &self.names {
            match variables.iter().any(|(name, _)| fits(wanted, name)) {
                true => {}
                false if wanted.contains('*') => {
                    terminal::warn(format_args!("no variable fits {wanted}"))
                }
                // A value in place of the name is a common slip, and must not be printed.
                false if !is_usual_name(wanted) => {
                    return Err(
                        "--env names a variable that is not set: give its name, and not its value"
                            .into(),
                    );
                }
                false => {
                    return Err(format!("{wanted} is not set: export it, or leave it out").into());
                }
            }
        }
        for (name, value) in &variables {
            if self.names.iter().any(|wanted| fits(wanted, name)) {
                add(
                    Pattern::new(value.as_encoded_bytes()).with_id(name),
                    self.names.contains(name),
                )?;
            }
        }
        for path in &self.env_files {
            let mut has_values = false;
            let add = |secret: Pattern| {
                has_values = true;
                add(secret, false)
            };
            let read = read_file(path).and_then(|text| env::read(&text, add));
            let warnings = read.map_err(|cause| Unreadable::new(path, cause))?;
            for warning in
                warnings.into_iter().chain((!has_values).then(|| "it has no values".into()))
            {
                terminal::complain(Unreadable::new(path, format_args!("warning: {warning}")));
            }
        }
        Ok(())
    }
}

/// Whether `name` is `wanted`, in which `*` stands for any text.
fn fits(wanted: &str, name: &str) -> bool {
    let Some((first, rest)) = wanted.split_once('*') else { return wanted == name };
    let (middle, last) = rest.rsplit_once('*').unwrap_or(("", rest));
    let inside = name.strip_prefix(first).and_then(|name| name.strip_suffix(last));
    let after = |name: &str, part: &str| name.find(part).map(|at| at + part.len());
    inside.is_some_and(|inside| {
        middle.split('*').try_fold(inside, |name, part| Some(&name[after(name, part)?..])).is_some()
    })
}

/// Whether `name` has capitals, underscores and at most a few digits, as hardly any secret does.
fn is_usual_name(name: &str) -> bool {
    let others: Vec<_> =
        name.chars().filter(|&one| !one.is_ascii_uppercase() && one != '_').collect();
    others.len() <= 2 && others.iter().all(char::is_ascii_digit)
}
