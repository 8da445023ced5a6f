//! `POST /v1/analyze/edit-distance`

use super::prelude::*;
use crate::protocol::wire::Text;
use crate::server::routes::batch::Alphabet;
use crate::words::{self, Edit};

operation! {
    /// Count the fewest edits that turn one text into another
    analyze_edit_distance at "/v1/analyze/edit-distance": EditDistanceRequest => EditDistanceReply
}

/// A script can have an edit for every symbol, and each is an object in the reply.
const SCRIPT_SHARE: Share = Share(16);

batch::request! {
    struct EditDistanceRequest {
        other: Input,
        /// Whether to list the edits.
        script: Option<bool>,
    }
}

#[derive(Serialize, ToSchema)]
struct EditDistanceReply {
    /// The fewest insertions, deletions and substitutions of one symbol.
    distance: usize,
    /// That many edits, from left to right, that turn the text into `other`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schema(nullable = false)]
    script: Option<Vec<ScriptEdit>>,
}

/// One edit. `position` counts symbols of the unedited text, and an insertion goes before it.
#[derive(Serialize, ToSchema)]
#[serde(tag = "op", rename_all = "kebab-case")]
enum ScriptEdit {
    Insert {
        position: usize,
        #[serde(flatten)]
        symbol: Text,
    },
    Delete {
        position: usize,
    },
    Substitute {
        position: usize,
        #[serde(flatten)]
        symbol: Text,
    },
}

async fn run(mut batch: Batch, mut request: EditDistanceRequest) -> Result<Response, Problem> {
    let with_script = request.script == Some(true);
    let share = if with_script { SCRIPT_SHARE } else { Share::LINEAR };
    let [text, other] = batch.load([request.input(), request.other], share).await?;
    let limits = batch.app.limits.clone();
    let job = move || {
        let (word, other) = (text.symbols(), other.symbols());
        WorkLimit::EDIT_TABLE.check(&limits, word.len().saturating_mul(other.len()))?;
        if !with_script {
            let distance = words::edit_distance(&word, &other);
            return Ok(EditDistanceReply { distance, script: None });
        }
        let script = words::edit_script(&word, &other);
        let edits = script.iter().map(|&edit| ScriptEdit::new(edit, text.alphabet));
        Ok(EditDistanceReply { distance: script.len(), script: Some(edits.collect()) })
    };
    batch.json(BytesPerSymbol(if with_script { 128 } else { 8 }), job).await
}

impl ScriptEdit {
    fn new(edit: Edit<u32>, alphabet: Alphabet) -> ScriptEdit {
        let spell = |symbol| Text::new(&alphabet.bytes(&[symbol]));
        match edit {
            Edit::Insert(position, new) => ScriptEdit::Insert { position, symbol: spell(new) },
            Edit::Delete(position) => ScriptEdit::Delete { position },
            Edit::Substitute(position, new) => {
                ScriptEdit::Substitute { position, symbol: spell(new) }
            }
        }
    }
}
