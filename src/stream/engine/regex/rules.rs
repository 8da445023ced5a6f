//! What all streams share of a pass's regexes.

use std::sync::{Arc, Mutex, PoisonError};

use super::Filter;
use crate::matching::regex::{Columns, Dfa, Lead, Nfa, Program, Scratch};
use crate::matching::{Case, Engine, Exact, Patterns, TooLarge};
use crate::stream::window::Text;

/// The room for one DFA: so many bytes for each state of the NFA, within these bounds. Tests lower
/// them, so that their DFAs overflow too.
const DFA_BYTES_PER_STATE: usize = 2 << 10;
const DFA_BYTES: (usize, usize) =
    if cfg!(test) { (2 << 10, 8 << 10) } else { (256 << 10, 4 << 20) };

/// One regex, beside its program in the NFA.
pub(in crate::stream) struct Rule {
    /// A hash that is the same for regexes that have the same matches.
    pub(in crate::stream) identity: u64,
    pub(in crate::stream) filter: Filter,
}

pub(in crate::stream) struct Rules {
    pub(super) nfa: Arc<Nfa>,
    pub(super) rules: Vec<Rule>,
    pub(super) max_length: usize,
    /// Whether an overlong attempt is an occurrence. That of an `allow` pattern is not.
    pub(super) reports_overlong: bool,
    /// The literal engine for all triggers before any text, and the rule of each of its keys.
    pub(super) prefilter: Option<Exact>,
    pub(super) triggered: Vec<u32>,
    /// The rules with no triggers, which the DFA screens.
    pub(super) untriggered: Vec<u32>,
    /// The eager rules with triggers: those whose trigger comes first, by its first byte, and the
    /// others. See [`Rules::is_eager`].
    pub(super) by_first_byte: Vec<Vec<u32>>,
    pub(super) prefixed: Vec<u32>,
    /// The leads of all rules that are not eager.
    pub(super) late_lead: Lead,
    /// How far before a match its filter may look.
    pub(super) longest_look_back: u64,
    may_be_overlong: bool,
    columns: Arc<Columns>,
    /// As many as threads have searched at one time.
    spare_tools: Mutex<Vec<Tools>>,
}

/// What a search borrows while it runs.
pub(super) struct Tools {
    pub(super) dfa: Dfa,
    pub(super) scratch: Scratch,
}

impl Rules {
    /// There is one of `rules` for each program of `nfa`.
    pub(in crate::stream) fn new(
        nfa: Nfa,
        rules: Vec<Rule>,
        max_length: usize,
        reports_overlong: bool,
    ) -> Result<Rules, TooLarge> {
        let mut all = Rules {
            longest_look_back: rules.iter().map(|rule| rule.filter.look_back()).max().unwrap_or(0),
            may_be_overlong: nfa.programs.iter().any(|one| may_be_overlong(one, max_length)),
            columns: Arc::new(Columns::new(&nfa)),
            nfa: Arc::new(nfa),
            rules,
            max_length,
            reports_overlong,
            prefilter: None,
            triggered: Vec::new(),
            untriggered: Vec::new(),
            by_first_byte: vec![Vec::new(); 256],
            prefixed: Vec::new(),
            late_lead: Lead::default(),
            spare_tools: Mutex::default(),
        };
        let mut triggers = Patterns::default();
        for (rule, program) in (0..).zip(&Arc::clone(&all.nfa).programs) {
            for trigger in &program.triggers {
                triggers.push(trigger)?;
                all.triggered.push(rule);
            }
            if program.triggers.is_empty() {
                all.untriggered.push(rule);
            } else if !all.is_eager(program) {
                all.late_lead = all.late_lead.union(program.lead);
            } else if program.has_prefix {
                all.prefixed.push(rule);
            } else {
                for alike in program.triggers.chunk_by(|one, next| one[0] == next[0]) {
                    all.by_first_byte[usize::from(alike[0][0])].push(rule);
                }
            }
        }
        if triggers.len() > 0 {
            all.prefilter = Some(Exact::new(Engine::Auto, &Arc::new(triggers), Case::AsciiBlind)?);
        }
        Ok(all)
    }

    pub(super) fn program(&self, rule: u32) -> &Program {
        &self.nfa.programs[rule as usize]
    }

    /// Whether the rule must be awake whenever a chunk ends in the middle of an attempt. It need not
    /// be if its occurrence begins only after its trigger, since until then it holds back no text.
    pub(super) fn is_eager(&self, program: &Program) -> bool {
        !program.has_late_span || may_be_overlong(program, self.max_length)
    }

    /// Where the chunk of `text` that starts at `start` ends. No attempt can become overlong inside
    /// one chunk, so each that does is seen at the end of a chunk.
    pub(super) fn chunk_end(&self, text: Text, start: u64) -> u64 {
        match self.may_be_overlong {
            true => text.round_down(start + self.max_length as u64).max(text.round_up(start + 1)),
            false => text.settled,
        }
    }

    pub(super) fn take_tools(&self) -> Tools {
        let spare = self.spare_tools.lock().unwrap_or_else(PoisonError::into_inner).pop();
        spare.unwrap_or_else(|| {
            let dfa = Dfa::new(&self.nfa, &self.columns, dfa_bytes(self.nfa.state_count()));
            Tools { dfa, scratch: Scratch::default() }
        })
    }

    pub(super) fn give_back(&self, tools: Tools) {
        self.spare_tools.lock().unwrap_or_else(PoisonError::into_inner).push(tools);
    }

    pub(super) fn memory_bytes(&self) -> usize {
        let filters: usize = self.rules.iter().map(|rule| rule.filter.memory_bytes()).sum();
        let prefilter = self.prefilter.as_ref().map_or(0, Exact::memory_bytes);
        let tools = Rules::tools_bytes(self.nfa.state_count());
        self.nfa.memory_bytes() + self.columns.memory_bytes() + prefilter + filters + tools
    }

    /// How large the tools for an NFA of so many `states` may grow, with a search on each core.
    pub(in crate::stream) fn tools_bytes(states: usize) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        cores * (dfa_bytes(states) + 2 * states * size_of::<u64>())
    }
}

fn dfa_bytes(states: usize) -> usize {
    (states * DFA_BYTES_PER_STATE).clamp(DFA_BYTES.0, DFA_BYTES.1)
}

fn may_be_overlong(program: &Program, max_length: usize) -> bool {
    program.longest.is_none_or(|longest| longest > max_length)
}
