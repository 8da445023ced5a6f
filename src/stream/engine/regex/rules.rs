//! The parts of a pass's regexes that all streams share.

use std::sync::Arc;

use super::Filter;
use super::tools::{Toolbox, Tools};
use crate::machine::cores;
use crate::matching::regex::{Columns, Dfa, Lead, Nfa, Program, Scratch};
use crate::matching::{Case, Engine, Exact, Outlines, Patterns, TooLarge};
use crate::stream::window::Text;

/// The room for one DFA: so many bytes for each state of the NFA, within these bounds.
const DFA_BYTES_PER_STATE: usize = 2 << 10;
const DFA_BYTES: (usize, usize) = (256 << 10, 4 << 20);

/// What belongs to one regex apart from its program in the NFA.
pub(in crate::stream) struct Rule {
    /// A hash that is the same for regexes that have the same matches.
    pub(in crate::stream) identity: u64,
    pub(in crate::stream) filter: Filter,
}

pub(in crate::stream) struct Rules {
    pub(super) nfa: Arc<Nfa>,
    pub(super) rules: Vec<Rule>,
    pub(super) max_length: usize,
    /// Whether an overlong attempt is reported as an occurrence. False for `allow` patterns.
    pub(super) reports_overlong: bool,
    /// The literal engine for all triggers, in its initial state, and the rule of each of its keys.
    pub(super) prefilter: Option<Exact>,
    pub(super) triggered: Vec<u32>,
    /// The rules that have no triggers, and a search for their outlines if each has a rare one.
    pub(super) untriggered: Vec<u32>,
    pub(super) outlines: Option<Outlines>,
    /// The rules that are [eager](Rules::is_eager), and the leads of those with triggers.
    pub(super) eager: Arc<[u32]>,
    pub(super) eager_lead: Lead,
    /// The leads of all rules that are not eager.
    pub(super) late_lead: Lead,
    /// The furthest that any rule's filter may read before a match.
    pub(super) longest_look_back: u64,
    may_be_overlong: bool,
    columns: Arc<Columns>,
    toolbox: Toolbox,
}

impl Rules {
    /// There is one of `rules` for each program of `nfa`.
    pub(in crate::stream) fn new(
        mut nfa: Nfa,
        rules: Vec<Rule>,
        max_length: usize,
        reports_overlong: bool,
    ) -> Result<Rules, TooLarge> {
        let untriggered = nfa.untriggered();
        let mut all = Rules {
            outlines: nfa.choose_outlines(&untriggered),
            untriggered,
            longest_look_back: rules.iter().map(|rule| rule.filter.look_back()).max().unwrap_or(0),
            may_be_overlong: nfa.programs.iter().any(|one| one.may_be_overlong(max_length)),
            columns: Arc::new(Columns::new(&nfa)),
            nfa: Arc::new(nfa),
            rules,
            max_length,
            reports_overlong,
            prefilter: None,
            triggered: Vec::new(),
            eager: Arc::new([]),
            eager_lead: Lead::default(),
            late_lead: Lead::default(),
            toolbox: Toolbox::new(),
        };
        let (mut triggers, mut eager) = (Patterns::default(), Vec::new());
        for (rule, program) in (0..).zip(&Arc::clone(&all.nfa).programs) {
            for trigger in &program.triggers {
                triggers.push(trigger)?;
                all.triggered.push(rule);
            }
            eager.extend(all.is_eager(program).then_some(rule));
            if program.triggers.is_empty() {
                continue;
            } else if all.is_eager(program) {
                all.eager_lead = all.eager_lead.union(program.lead);
            } else {
                all.late_lead = all.late_lead.union(program.lead);
            }
        }
        all.eager = eager.into();
        if triggers.len() > 0 {
            all.prefilter = Some(Exact::new(Engine::Auto, &Arc::new(triggers), Case::AsciiBlind)?);
        }
        Ok(all)
    }

    pub(super) fn program(&self, rule: u32) -> &Program {
        &self.nfa.programs[rule as usize]
    }

    /// Whether the rule of `program` is *eager*: an attempt may hold back text before its trigger
    /// has been read. A rule is not eager if its occurrence always begins after the trigger.
    pub(super) fn is_eager(&self, program: &Program) -> bool {
        !program.has_late_span || program.may_be_overlong(self.max_length)
    }

    /// The end of the chunk of `text` that starts at `start`, given that no sleeping attempt began
    /// before `oldest`. The chunk is so short that no attempt can become overlong inside it, so
    /// every overlong attempt is seen at the end of some chunk.
    pub(super) fn chunk_end(&self, text: Text, oldest: u64, start: u64) -> u64 {
        match self.may_be_overlong {
            true => text.round_down(oldest + self.max_length as u64).max(text.round_up(start + 1)),
            false => text.settled,
        }
    }

    /// Calls `search` with tools that no other search is using.
    pub(super) fn with_tools<T>(&self, search: impl FnOnce(&mut Tools) -> T) -> T {
        let make = || Tools {
            dfa: Dfa::new(&self.nfa, &self.columns, &self.eager, dfa_bytes(self.nfa.state_count())),
            scratch: Scratch::default(),
        };
        self.toolbox.lend(make, search)
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let filters: usize = self.rules.iter().map(|rule| rule.filter.memory_bytes()).sum();
        let prefilter = self.prefilter.as_ref().map_or(0, Exact::memory_bytes)
            + self.outlines.as_ref().map_or(0, Outlines::memory_bytes);
        let tools = Rules::tools_bytes(self.nfa.state_count());
        self.nfa.memory_bytes() + self.columns.memory_bytes() + prefilter + filters + tools
    }

    /// How large the tools for an NFA of so many `states` may grow, with a search on each core.
    pub(in crate::stream) fn tools_bytes(states: usize) -> usize {
        cores() * (dfa_bytes(states) + 2 * states * size_of::<u64>())
    }
}

fn dfa_bytes(states: usize) -> usize {
    // The small sets of tests get little, so that their DFAs overflow too.
    if cfg!(test) && states < 1_000 {
        return 8 << 10;
    }
    (states * DFA_BYTES_PER_STATE).clamp(DFA_BYTES.0, DFA_BYTES.1)
}
