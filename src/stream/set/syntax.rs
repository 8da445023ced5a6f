//! Parsing a regex, and refusing one that cannot work in a stream or under the set's foldings.

use regex_syntax::ast::{self, Ast, ErrorKind, GroupKind, RepetitionKind, RepetitionRange};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::Group;
use crate::matching::regex::Span;
use crate::stream::view::View;
use crate::unicode;

/// The most bytes in a regex. The parser needs up to 3 KB for each.
pub(crate) const MAX_REGEX_BYTES: usize = 16 << 10;

/// A class with this many characters or more is assumed to match some folded text, without
/// checking.
const MEMBERS_TRIED: usize = 4096;

/// What is wrong with a regex. It never quotes the regex, which may be secret.
pub(super) struct Fault {
    /// The byte offset in the regex, if the fault has one place.
    pub(super) place: Option<usize>,
    pub(super) cause: String,
}

impl Fault {
    pub(super) fn new(cause: impl Into<String>) -> Fault {
        Fault { place: None, cause: cause.into() }
    }

    fn at(span: &ast::Span, cause: impl Into<String>) -> Fault {
        Fault { place: Some(span.start.offset), cause: cause.into() }
    }
}

/// Parses a regex that is tried on whole spans, such as an exception.
pub(super) fn parse_plain(source: &str) -> Result<Hir, Fault> {
    translate(source, &parse(source)?, false)
}

/// Parses a regex that reads a stream through `view`, and finds its `group`.
pub(super) fn parse_rule(
    source: &str,
    group: Option<&Group>,
    ignore_case: bool,
    view: View,
) -> Result<(Hir, Span), Fault> {
    let mut ast = parse(source)?;
    let mut regex = translate(source, &ast, ignore_case)?;
    let span = match group {
        None | Some(Group::Number(0)) => Span::Whole,
        Some(Group::FirstNonEmpty) => Span::FirstGroup,
        Some(group) => Span::Group(find_group(&ast, group, false).unwrap_or_else(|| {
            Err(Fault::new("it has no group with the name or number in `group`: correct that"))
        })?),
    };
    if !view.folds.is_empty() {
        let looks = regex.properties().look_set();
        let needs_lines = looks.contains_anchor_line() && view.fold_text("\n") != "\n";
        LiteralFolder { source, view, needs_lines }.fold(&mut ast, false, &mut None)?;
        regex = translate(source, &ast, ignore_case)?;
    }
    if regex.properties().minimum_len() == Some(0) {
        return Err(Fault::new(
            "it can match the empty text, and so would match everywhere: make it need a symbol, \
             as + does in place of *",
        ));
    }
    Ok((regex, span))
}

fn parse(source: &str) -> Result<Ast, Fault> {
    if source.len() > MAX_REGEX_BYTES {
        return Err(Fault::new(format!(
            "it is longer than {MAX_REGEX_BYTES} bytes: split it, or give its words as literals"
        )));
    }
    ast::parse::Parser::new().parse(source).map_err(|error| {
        let remedy = match error.kind() {
            ErrorKind::UnsupportedLookAround => {
                "match the surroundings too, and name the wanted part in `group`"
            }
            ErrorKind::UnsupportedBackreference => "write each possibility as an alternative",
            _ => "correct it, or put \\ before a sign that stands for itself",
        };
        Fault::at(error.span(), format!("{}: {remedy}", error.kind()))
    })
}

fn translate(source: &str, ast: &Ast, ignore_case: bool) -> Result<Hir, Fault> {
    let mut translator = TranslatorBuilder::new().case_insensitive(ignore_case).build();
    let translated = translator.translate(source, ast);
    translated.map_err(|error| Fault::at(error.span(), format!("{}: correct it", error.kind())))
}

/// The number of the `wanted` group, if `ast` has it.
fn find_group(ast: &Ast, wanted: &Group, is_repeated: bool) -> Option<Result<u32, Fault>> {
    match ast {
        Ast::Group(group) => {
            let is_wanted = match (wanted, &group.kind) {
                (Group::Name(wanted), GroupKind::CaptureName { name, .. }) => name.name == *wanted,
                _ => group.capture_index().is_some_and(|number| *wanted == Group::Number(number)),
            };
            match group.capture_index().filter(|_| is_wanted) {
                Some(_) if is_repeated => Some(Err(Fault::at(
                    &group.span,
                    "its `group` is inside a repeat, where only the last turn would count: put \
                     the parentheses around the repeat",
                ))),
                Some(number) => Some(Ok(number)),
                None => find_group(&group.ast, wanted, is_repeated),
            }
        }
        Ast::Repetition(repeat) => {
            let repeats = bounds(&repeat.op.kind).1.is_none_or(|most| most > 1);
            find_group(&repeat.ast, wanted, is_repeated || repeats)
        }
        Ast::Concat(all) => all.asts.iter().find_map(|part| find_group(part, wanted, is_repeated)),
        Ast::Alternation(all) => {
            all.asts.iter().find_map(|part| find_group(part, wanted, is_repeated))
        }
        _ => None,
    }
}

