//! `.env` files: `NAME=value` on each line, with `export`, quotes, comments and multi-line values.
//!
//! The crates for this format replace `$NAME` by a variable of the process that reads the file. A
//! server must not put its own variables in a client's set, so the format is read here.

use super::{ListError, is_blank, line_number, trim, with_line_feeds};
use crate::{Pattern, work};

/// What may stand before a name.
const COMMANDS: [&str; 3] = ["export ", "export\t", "declare -x "];
const QUOTES: [char; 3] = ['"', '\'', '`'];

/// Calls `add` with each value that is not empty, whose id is its name. Returns warnings.
pub(crate) fn read<E: From<ListError>>(
    list: &str,
    mut add: impl FnMut(Pattern) -> Result<(), E>,
) -> Result<Vec<String>, E> {
    // This comes first, since a CR that a value has as the escape `\r` must stay.
    let with_lf = list.contains('\r').then(|| with_line_feeds(list));
    let list = with_lf.as_deref().unwrap_or(list);
    let (mut rest, mut first_bare, mut first_reference) = (list, None, None);
    loop {
        work::step();
        rest = rest.trim_start_matches(is_blank);
        let offset = list.len() - rest.len();
        let fail = |cause| ListError(format!("line {} {cause}", line_number(list, offset)));
        if rest.is_empty() {
            break;
        } else if rest.starts_with('#') {
            take_line(&mut rest);
            continue;
        }
        let Some(name) = take_name(&mut rest) else {
            let line = trim(take_line(&mut rest));
            if !COMMANDS
                .iter()
                .find_map(|one| line.strip_prefix(one))
                .unwrap_or(line)
                .chars()
                .all(is_in_name)
            {
                return Err(fail(
                    "is not NAME=value: mend it, or put a value that spans lines in quotes",
                )
                .into());
            }
            first_bare.get_or_insert(offset);
            continue;
        };
        let is_literal = rest.trim_start_matches([' ', '\t']).starts_with('\'');
        let value = take_value(&mut rest).map_err(fail)?;
        if !is_literal && has_reference(&value) {
            first_reference.get_or_insert(name);
        }
        if !trim(&value).is_empty() {
            add(Pattern::new(&value).with_id(name))?;
        }
    }
    let bare = first_bare.map(|offset| {
        format!(
            "line {} has no `=`, and so gives no pattern: write NAME=value",
            line_number(list, offset)
        )
    });
    let reference = first_reference.map(|name| {
        format!("{name} refers to a variable, which is not filled in: give its value, or use --env")
    });
    Ok(bare.into_iter().chain(reference).collect())
}

/// Moves past `NAME=`, and any `export` before it, if `rest` begins so.
pub(super) fn take_name<'a>(rest: &mut &'a str) -> Option<&'a str> {
    let after_command = COMMANDS.iter().find_map(|one| rest.strip_prefix(one));
    let start = after_command.unwrap_or(rest).trim_start_matches([' ', '\t']);
    let (name, after) = start.split_at(start.find(|one| !is_in_name(one)).filter(|&end| end > 0)?);
    *rest = after.trim_start_matches([' ', '\t']).strip_prefix('=')?;
    Some(name)
}

fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || "_.-".contains(character)
}

/// Moves past a value and any comment after it.
fn take_value(rest: &mut &str) -> Result<String, &'static str> {
    let start = rest.trim_start_matches([' ', '\t']);
    if start.starts_with("$'") {
        return Err("has a value in $'...', which only a shell reads: put it in double quotes");
    } else if !start.starts_with(QUOTES) {
        let line = take_line(rest);
        let comment = [" #", "\t#"].iter().filter_map(|sign| line.find(sign)).min();
        return Ok(trim(&line[..comment.unwrap_or(line.len())]).into());
    }
    // As in a shell, parts that touch are one value: `'it'\''s'`.
    let (mut value, mut characters) = (String::new(), start.chars());
    while characters.as_str().starts_with(|next: char| !next.is_whitespace()) {
        match characters.next() {
            Some(quote) if QUOTES.contains(&quote) => {
                take_quoted(&mut characters, quote, &mut value)
                    .ok_or("opens a quote that is never closed: close it")?
            }
            Some('\\') => value.extend(characters.next()),
            other => value.extend(other),
        }
    }
    *rest = characters.as_str();
    match trim(take_line(rest)).chars().next() {
        None | Some('#') => Ok(value),
        Some(_) => Err("has more after its quoted value: put all of it in one pair of quotes"),
    }
}

/// Adds to `value` what comes before the closing `quote`. Only double quotes have escapes.
fn take_quoted(characters: &mut std::str::Chars, quote: char, value: &mut String) -> Option<()> {
    loop {
        match characters.next()? {
            closing if closing == quote => return Some(()),
            '\\' if quote == '"' => match characters.next()? {
                'n' => value.push('\n'),
                'r' => value.push('\r'),
                't' => value.push('\t'),
                sign @ ('"' | '\\' | '$' | '`') => value.push(sign),
                other => value.extend(['\\', other]),
            },
            other => value.push(other),
        }
    }
}

fn take_line<'a>(rest: &mut &'a str) -> &'a str {
    let line;
    (line, *rest) = rest.split_at(rest.find('\n').unwrap_or(rest.len()));
    line
}

/// Whether `value` has `${NAME}`, or is `$NAME` and nothing else.
fn has_reference(value: &str) -> bool {
    let is_name = |name: &str| name.chars().all(|one| one.is_ascii_uppercase() || one == '_');
    value.contains("${") || value.strip_prefix('$').is_some_and(is_name)
}