/// The fewest and the most turns of a repeat.
fn bounds(kind: &RepetitionKind) -> (u32, Option<u32>) {
    match *kind {
        RepetitionKind::ZeroOrOne => (0, Some(1)),
        RepetitionKind::ZeroOrMore => (0, None),
        RepetitionKind::OneOrMore => (1, None),
        RepetitionKind::Range(RepetitionRange::Exactly(count)) => (count, Some(count)),
        RepetitionKind::Range(RepetitionRange::AtLeast(least)) => (least, None),
        RepetitionKind::Range(RepetitionRange::Bounded(least, most)) => (least, Some(most)),
    }
}

/// Rewrites the literal characters of a regex to what a view folds them to. Its classes stay as
/// they are.
struct LiteralFolder<'a> {
    source: &'a str,
    view: View,
    /// Whether the regex looks for the edges of lines, which the view removes.
    needs_lines: bool,
}

impl LiteralFolder<'_> {
    /// `is_optional` says whether a match can do without `ast`. `previous` is the literal character
    /// just before it, if there is one.
    fn fold(
        &self,
        ast: &mut Ast,
        is_optional: bool,
        previous: &mut Option<char>,
    ) -> Result<(), Fault> {
        let before = previous.take();
        let is_removed = match ast {
            Ast::Literal(literal) => {
                let (character, span) = (literal.c, literal.span);
                *previous = Some(character);
                let image =
                    self.image(character, before).filter(|(_, is_lost)| is_optional || !is_lost);
                let (image, _) = image.ok_or_else(|| self.removed(&span))?;
                let literal =
                    |c| Ast::literal(ast::Literal { span, kind: ast::LiteralKind::Verbatim, c });
                *ast = ast::Concat { span, asts: image.chars().map(literal).collect() }.into_ast();
                false
            }
            Ast::Assertion(assertion) => {
                use ast::AssertionKind::{EndLine, StartLine};
                self.needs_lines && matches!(assertion.kind, StartLine | EndLine)
            }
            Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_) => {
                !is_optional && !self.can_occur(ast, 1)
            }
            Ast::Repetition(repeat) => {
                let least = bounds(&repeat.op.kind).0;
                self.fold(&mut repeat.ast, is_optional || least == 0, &mut None)?;
                !is_optional && least > 1 && !self.can_occur(&repeat.ast, 2)
            }
            Ast::Group(group) => return self.fold(&mut group.ast, is_optional, &mut None),
            Ast::Concat(all) => {
                let mut previous = None;
                return all
                    .asts
                    .iter_mut()
                    .try_for_each(|part| self.fold(part, is_optional, &mut previous));
            }
            Ast::Alternation(all) => {
                return all
                    .asts
                    .iter_mut()
                    .try_for_each(|part| self.fold(part, is_optional, &mut None));
            }
            Ast::Empty(_) | Ast::Flags(_) | Ast::Dot(_) => false,
        };
        if is_removed { Err(self.removed(ast.span())) } else { Ok(()) }
    }

    /// What the view folds `character` to when it follows `before`, and whether the view skips it
    /// altogether. Returns `None` for a line end or a tab that is folded to a space, since a regex
    /// that names one means to tell it from a space.
    fn image(&self, character: char, before: Option<char>) -> Option<(String, bool)> {
        let alone = self.view.fold_text(&character.to_string());
        if character.is_ascii_control() && alone == " " {
            return None;
        }
        let before: String = before.into_iter().collect();
        let both = self.view.fold_text(&format!("{before}{character}"));
        let image = both.strip_prefix(&self.view.fold_text(&before)).unwrap_or(&alone).to_owned();
        Some((image, alone.is_empty() && !unicode::is_mark(character)))
    }

    /// Whether `ast` can match `count` times in a row in folded text. If in doubt this is true: it
    /// is false only for single characters, when folding changes such a run of each.
    fn can_occur(&self, ast: &Ast, count: usize) -> bool {
        let members: Vec<char> = match translate(self.source, ast, false).map(Hir::into_kind) {
            Ok(HirKind::Class(Class::Unicode(class))) => class
                .iter()
                .flat_map(|range| range.start()..=range.end())
                .take(MEMBERS_TRIED)
                .collect(),
            Ok(HirKind::Literal(literal)) => String::from_utf8_lossy(&literal.0).chars().collect(),
            _ => return true,
        };
        let stays = |member: &char| {
            let run = member.to_string().repeat(count);
            self.view.fold_text(&run) == run
        };
        members.len() == MEMBERS_TRIED || members.iter().any(stays)
    }

    fn removed(&self, span: &ast::Span) -> Fault {
        let cause = format!(
            "it needs something that the set's foldings ({}) remove from the text: leave that \
             out, or give the regex `verbatim`",
            self.view.folds
        );
        Fault::at(span, cause)
    }
}
